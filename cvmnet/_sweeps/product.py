"""What a folder keeps of its runs' final graphs."""

import itertools
import re
import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

import cvmnet
from cvmnet.model._parameters import flag
from cvmnet.model._variants import variants_in_use
from cvmnet.model._zealots import read_zealots
from cvmnet.structure._catalogue import QUICK

if TYPE_CHECKING:
    from cvmnet._common.graph_tool import Graph

TOLERANCE = 0.01  # in transitivity
KEPT = "kept_"  # marks the measures of the largest component, in a run's record
OF_THE_RUN = "run_"  # marks those of the whole network, in the row of a largest component
ZEALOT_NODES = "zealot_nodes"

_SIZES = "nodes", "mean_degree"


def num_opinions(record: Mapping[str, Any]) -> int:
    """The number at the run's start. With more than two, a record has each share: n0, n1, n2, …"""
    first_missing = next(number for number in itertools.count() if f"n{number}" not in record)
    return max(first_missing, 2)


def _share_names(record: Mapping[str, Any]) -> list[str]:
    count = num_opinions(record)
    return [f"n{opinion}" for opinion in range(count)] if count > 2 else []


def component_measures(component: "Graph", record: Mapping[str, Any]) -> dict[str, Any]:
    """What a run's record says of its largest component, each under a name that starts `KEPT`."""
    from cvmnet.structure._cautions import without_cautions

    with without_cautions():
        found = cvmnet.structure.summary(component, num_opinions=num_opinions(record))
    shares = found.pop("shares")
    found |= dict(zip(_share_names(record), shares, strict=False))
    if record["zealots"]:
        found[ZEALOT_NODES] = int(np.count_nonzero(read_zealots(component)))
    return {KEPT + name: value for name, value in found.items()}


def lacks_component_measures(record: Mapping[str, Any]) -> bool:
    """Records of release 0.2.0 have neither the component's shares nor its zealots."""
    needed = _share_names(record) + ([ZEALOT_NODES] if record["zealots"] else [])
    return any(KEPT + name not in record for name in needed)


def is_component_column(name: str) -> bool:
    """Whether keeping the largest component alone can give a record or a row this name."""
    measures = "|".join([*QUICK, r"n\d+", ZEALOT_NODES])
    return name == ZEALOT_NODES or bool(re.fullmatch(f"({KEPT}|{OF_THE_RUN})({measures})", name))


def of_the_file(record: Any) -> dict[str, Any]:
    """A run's record as the row of its saved graph, in which every measure is that graph's.

    The sizes that the run was given become `initial_nodes` and `initial_mean_degree`. If only the
    largest component is saved, the measures of the whole network get names such as `run_rho`.
    """
    row = dict(record)
    row |= {f"initial_{name}": record[name] for name in _SIZES}
    if KEPT + "nodes" not in record:
        # The mean degree that was asked for is rounded to a whole number of edges.
        return row | {"mean_degree": 2 * record["edges"] / record["nodes"]}
    for name in dict.fromkeys([*QUICK, *_share_names(record), ZEALOT_NODES]):
        if name in record and name not in _SIZES:
            row[OF_THE_RUN + name] = row[name]
        if KEPT + name in record:
            row[name] = row.pop(KEPT + name)
    return row


@dataclass(frozen=True)
class Product:
    """The default is a sweep's: every graph, whole, as .gt.

    Attributes:
        seed_is_the_runs: the folder holds one run, which took the folder's seed as its own.
    """

    suffix: str = "gt"
    largest_component: bool = False
    transitivity: float | None = None
    seed_is_the_runs: bool = False

    def as_stored(self) -> dict[str, Any]:
        """For a folder's settings, which must compare equal to those that release 0.2.0 stored."""
        stored = dict(vars(self))
        if not self.seed_is_the_runs:
            del stored["seed_is_the_runs"]
        return stored

    def shaped(self, graph: "Graph", record: dict[str, Any]) -> tuple["Graph", dict[str, Any]]:
        """The graph to keep, and the run's record with that graph's measures too."""
        from cvmnet._common.graph_tool import Graph, GraphView
        from cvmnet.structure._components import labelled_components

        if not self.largest_component:
            return graph, record
        labels, sizes = labelled_components(graph)
        kept = Graph(GraphView(graph, vfilt=np.asarray(labels == sizes.argmax())), prune=True)
        return kept, record | component_measures(kept, record)

    def accepts(self, record: Mapping[str, Any]) -> bool:
        found = record[KEPT * self.largest_component + "transitivity"]
        return self.transitivity is None or abs(found - self.transitivity) <= TOLERANCE

    def provenance(self, record: Mapping[str, Any], options: Mapping[str, Any]) -> dict[str, Any]:
        """The record, with all else that it takes to make the graph again."""
        about = {
            **of_the_file(record),
            "release": cvmnet.__version__,
            "largest_component": self.largest_component,
        }
        if record["network"] == "given":
            return about
        return about | dict(options) | self._commands(record, options)

    def _commands(self, record: Mapping[str, Any], options: Mapping[str, Any]) -> dict[str, str]:
        """`command` makes the saved graph. For a component, `run_command` makes the whole."""
        names = "alpha", "gamma", "nodes", "mean_degree", "network"
        given = {name: record[name] for name in names} | dict(options) | variants_in_use(record)
        if record["initial_share"] != "given":
            given["initial_share"] = str(record["initial_share"]).replace("/", ",")
        whole = _command("simulate", given | {"seed": record["seed"], "max_steps": record["steps"]})
        if not self.largest_component:
            return {"command": whole}
        # Some variants are refused without a number of steps, as they may never end.
        to_the_end = record["status"] == "consensus" and not variants_in_use(record)
        given |= {
            "count": 1,
            "run_seed": record["seed"],
            "moment": "consensus" if to_the_end else record["steps"],
            "largest_component": True,
            "format": self.suffix,
            "out": f"graph-{record['seed']}",
        }
        return {"command": _command("generate", given), OF_THE_RUN + "command": whole}


def _command(name: str, arguments: Mapping[str, Any]) -> str:
    words = (
        flag(key) if value is True else f"{flag(key)} {shlex.quote(str(value))}"
        for key, value in arguments.items()
    )
    return f"cvmnet {name} {' '.join(words)}"
