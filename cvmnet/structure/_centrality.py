"""Ranking the nodes by a centrality, to place zealots or a minority on the most central ones."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from cvmnet._common.errors import PerformanceWarning
from cvmnet._common.graph_tool import Graph, routine, seeded_graph_tool
from cvmnet._common.warnings import warn

# Above this product of nodes and edges, a search from every node takes minutes.
_SLOW_SIZE = 5e9


def rank_nodes(graph: Graph, centrality: str, rng: np.random.Generator) -> np.ndarray:
    """The nodes from the most central to the least. Ties are broken at random."""
    size = graph.num_vertices() * graph.num_edges()
    if centrality in ("betweenness", "closeness") and size > _SLOW_SIZE:
        warn(
            f"{centrality} searches from every node, which takes minutes or more at this size",
            PerformanceWarning,
        )
    shuffled_nodes = rng.permutation(graph.num_vertices())
    with seeded_graph_tool(rng):
        scores = np.asarray(_CENTRALITIES[centrality](graph), float)
    scores = np.nan_to_num(scores)
    # Without the rounding, floating-point errors would decide between nodes of equal centrality.
    scores = np.round(scores / (scores.max() or 1), 10)
    return shuffled_nodes[np.argsort(-scores[shuffled_nodes], kind="stable")]


def _degree(graph: Graph) -> ArrayLike:
    return graph.get_out_degrees(graph.get_vertices())


def _core(graph: Graph) -> ArrayLike:
    return list(routine("kcore_decomposition")(graph))


def _betweenness(graph: Graph) -> ArrayLike:
    node_scores, _edge_scores = routine("betweenness")(graph)
    return list(node_scores)


def _closeness(graph: Graph) -> ArrayLike:
    return list(routine("closeness")(graph, harmonic=True))


def _eigenvector(graph: Graph) -> ArrayLike:
    # The power iteration oscillates on a bipartite graph, such as a tree. A loop at every node
    # stops that, and does not change the eigenvector.
    nodes = graph.get_vertices()
    loops = np.column_stack([nodes, nodes])
    with_loops = Graph(directed=False)
    with_loops.add_edge_list(np.vstack([graph.get_edges(), loops]))
    _eigenvalue, scores = routine("eigenvector")(with_loops, max_iter=10_000)
    return list(scores)


def _pagerank(graph: Graph) -> ArrayLike:
    return list(routine("pagerank")(graph))


_CENTRALITIES: dict[str, Callable[[Graph], ArrayLike]] = {
    "degree": _degree,
    "core": _core,
    "betweenness": _betweenness,
    "closeness": _closeness,
    "eigenvector": _eigenvector,
    "pagerank": _pagerank,
}
