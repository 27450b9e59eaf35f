"""Keeping only the largest component of a final graph, and the columns that describe it.

A run's record describes the whole network, and has the component's measures under names such as
`kept_rho`. The row of a saved graph is the other way round: it describes the component, and has
the whole network's measures under names such as `run_rho`.
"""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

import cvmnet
from cvmnet._sweeps.axes import without_duplicates
from cvmnet._sweeps.records import Record, num_opinions
from cvmnet.model._zealots import read_zealots
from cvmnet.structure._catalogue import SUMMARY_MEASURES

if TYPE_CHECKING:
    from cvmnet._common.graph_tool import Graph

COMPONENT_PREFIX = "kept_"
WHOLE_NETWORK_PREFIX = "run_"

_ZEALOT_COUNT = "zealot_nodes"
_SIZE_COLUMNS = "nodes", "mean_degree"


def largest_component(graph: "Graph") -> "Graph":
    """A copy of the graph's largest component."""
    from cvmnet._common.graph_tool import Graph, GraphView
    from cvmnet.structure._components import labelled_components

    labels, sizes = labelled_components(graph)
    is_in_largest = np.asarray(labels == sizes.argmax())
    return Graph(GraphView(graph, vfilt=is_in_largest), prune=True)


def component_measures(component: "Graph", record: Mapping[str, Any]) -> Record:
    """The columns that a run's record gains for its largest component."""
    from cvmnet.structure._cautions import without_measure_warnings

    with without_measure_warnings():
        measures = cvmnet.structure.summary(component, num_opinions=num_opinions(record))
    shares = measures.pop("shares")
    measures |= dict(zip(_share_columns(record), shares, strict=False))
    if record.get("zealots"):
        measures[_ZEALOT_COUNT] = int(np.count_nonzero(read_zealots(component)))
    return {COMPONENT_PREFIX + name: value for name, value in measures.items()}


def lacks_component_measures(record: Mapping[str, Any]) -> bool:
    """Whether the record is from release 0.2.0, and so lacks the component's shares or zealots."""
    needed = _share_columns(record)
    if record.get("zealots"):
        needed.append(_ZEALOT_COUNT)
    return any(COMPONENT_PREFIX + name not in record for name in needed)


def is_component_column(name: str) -> bool:
    """Whether keeping only the largest component can give a record or a row this column."""
    if name == _ZEALOT_COUNT:
        return True
    measures = "|".join([*SUMMARY_MEASURES, r"n\d+", _ZEALOT_COUNT])
    return bool(re.fullmatch(f"({COMPONENT_PREFIX}|{WHOLE_NETWORK_PREFIX})({measures})", name))


def saved_graph_row(record: Mapping[str, Any]) -> Record:
    """Turn a run's record into the row of its saved graph, in which every measure is that graph's.

    The sizes that the run was given become `initial_nodes` and `initial_mean_degree`.
    """
    row = dict(record)
    for name in _SIZE_COLUMNS:
        row[f"initial_{name}"] = record[name]

    is_whole_network = COMPONENT_PREFIX + "nodes" not in record
    if is_whole_network:
        # The mean degree that was asked for was rounded to a whole number of edges.
        row["mean_degree"] = 2 * record["edges"] / record["nodes"]
        return row

    for name in without_duplicates([*SUMMARY_MEASURES, *_share_columns(record), _ZEALOT_COUNT]):
        if name in record and name not in _SIZE_COLUMNS:
            row[WHOLE_NETWORK_PREFIX + name] = row[name]
        if COMPONENT_PREFIX + name in record:
            row[name] = row.pop(COMPONENT_PREFIX + name)
    return row


def _share_columns(record: Mapping[str, Any]) -> list[str]:
    """The columns n0, n1, n2, … of a run with more than two opinions."""
    count = num_opinions(record)
    if count == 2 or "n2" not in record:
        return []
    return [f"n{opinion}" for opinion in range(count)]
