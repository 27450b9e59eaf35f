"""Measures of a network's size and of its degrees."""

import math

import numpy as np

from cvmnet._common.graph_tool import Graph, routine
from cvmnet.structure._graphs import cached_per_graph, property_array, require_undirected


def degrees(graph: Graph) -> np.ndarray:
    """The degree of each node. In an undirected graph, graph-tool calls it the "out" degree."""
    return property_array(require_undirected(graph).degree_property_map("out"))


@cached_per_graph
def degree_histogram(graph: Graph) -> np.ndarray:
    """The number of nodes with each degree.

    Args:
        graph: an undirected Graph or GraphView.

    Returns:
        The counts for the degrees 0, 1, 2, … up to the largest.

    Example:
        >>> import cvmnet
        >>> graph = cvmnet.networks.generate("regular", 10, 3, seed=1)
        >>> cvmnet.structure.degree_histogram(graph).tolist()
        [0, 0, 0, 10]
    """
    counts, _bins = routine("vertex_hist")(require_undirected(graph), "out")
    return np.asarray(counts, dtype=np.int64)


def nodes(graph: Graph) -> int:
    """The number of nodes.

    Args:
        graph: an undirected Graph or GraphView.

    Returns:
        The number, without the nodes that a view hides.
    """
    return int(require_undirected(graph).num_vertices())


def edges(graph: Graph) -> int:
    """The number of edges.

    Args:
        graph: an undirected Graph or GraphView.

    Returns:
        The number, without the edges that a view hides.
    """
    return int(require_undirected(graph).num_edges())


def mean_degree(graph: Graph) -> float:
    """The mean degree, 2 × edges / nodes.

    Args:
        graph: an undirected Graph or GraphView.

    Returns:
        The mean, or 0 if there are no nodes.
    """
    return 2 * edges(graph) / max(nodes(graph), 1)


def max_degree(graph: Graph) -> int:
    """The largest degree.

    Args:
        graph: an undirected Graph or GraphView.

    Returns:
        The degree, which is 0 if there are no edges.
    """
    return len(degree_histogram(graph)) - 1


def degree_variance(graph: Graph) -> float:
    """The variance of the degrees, over all nodes.

    Args:
        graph: an undirected Graph or GraphView.

    Returns:
        ⟨k²⟩ − ⟨k⟩², or 0 if there are no nodes.
    """
    histogram = degree_histogram(graph)
    deviations = np.arange(len(histogram)) - mean_degree(graph)
    return float(deviations**2 @ histogram) / max(nodes(graph), 1)


def isolated(graph: Graph) -> int:
    """The number of nodes without an edge.

    Args:
        graph: an undirected Graph or GraphView.

    Returns:
        The number of nodes of degree 0.
    """
    return int(degree_histogram(graph)[0])


def degree_assortativity(graph: Graph) -> float:
    """The correlation of the degrees at the two ends of an edge.

    Args:
        graph: an undirected Graph or GraphView.

    Returns:
        Pearson's coefficient, or NaN if all nodes with edges have the same degree.
    """
    distinct_degrees = np.count_nonzero(degree_histogram(graph)[1:])
    if distinct_degrees < 2:
        return math.nan
    coefficient, _error = routine("scalar_assortativity")(graph, "out")
    return float(coefficient)


def max_core(graph: Graph) -> int:
    """The largest k for which the network has a k-core.

    A k-core is a set of nodes that each have at least k neighbours in the set.

    Args:
        graph: an undirected Graph or GraphView.

    Returns:
        That k, which is 0 if there are no edges.
    """
    core_numbers = property_array(routine("kcore_decomposition")(require_undirected(graph)))
    return int(core_numbers.max(initial=0))
