"""The state of the master equations: where a solution starts, and what it returns.

`State` is what users see. The functions below it are the interface for the rest of this package,
which needs more than users do. Only this module knows the private fields of a `State`.
"""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.special import gammaln, xlogy

from cvmnet._common.checks import positive
from cvmnet._common.errors import InputError
from cvmnet.model._shares import opinion_shares
from cvmnet.theory._classes import ratio
from cvmnet.theory._clustered import TRIANGLE_KINDS
from cvmnet.theory._degrees import NEGLIGIBLE_TAIL, largest_poisson_degree, triples_per_node
from cvmnet.theory._edge_ends import FEATURES
from cvmnet.theory._graph_counts import GraphCounts, require_two_opinions
from cvmnet.theory._structure_cautions import warn_of_ignored_structure

LARGEST_FULL_K_MAX = 150  # up to here, every class (k, m) can have an equation of its own
_MOST_CLASSES = 60_000_000  # in a start, so that it fits in memory
_NEGLIGIBLE_TAIL_OF_SQUARES = 1e-5  # a share of ⟨k²⟩


def _no_triangles() -> np.ndarray:
    return np.zeros(TRIANGLE_KINDS)


def _no_correlations() -> np.ndarray:
    return np.zeros((2, 2, FEATURES, FEATURES))


@dataclass(frozen=True, eq=False)
class State:
    """A network as the master equations see it. Make one with the three class methods.

    A solution with hubs groups the large degrees. A row of S or I then holds the nodes of the
    degrees around it too, and the rows between are empty. `degree_distribution` is never grouped.

    Attributes:
        S: S[k, m], the share of nodes with opinion 0 and k neighbours, m of them of opinion 1.
        I: the same for nodes with opinion 1. With degrees above 150, both are sparse matrices.
        triangles: triangles per node, by how many of their corners hold opinion 1.
    """

    S: Any = field(repr=False)
    I: Any = field(repr=False)  # noqa: E741
    triangles: np.ndarray = field(default_factory=_no_triangles, repr=False)
    _correlations: np.ndarray = field(default_factory=_no_correlations, repr=False)
    _degrees: np.ndarray | None = field(default=None, repr=False)  # if S and I group the degrees
    _nodes: float = field(default=math.inf, repr=False)

    @classmethod
    def poisson(cls, mean_degree: float = 4.0, initial_share: float = 0.5) -> "State":
        """The paper's start: an infinite network with Poisson degrees and random opinions.

        Args:
            mean_degree: the mean of the degrees.
            initial_share: the probability that a node holds opinion 1.

        Returns:
            The `State`.

        Example:
            >>> import cvmnet
            >>> cvmnet.theory.State.poisson(5, initial_share=0.3)
            State(n1=0.3, l01=0.42, mean_degree=5)
        """
        largest = largest_poisson_degree(positive("mean_degree", mean_degree))
        # Include more of the tail while that is cheap, for solutions with a larger k_max.
        k_max = min(2 * largest + 2, max(LARGEST_FULL_K_MAX, largest))
        k = np.arange(k_max + 1)
        distribution = np.exp(xlogy(k, mean_degree) - mean_degree - gammaln(k + 1))
        return cls.from_degrees(distribution, initial_share)

    @classmethod
    def from_degrees(cls, distribution: ArrayLike, initial_share: float = 0.5) -> "State":
        """An infinite network with the given degrees and random opinions.

        Args:
            distribution: the share or the number of nodes of degree 0, 1, 2, …
            initial_share: the probability that a node holds opinion 1.

        Returns:
            The `State`.
        """
        by_opinion = opinion_shares(initial_share)
        require_two_opinions(len(by_opinion))
        by_degree = _normalized_distribution(distribution)
        (degrees,) = np.nonzero(by_degree)
        if degrees.sum() > _MOST_CLASSES:
            raise InputError(
                f"{len(degrees):,} different degrees up to {degrees[-1]:,} are more than the "
                "equations can hold. Use a start with smaller degrees"
            )
        k = degrees.repeat(degrees + 1)
        m = np.concatenate([np.arange(degree + 1) for degree in degrees])
        # With independent opinions, m is binomial.
        log_ways = gammaln(k + 1) - gammaln(m + 1) - gammaln(k - m + 1)
        binomial = np.exp(log_ways + xlogy(m, by_opinion[1]) + xlogy(k - m, by_opinion[0]))
        shares = np.outer(by_opinion, by_degree[k] * binomial)
        return cls(*_share_matrices(k, m, shares, k_max=len(by_degree) - 1))

    @classmethod
    def from_graph(cls, graph: Any) -> "State":
        """The measured state of a network, with its triangles, correlations and size.

        Args:
            graph: a simple undirected Graph whose vertex property `opinion` holds 0 and 1.

        Returns:
            The `State`. A `TheoryWarning` names any structure that the equations ignore.
        """
        counts = GraphCounts(graph)
        warn_of_ignored_structure(counts.adjacency)
        nodes = counts.nodes
        return cls(
            *_share_matrices(counts.k, counts.m, counts.has_opinion / nodes, counts.k.max()),
            triangles=counts.triangles() / nodes,
            _correlations=counts.correlations() / nodes,
            _nodes=nodes,
        )

    @property
    def k_max(self) -> int:
        """The largest degree for which S and I have a row."""
        return int(self.S.shape[0]) - 1

    @property
    def degree_distribution(self) -> np.ndarray:
        """The share of nodes of degree 0, 1, …, k_max."""
        distribution = self._grouped_distribution if self._degrees is None else self._degrees
        return np.maximum(distribution, 0)

    @property
    def n1(self) -> float:
        """The share of nodes that hold opinion 1."""
        return float(self.I.sum())

    @property
    def mean_degree(self) -> float:
        """The mean degree ⟨k⟩."""
        return float(self._grouped_distribution @ np.arange(self.k_max + 1))

    @property
    def l01(self) -> float:
        """The share of edges that are discordant, 2l₀₁/⟨k⟩."""
        discordant_per_node = np.ravel(self.S.sum(0)) @ np.arange(self.k_max + 1)
        return max(float(ratio(2 * discordant_per_node, self.mean_degree)), 0.0)

    @cached_property
    def _grouped_distribution(self) -> np.ndarray:
        return grouped_distribution(self)

    def __repr__(self) -> str:
        return f"State(n1={self.n1:.4g}, l01={self.l01:.4g}, mean_degree={self.mean_degree:.4g})"


