"""Measures of size and of the degrees."""

import math

import numpy as np

from cvmnet._common.graph_tool import Graph, routine
from cvmnet.structure._graphs import shared, undirected, values


def degrees(graph: Graph) -> np.ndarray:
    return values(undirected(graph).degree_property_map("out"))


@shared
def degree_histogram(graph: Graph) -> np.ndarray:
    """The numbers of nodes with degree 0, 1, 2, … up to the largest."""
    counts = routine("vertex_hist")(undirected(graph), "out")[0]
    return np.asarray(counts, dtype=np.int64)


def nodes(graph: Graph) -> int:
    """The number of nodes."""
    return int(undirected(graph).num_vertices())


def edges(graph: Graph) -> int:
    """The number of edges."""
    return int(undirected(graph).num_edges())


def mean_degree(graph: Graph) -> float:
    """2 × edges / nodes."""
    return 2 * edges(graph) / max(nodes(graph), 1)


def max_degree(graph: Graph) -> int:
    """The largest degree."""
    return len(degree_histogram(graph)) - 1


def degree_variance(graph: Graph) -> float:
    """The variance of the degrees, over all nodes."""
    histogram = degree_histogram(graph)
    deviation = np.arange(len(histogram)) - mean_degree(graph)
    return float(deviation**2 @ histogram) / max(nodes(graph), 1)


def isolated(graph: Graph) -> int:
    """The number of nodes without an edge."""
    return int(degree_histogram(graph)[0])


def degree_assortativity(graph: Graph) -> float:
    """The correlation of the degrees at the ends of an edge; undefined if they never vary."""
    if np.count_nonzero(degree_histogram(graph)[1:]) < 2:
        return math.nan
    return float(routine("scalar_assortativity")(graph, "out")[0])


def max_core(graph: Graph) -> int:
    """The largest k with a k-core: a set of nodes that each have k neighbours in it."""
    cores = routine("kcore_decomposition")(undirected(graph))
    return int(cores.fa.max(initial=0))
