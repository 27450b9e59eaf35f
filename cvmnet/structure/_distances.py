"""Shortest paths."""

import math

import numpy as np

from cvmnet._common.graph_tool import Graph, routine
from cvmnet._common.seeds import generator, resolve_seed
from cvmnet.structure._cautions import warn_of_sampled_distance
from cvmnet.structure._components import labelled_components
from cvmnet.structure._graphs import bare_copy

EXACT_NODES = 5000

_PIVOTS, _LEAST_SOURCES = 10, 30
_VISITS = 3_000_000  # nodes reached from all sources together


def mean_distance(graph: Graph, *, seed: int | None = 0) -> float:
    """The mean shortest path between two nodes of the largest component; undefined without edges.
    It is exact up to 5,000 nodes in that component, and sampled above.
    """
    labels, sizes = labelled_components(graph)
    if (nodes := int(sizes.max(initial=0))) < 2:
        return math.nan
    inside = labels == sizes.argmax()
    if nodes <= EXACT_NODES:
        component = bare_copy(graph, inside)
        rows = routine("shortest_distance")(component)
        total = sum(int(rows[node].a.sum(dtype=np.int64)) for node in component.vertices())
        return total / (nodes * (nodes - 1))
    warn_of_sampled_distance()
    return _sampled(graph, graph.get_vertices()[inside], generator(resolve_seed(seed), "distance"))


def _sampled(graph: Graph, members: np.ndarray, rng: np.random.Generator) -> float:
    """From evenly spaced sources along a ranking from central to remote nodes.

    Each node is as likely to be a source as any other, so a poor ranking costs only precision.
    """

    def distances(source: int) -> np.ndarray:
        found = routine("shortest_distance")(graph, graph.vertex(source))
        return found.a[members].astype(np.int64)

    remoteness = np.sum([*map(distances, rng.choice(members, _PIVOTS, replace=False))], axis=0)
    ranking = members[np.lexsort((rng.random(len(members)), remoteness))]
    count = max(_LEAST_SOURCES, _VISITS // len(members))
    places = (np.arange(count) + rng.random()) * len(members) / count
    total = sum(int(distances(source).sum()) for source in ranking[places.astype(int)])
    return total / (count * (len(members) - 1))
