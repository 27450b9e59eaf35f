"""Measures of triangles: transitivity and local clustering."""

import math
from typing import NamedTuple

import numpy as np

from cvmnet._common.graph_tool import Graph, routine
from cvmnet._common.lazy_pandas import pd
from cvmnet.structure._degrees import degrees
from cvmnet.structure._graphs import cached_per_graph, property_array, require_undirected
from cvmnet.structure._opinions import harmonious_view


class _GlobalClustering(NamedTuple):
    transitivity: float  # NaN if there is no connected triple
    triangles: int


@cached_per_graph
def _global_clustering(graph: Graph) -> _GlobalClustering:
    result = routine("global_clustering")(require_undirected(graph), ret_counts=True)
    (coefficient, _error), triangles, _triples = result
    return _GlobalClustering(float(coefficient), int(triangles))


@cached_per_graph
def _local_clustering(graph: Graph) -> np.ndarray:
    return property_array(routine("local_clustering")(require_undirected(graph)))


def transitivity(graph: Graph) -> float:
    """The global clustering coefficient, 3 × triangles / connected triples.

    Args:
        graph: an undirected Graph or GraphView.

    Returns:
        The coefficient. By convention it is 0 if there is no connected triple.

    Example:
        >>> import cvmnet
        >>> ring = cvmnet.networks.generate("watts-strogatz", 100, 4, rewiring=0)
        >>> cvmnet.structure.transitivity(ring)
        0.5
    """
    coefficient = _global_clustering(graph).transitivity
    return 0.0 if math.isnan(coefficient) else coefficient


def mean_clustering(graph: Graph) -> float:
    """The mean of the local clustering coefficient, over all nodes.

    Args:
        graph: an undirected Graph or GraphView.

    Returns:
        The mean. By convention a node with fewer than two neighbours counts as 0.
    """
    coefficients = _local_clustering(graph)
    return float(coefficients.sum()) / max(len(coefficients), 1)


def mixed_triangles(graph: Graph) -> float:
    """The share of triangles whose corners do not all agree.

    Args:
        graph: an undirected Graph or GraphView with opinions.

    Returns:
        The share, or NaN if there are no triangles.
    """
    unanimous_triangles = _global_clustering(harmonious_view(graph)).triangles
    triangles = _global_clustering(graph).triangles
    if triangles == 0:
        return math.nan
    return (triangles - unanimous_triangles) / triangles


def clustering_by_degree(graph: Graph) -> "pd.DataFrame":
    """The local clustering coefficient as a function of the degree, C(k).

    Args:
        graph: an undirected Graph or GraphView.

    Returns:
        One row for each `degree` that occurs, with its number of `nodes` and their mean local
        `clustering`.
    """
    node_degrees = degrees(graph)
    counts = np.bincount(node_degrees)
    totals = np.bincount(node_degrees, weights=_local_clustering(graph))
    k = np.flatnonzero(counts)
    return pd.DataFrame({"degree": k, "nodes": counts[k], "clustering": totals[k] / counts[k]})
