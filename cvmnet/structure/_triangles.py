"""Measures of triangles."""

import math

import numpy as np

from cvmnet._common.graph_tool import Graph, routine
from cvmnet._common.lazy_pandas import pd
from cvmnet.structure._degrees import degrees
from cvmnet.structure._graphs import shared, undirected, values
from cvmnet.structure._opinions import harmonious_view


@shared
def _counts(graph: Graph) -> tuple[float, int]:
    """The transitivity, and the number of triangles."""
    (ratio, _), triangles, _ = routine("global_clustering")(undirected(graph), ret_counts=True)
    return float(ratio), int(triangles)


@shared
def _local_clustering(graph: Graph) -> np.ndarray:
    return values(routine("local_clustering")(undirected(graph)))


def transitivity(graph: Graph) -> float:
    """3 × triangles / connected triples; by convention 0 without a connected triple."""
    ratio = _counts(graph)[0]
    return 0.0 if math.isnan(ratio) else ratio


def mean_clustering(graph: Graph) -> float:
    """The mean over all nodes of the local clustering, which by convention is 0 below degree 2."""
    local = _local_clustering(graph)
    return float(local.sum()) / max(len(local), 1)


def mixed_triangles(graph: Graph) -> float:
    """The share of triangles whose corners do not all agree; undefined without triangles."""
    unanimous, triangles = _counts(harmonious_view(graph))[1], _counts(graph)[1]
    return (triangles - unanimous) / triangles if triangles else math.nan


def clustering_by_degree(graph: Graph) -> "pd.DataFrame":
    """Each `degree` that occurs, its number of `nodes` and their mean local `clustering`."""
    degree = degrees(graph)
    counts = np.bincount(degree)
    totals = np.bincount(degree, weights=_local_clustering(graph))
    seen = np.flatnonzero(counts)
    return pd.DataFrame(
        {"degree": seen, "nodes": counts[seen], "clustering": totals[seen] / counts[seen]}
    )
