"""The state of the master equations: where a solution starts, and what it returns."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.special import gammaln, pdtrc, xlogy

from cvmnet._common.checks import positive
from cvmnet._common.errors import InputError
from cvmnet.model._shares import opinion_shares
from cvmnet.model._zealots import read_zealots
from cvmnet.theory._classes import ratio
from cvmnet.theory._ends import FEATURES, features
from cvmnet.theory._unseen import note_unseen

LARGEST_FULL = 150  # the k_max up to which every pair (k, m) can have an equation of its own
_MOST_PAIRS = 60_000_000

# A degree distribution ends, for the choice of k_max, where this share of the nodes is left.
_TAIL = 1e-8
_TAIL_OF_SQUARES = 1e-5  # and this share of ⟨k²⟩, to which a few hubs can add much


def poisson_reach(mean_degree: float, tail: float = _TAIL) -> int:
    """The degree above which a Poisson distribution has only the share `tail`."""
    return int(np.sum(pdtrc(np.arange(2 * mean_degree + 50), mean_degree) > tail))


def triples_per_node(degree_distribution: np.ndarray) -> float:
    """The number of connected triples, which is the denominator of transitivity."""
    k = np.arange(len(degree_distribution))
    return float(degree_distribution @ (k * (k - 1) / 2))


def from_points(k: np.ndarray, m: np.ndarray, x: np.ndarray, k_max: int) -> tuple[Any, Any]:
    """S and I, from the shares x[s, i] of the pairs (k[i], m[i])."""
    side = k_max + 1
    if k_max <= LARGEST_FULL:
        S, I = (np.bincount(k * side + m, part, side**2).reshape(side, side) for part in x)  # noqa: E741
        return S, I
    return sparse.csr_matrix((x[0], (k, m)), (side, side)), sparse.csr_matrix(
        (x[1], (k, m)), (side, side)
    )


def _two_opinions(count: int) -> None:
    if count > 2:
        raise InputError("the theory covers two opinions only; simulate a model with more")


@dataclass(frozen=True, eq=False)
class State:
    """A network as the master equations see it. Make one with the three class methods.

    Attributes:
        S: S[k, m], the share of nodes with opinion 0 and k neighbours, m of them of opinion 1.
        I: the same for nodes with opinion 1. With degrees above 150, both are sparse matrices.
        triangles: triangles per node, by how many of their corners hold opinion 1.

    A solution with hubs groups the large degrees. A row of S or I then holds the nodes of the
    degrees around it too, and the rows between are empty. `degree_distribution` is never grouped.
    """

    S: Any = field(repr=False)
    I: Any = field(repr=False)  # noqa: E741
    triangles: np.ndarray = field(default_factory=lambda: np.zeros(4), repr=False)
    _correlations: np.ndarray = field(
        default_factory=lambda: np.zeros((2, 2, FEATURES, FEATURES)), repr=False
    )
    _degrees: np.ndarray | None = field(default=None, repr=False)  # if S and I group them
    _nodes: float = field(default=math.inf, repr=False)  # known only for a measured network

    @classmethod
    def poisson(cls, mean_degree: float = 4.0, initial_share: float = 0.5) -> "State":
        """The paper's start: Poisson degrees, and opinion 1 with probability `initial_share`."""
        reach = poisson_reach(positive("mean_degree", mean_degree))
        k = np.arange(min(2 * reach + 2, max(LARGEST_FULL, reach)) + 1)
        return cls.from_degrees(
            np.exp(xlogy(k, mean_degree) - mean_degree - gammaln(k + 1)), initial_share
        )

    @classmethod
    def from_degrees(cls, distribution: ArrayLike, initial_share: float = 0.5) -> "State":
        """Independent opinions, and degree k in proportion to `distribution[k]`."""
        shares = opinion_shares(initial_share)
        _two_opinions(len(shares))
        p = np.asarray(distribution)
        numeric = p.ndim == 1 and p.dtype.kind in "iuf"
        if not (numeric and np.all(p >= 0) and 0 < p.sum() < np.inf):
            raise InputError(
                "a degree distribution lists the share or number of nodes of degree 0, 1, 2, …: "
                "finite, not negative and not all zero"
            )
        p = np.trim_zeros(p / p.sum(), "b")
        (degrees,) = np.nonzero(p)
        if degrees.sum() > _MOST_PAIRS:
            raise InputError(
                f"{len(degrees):,} different degrees up to {degrees[-1]:,} are more than the "
                "equations can hold; take a sparser start"
            )
        k, m = degrees.repeat(degrees + 1), np.concatenate([np.arange(x + 1) for x in degrees])
        ways = gammaln(k + 1) - gammaln(m + 1) - gammaln(k - m + 1)
        both = p[k] * np.exp(ways + xlogy(m, shares[1]) + xlogy(k - m, shares[0]))
        return cls(*from_points(k, m, np.outer(shares, both), len(p) - 1))

    @classmethod
    def from_graph(cls, graph: Any) -> "State":
        """The measured state of a simple undirected Graph with the vertex property `opinion`."""
        opinion, edges = _opinions_and_edges(graph)
        refuse_zealots(graph)
        nodes = len(opinion)
        near, far = np.concatenate([edges, edges[:, ::-1]]).T
        adjacency = sparse.csr_matrix((np.ones(len(near)), (near, far)), (nodes, nodes))
        if graph.is_directed() or adjacency.nnz < len(near):
            raise InputError(
                "the theory needs an undirected graph without loops or repeated edges; "
                "cvmnet.io.as_graph makes one"
            )
        holds = np.array([1 - opinion, opinion])  # [s, node]
        counts = holds @ adjacency  # [t, node]
        k, m = counts.sum(0).astype(int), counts[1].astype(int)

        note_unseen(adjacency)
        triangles = np.zeros(4)
        upper = sparse.triu(adjacency, format="csr")
        for middle in (0, 1):
            found = (upper @ sparse.diags(holds[middle] * 1.0) @ upper).multiply(upper).tocoo()
            triangles += np.bincount(
                opinion[found.row] + middle + opinion[found.col], found.data, 4
            )

        correlations = np.zeros((2, 2, FEATURES, FEATURES))
        for s, t in np.ndindex(2, 2):
            these = (opinion[near] == s) & (opinion[far] == t)
            if these.any():
                own = features(counts[:, near[these]] - holds[:, far[these]])
                partner = features(counts[:, far[these]] - holds[:, near[these]])
                # A feature that all ends share must give exactly 0. The closure divides by its
                # variance, which would magnify any rounding error.
                own, partner = own - own[:, :1], partner - partner[:, :1]
                correlations[s, t] = (own - own.mean(1, keepdims=True)) @ partner.T
        zeros, ones = from_points(k, m, holds / nodes, k.max())
        return cls(zeros, ones, triangles / nodes, correlations / nodes, _nodes=nodes)

    @cached_property
    def _points(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """k, m and the shares x[s, i] of the pairs that are held."""
        k, m = (abs(self.S) + abs(self.I)).nonzero()
        return k, m, np.array([np.ravel(part[k, m]) for part in (self.S, self.I)])

    @property
    def k_max(self) -> int:
        return int(self.S.shape[0]) - 1

    @cached_property
    def _by_degree(self) -> np.ndarray:
        return np.ravel((self.S + self.I).sum(1))

    @property
    def degree_distribution(self) -> np.ndarray:
        """The share of nodes of degree 0, 1, …, k_max."""
        return np.maximum(self._by_degree if self._degrees is None else self._degrees, 0)

    @property
    def n1(self) -> float:
        return float(self.I.sum())

    @property
    def mean_degree(self) -> float:
        return float(self._by_degree @ np.arange(self.k_max + 1))

    @property
    def l01(self) -> float:
        """The share of edges that are discordant, 2l₀₁/⟨k⟩."""
        l01 = np.ravel(self.S.sum(0)) @ np.arange(self.k_max + 1)
        return max(float(ratio(2 * l01, self.mean_degree)), 0.0)

    @property
    def _triples(self) -> float:
        return triples_per_node(self.degree_distribution)

    @property
    def _transitivity(self) -> float:
        return max(float(ratio(3 * self.triangles.sum(), self._triples)), 0.0)

    @property
    def _reach(self) -> int:
        """The degree at which the distribution ends."""
        shares = np.maximum(self._by_degree, self.degree_distribution)[::-1]
        squares = shares * np.arange(self.k_max + 1.0)[::-1] ** 2
        has_nodes = np.cumsum(shares) > _TAIL
        has_squares = np.cumsum(squares) > _TAIL_OF_SQUARES * squares.sum()
        return int(np.sum(has_nodes | has_squares)) - 1

    def __repr__(self) -> str:
        return f"State(n1={self.n1:.4g}, l01={self.l01:.4g}, mean_degree={self.mean_degree:.4g})"


def refuse_zealots(graph: Any) -> None:
    if len(read_zealots(graph)):
        raise InputError("the theory does not cover this network's zealots; simulate it")


def _opinions_and_edges(graph: Any) -> tuple[np.ndarray, np.ndarray]:
    """Numbered 0, 1, 2, … also in a filtered view."""
    if "opinion" not in getattr(graph, "vp", ()):
        raise InputError(
            "a measured start needs a Graph with the vertex property 'opinion'; for random "
            "opinions use State.from_degrees"
        )
    vertices, values = graph.get_vertices().astype(int), graph.vp["opinion"].a
    if not len(vertices):
        raise InputError("the graph has no nodes")
    if values is None or not np.isin(values[vertices], np.arange(256)).all():
        raise InputError("the vertex property 'opinion' must hold the numbers 0 and 1")
    opinion = np.array(values[vertices], int)
    _two_opinions(opinion.max() + 1)
    return opinion, np.searchsorted(vertices, graph.get_edges().astype(int).reshape(-1, 2))