def _normalized_distribution(distribution: ArrayLike) -> np.ndarray:
    """Shares that add up to 1, and end at the largest degree that has nodes."""
    values = np.asarray(distribution)
    is_list_of_numbers = values.ndim == 1 and values.dtype.kind in "iuf"
    if not (is_list_of_numbers and np.all(values >= 0) and 0 < values.sum() < np.inf):
        raise InputError(
            "a degree distribution must list the share or number of nodes of degree 0, 1, 2, and "
            "so on. The values must be finite, not negative and not all zero"
        )
    return np.trim_zeros(values / values.sum(), "b")


def _share_matrices(
    k: np.ndarray, m: np.ndarray, shares: np.ndarray, k_max: int
) -> tuple[Any, Any]:
    """S and I, from the shares [s, i] of the pairs (k[i], m[i]). Repeated pairs add up."""
    side = k_max + 1

    def matrix(values: np.ndarray) -> Any:
        if k_max > LARGEST_FULL_K_MAX:
            return sparse.csr_matrix((values, (k, m)), (side, side))
        return np.bincount(k * side + m, weights=values, minlength=side**2).reshape(side, side)

    return matrix(shares[0]), matrix(shares[1])


# Making states


def state_from_classes(
    k: np.ndarray,
    m: np.ndarray,
    shares: np.ndarray,
    k_max: int,
    triangles: np.ndarray | None,
    correlations: np.ndarray | None,
    nodes: float,
) -> State:
    """The state with the shares [s, c] in the classes (k[c], m[c]). None stands for zeros."""
    return State(
        *_share_matrices(k, m, shares, k_max),
        triangles=_no_triangles() if triangles is None else triangles,
        _correlations=_no_correlations() if correlations is None else correlations,
        _nodes=nodes,
    )


def with_degree_distribution(state: State, distribution: np.ndarray) -> State:
    """A copy that reports this distribution, in place of the grouped one of S and I."""
    return replace(state, _degrees=distribution)


def with_network_size(state: State, nodes: float) -> State:
    """A copy that stands for a network with this many nodes."""
    return replace(state, _nodes=nodes)


def with_even_opinions(state: State) -> State:
    """A state with the same degrees and size, whose opinions are random with n1 = ½."""
    return with_network_size(State.from_degrees(state.degree_distribution), network_size(state))


# Reading states. The first two are functions so that the fields need not become public.


def network_size(state: State) -> float:
    """The number of nodes N. It is infinite unless the state comes from a measured network."""
    return state._nodes  # noqa: SLF001


def edge_correlations(state: State) -> np.ndarray:
    """[s, t, f, g]: K_st, the correlations between the ends of edges. See `_edge_ends`."""
    return state._correlations  # noqa: SLF001


def occupied_classes(state: State) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """k [c], m [c] and the shares [s, c] of the classes that have nodes."""
    k, m = (abs(state.S) + abs(state.I)).nonzero()
    return k, m, np.array([np.ravel(state.S[k, m]), np.ravel(state.I[k, m])])


def grouped_distribution(state: State) -> np.ndarray:
    """The share of nodes in each row of S and I. On a full grid, it is the degree distribution."""
    return np.ravel((state.S + state.I).sum(1))


def largest_degree(state: State) -> int:
    """The degree at which the distribution ends, apart from a negligible tail."""
    from_the_top = np.maximum(grouped_distribution(state), state.degree_distribution)[::-1]
    has_nodes = np.cumsum(from_the_top) > NEGLIGIBLE_TAIL
    # A tail with very few nodes still counts if it adds to ⟨k²⟩, as hubs do.
    squares = from_the_top * np.arange(state.k_max + 1.0)[::-1] ** 2
    has_squares = np.cumsum(squares) > _NEGLIGIBLE_TAIL_OF_SQUARES * squares.sum()
    return int(np.sum(has_nodes | has_squares)) - 1


def transitivity(state: State) -> float:
    """Three times the triangles, over the connected triples."""
    triples = triples_per_node(state.degree_distribution)
    return max(float(ratio(3 * state.triangles.sum(), triples)), 0.0)
