"""Nodes in the order of a centrality."""

from collections.abc import Callable
from typing import Any

import numpy as np

from cvmnet._common.errors import PerformanceWarning
from cvmnet._common.graph_tool import Graph, routine, seeded_graph_tool
from cvmnet._common.warnings import warn

_SLOW = 5e9  # nodes times edges, for a search from every node


def _eigenvector(graph: Graph) -> Any:
    """Loops leave the vector as it is, and keep its iteration from swinging on a tree."""
    looped = Graph(directed=False)
    looped.add_edge_list(np.vstack([graph.get_edges(), np.repeat([graph.get_vertices()], 2, 0).T]))
    return list(routine("eigenvector")(looped, max_iter=10_000)[1])


_CENTRALITIES: dict[str, Callable[[Graph], Any]] = {
    "degree": lambda graph: graph.get_out_degrees(graph.get_vertices()),
    "core": lambda graph: list(routine("kcore_decomposition")(graph)),
    "betweenness": lambda graph: list(routine("betweenness")(graph)[0]),
    "closeness": lambda graph: list(routine("closeness")(graph, harmonic=True)),
    "eigenvector": _eigenvector,
    "pagerank": lambda graph: list(routine("pagerank")(graph)),
}


def ranked(graph: Graph, centrality: str, rng: np.random.Generator) -> np.ndarray:
    """The highest first, and equals in random order."""
    size = graph.num_vertices() * graph.num_edges()
    if centrality in ("betweenness", "closeness") and size > _SLOW:
        message = f"{centrality} searches from every node, which takes minutes or more at this size"
        warn(message, PerformanceWarning)
    order = rng.permutation(graph.num_vertices())
    with seeded_graph_tool(rng):
        score = np.nan_to_num(np.asarray(_CENTRALITIES[centrality](graph), float))
    score = np.round(score / (score.max() or 1), 10)  # so that rounding errors break no ties
    return order[np.argsort(-score[order], kind="stable")]
