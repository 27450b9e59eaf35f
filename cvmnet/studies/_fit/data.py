"""Observed networks, checked and matched."""

from typing import Any

import numpy as np
import pandas as pd

import cvmnet
from cvmnet._common.errors import InputError
from cvmnet._common.graph_tool import Graph
from cvmnet.io._snapshots.metadata import NAMES
from cvmnet.model._cautions import how_to_give_opinions
from cvmnet.model._zealots import read_zealots
from cvmnet.structure._opinions import opinions


def observed(given: Any, what: str) -> Graph:
    """A simple copy, with at most two opinions."""
    is_file = isinstance(given, str) or hasattr(given, "__fspath__")
    graph = cvmnet.io.read_network(given) if is_file else cvmnet.io.as_graph(given)
    if "opinion" not in graph.vp:
        raise InputError(f"{what} has no opinions. {how_to_give_opinions(graph)}")
    if len(read_zealots(graph)):
        raise InputError(f"{what} has zealots, and fit is for the paper's model, which has none")
    if not graph.num_edges():
        raise InputError(f"{what} has no edges, so there is nothing to fit")
    return graph


def _named_opinions(graph: Graph) -> np.ndarray:
    held, names = opinions(graph), list(graph.gp.get(NAMES, ()))
    return np.array(names)[held] if len(names) > held.max() else held.astype(str)


def _bare(ends: np.ndarray, held: np.ndarray) -> Graph:
    graph = Graph(directed=False)
    graph.add_vertex(len(held))
    if len(ends := np.sort(ends, axis=1)):
        graph.add_edge_list(ends[np.lexsort(ends.T)])
    graph.vp["opinion"] = graph.new_vp("int32_t", vals=held)
    return graph


def _numbered(named: np.ndarray, what: str) -> np.ndarray:
    names, numbers = np.unique(named, return_inverse=True)
    if len(names) > 2:
        raise InputError(
            f"{what} {len(names)} opinions ({', '.join(names[:6])}), and fit is for two; give each "
            "side one name throughout, or take the other nodes out of the data"
        )
    return numbers


def single(graph: Graph) -> Graph:
    return _bare(graph.get_edges(), _numbered(_named_opinions(graph), "the network has"))


def matched(first: Graph, second: Graph) -> tuple[Graph, Graph, list[str]]:
    """Both waves on the nodes that they share by label, and notes on the others."""
    waves = first, second
    labels = [pd.Index(map(str, x.vp.get("label", range(x.num_vertices())))) for x in waves]
    for each in labels:
        if each.has_duplicates:
            raise InputError(
                f"several nodes of one wave have the label {each[each.duplicated()][0]!r}, so the "
                "waves cannot be matched; give each node a label of its own"
            )
    common = labels[0].intersection(labels[1]).sort_values()
    if common.empty:
        raise InputError(
            f"the waves share no node: the first has labels such as {labels[0][0]!r}, and the "
            f"second such as {labels[1][0]!r}; give each person the same label in both"
        )
    named = [
        _named_opinions(x)[own.get_indexer(common)] for x, own in zip(waves, labels, strict=True)
    ]
    held = _numbered(np.concatenate(named), "the waves have").reshape(2, -1)
    ends = [common.get_indexer(own)[x.get_edges()] for x, own in zip(waves, labels, strict=True)]
    before, after = (_bare(x[(x >= 0).all(axis=1)], own) for x, own in zip(ends, held, strict=True))
    if not cvmnet.structure.l01(before):
        raise InputError(
            "the first wave has no edge between people who disagree, so under the model nothing "
            "can change after it; fit each wave alone"
        )
    left, came = (len(own) - len(common) for own in labels)
    note = (
        f"{left:,} nodes are in the first wave alone and {came:,} in the second alone. They are "
        f"left out with their edges, and the fit is to the other {len(common):,}"
    )
    return before, after, [note] * bool(left or came)
