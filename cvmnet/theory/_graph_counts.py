"""Count in a network what the master equations follow: classes, triangles and correlations."""

from typing import Any

import numpy as np
from scipy import sparse

from cvmnet._common.errors import InputError
from cvmnet.model._zealots import read_zealots
from cvmnet.theory._classes import OPINIONS
from cvmnet.theory._clustered import TRIANGLE_KINDS
from cvmnet.theory._edge_ends import FEATURES, features

_POSSIBLE_OPINIONS = np.arange(256)  # those that a simulation can store


def require_two_opinions(opinion_count: int) -> None:
    if opinion_count > 2:
        raise InputError(
            "the theory covers two opinions only. Use a simulation for a model with more"
        )


def refuse_zealots(graph: Any) -> None:
    if len(read_zealots(graph)):
        raise InputError(
            "the theory does not cover zealots, and this network has some. Use a simulation for it"
        )


class GraphCounts:
    """The counts of a Graph with opinions. It is refused if the theory does not cover it.

    Attributes:
        nodes: the number of nodes.
        adjacency: the sparse adjacency matrix.
        has_opinion: [s, node], 1 if the node holds the opinion s, else 0.
        k, m: [node], the degree and the number of neighbours of opinion 1.
    """

    def __init__(self, graph: Any) -> None:
        self._opinions, edges = _read_opinions_and_edges(graph)
        refuse_zealots(graph)
        self.nodes = len(self._opinions)
        # Each edge appears twice, once from each of its ends.
        self._ends, self._partners = np.concatenate([edges, edges[:, ::-1]]).T
        self.adjacency = sparse.csr_matrix(
            (np.ones(len(self._ends)), (self._ends, self._partners)), (self.nodes, self.nodes)
        )
        # Loops and repeated edges fall on the same entry of the matrix.
        if graph.is_directed() or self.adjacency.nnz < len(self._ends):
            raise InputError(
                "the theory needs an undirected graph without loops or repeated edges. "
                "Use cvmnet.io.as_graph to make one"
            )
        self.has_opinion = np.array([1 - self._opinions, self._opinions])
        self._neighbors = self.has_opinion @ self.adjacency  # [t, node]
        self.k = self._neighbors.sum(0).astype(int)
        self.m = self._neighbors[1].astype(int)

    def triangles(self) -> np.ndarray:
        """[j]: the number of triangles with j corners of opinion 1."""
        triangles = np.zeros(TRIANGLE_KINDS)
        # With the edges that lead to a higher node number, each triangle is found once.
        upward = sparse.triu(self.adjacency, format="csr")
        for middle_opinion in OPINIONS:
            is_middle = sparse.diags(self.has_opinion[middle_opinion].astype(float))
            closed = (upward @ is_middle @ upward).multiply(upward).tocoo()
            kinds = self._opinions[closed.row] + middle_opinion + self._opinions[closed.col]
            triangles += np.bincount(kinds, weights=closed.data, minlength=TRIANGLE_KINDS)
        return triangles

    def correlations(self) -> np.ndarray:
        """[s, t, f, g]: the sum over the edges s–t of the product of both ends' deviations."""
        correlations = np.zeros((2, 2, FEATURES, FEATURES))
        for s, t in np.ndindex(2, 2):
            is_s_to_t = (self._opinions[self._ends] == s) & (self._opinions[self._partners] == t)
            if not is_s_to_t.any():
                continue
            ends, partners = self._ends[is_s_to_t], self._partners[is_s_to_t]
            at_end = self._shifted_features(ends, partners)
            at_partner = self._shifted_features(partners, ends)
            correlations[s, t] = (at_end - at_end.mean(1, keepdims=True)) @ at_partner.T
        return correlations

    def _shifted_features(self, ends: np.ndarray, partners: np.ndarray) -> np.ndarray:
        """[f, edge]: the features of these ends, less those of the first one.

        The shift leaves covariances as they are, but a feature that all ends share becomes exactly
        0. The closure divides by its variance, which would magnify any rounding error.
        """
        values = features(self._neighbors[:, ends] - self.has_opinion[:, partners])
        return values - values[:, :1]


def _read_opinions_and_edges(graph: Any) -> tuple[np.ndarray, np.ndarray]:
    """The nodes are numbered 0, 1, 2, …, even in a filtered view."""
    if "opinion" not in getattr(graph, "vp", ()):
        raise InputError(
            "a measured start needs a Graph with the vertex property 'opinion'. For random "
            "opinions, use State.from_degrees"
        )
    vertices = graph.get_vertices().astype(int)
    if not len(vertices):
        raise InputError("the graph has no nodes")
    values = graph.vp["opinion"].a
    if values is None or not np.isin(values[vertices], _POSSIBLE_OPINIONS).all():
        raise InputError("the vertex property 'opinion' must hold the numbers 0 and 1")
    opinions = np.array(values[vertices], int)
    require_two_opinions(opinions.max() + 1)
    edges = graph.get_edges().astype(int).reshape(-1, 2)
    return opinions, np.searchsorted(vertices, edges)
