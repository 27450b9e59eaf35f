"""The classes (k, m) that get an equation: all of them, or a selection where degrees are large.

A class holds the nodes of degree k that have m neighbours of opinion 1. A node that lands between
the classes of the grid is divided among the nearest ones, with weights that keep its k and its m on
average. So nodes, edges and l₀₁ = l₁₀ are conserved exactly on any grid. The degree distribution is
not, so it has an equation of its own in `_degrees`. See "Hubs" in docs/theory.md.
"""

import math

import numpy as np
from scipy import sparse

# At the resolution 1, the grid has every class up to this degree, ...
_COMPLETE_UP_TO = 20
# ... and from there on each degree is larger than the one before by this share.
_DEGREE_GROWTH = 0.14


class Grid:
    """The chosen classes, sorted by k and then by m.

    Args:
        k_max: the largest degree.
        resolution: None to have every class. Otherwise a higher number gives a finer grid.
        complete_up_to: the grid has every class at least up to this degree.

    Attributes:
        degrees: the degrees on the grid, in increasing order.
        k, m: [c], the degree of each class and its number of neighbours of opinion 1.
        is_full: whether the grid has every class up to k_max.
    """

    def __init__(self, k_max: int, resolution: float | None, complete_up_to: int = 0) -> None:
        if resolution is None:
            complete_up_to = k_max
        else:
            complete_up_to = max(complete_up_to, round(_COMPLETE_UP_TO * resolution))
        degrees = list(range(min(k_max, complete_up_to) + 1))
        m_by_degree = [np.arange(k + 1) for k in degrees]
        while resolution is not None and degrees[-1] < k_max:
            degrees.append(_next_degree(degrees[-1], k_max, resolution))
            m_by_degree.append(_selected_m(degrees[-1], resolution))

        self.degrees = np.array(degrees)
        self.k = self.degrees.repeat([len(values) for values in m_by_degree])
        self.m = np.concatenate(m_by_degree)
        self.is_full = len(self.k) == (k_max + 1) * (k_max + 2) // 2
        self._sort_keys = _sort_key(np.searchsorted(self.degrees, self.k), self.k, self.m)

    def interpolation_matrix(self, k: np.ndarray, m: np.ndarray) -> sparse.spmatrix:
        """[c, i]: the part of the pair (k[i], m[i]) that goes to the class c.

        Each pair is divided between the two nearest degrees, and at each of these between the two
        nearest m. A pair that is impossible, or beyond k_max, gets an empty column.
        """
        shape = len(self.k), len(k)
        (columns,) = np.nonzero((m >= 0) & (m <= k) & (k <= self.degrees[-1]))
        k, m = k[columns], m[columns]

        upper_row = np.searchsorted(self.degrees, k)
        lower_row = np.where(self.degrees[upper_row] == k, upper_row, upper_row - 1)
        degree_gap = np.maximum(self.degrees[upper_row] - self.degrees[lower_row], 1)
        upper_part = (k - self.degrees[lower_row]) / degree_gap

        weights, targets = [], []
        for row, part in ((lower_row, 1 - upper_part), (upper_row, upper_part)):
            below = np.searchsorted(self._sort_keys, _sort_key(row, k, m), side="right") - 1
            above = np.minimum(below + 1, len(self.k) - 1)
            scaled_m = m * self.degrees[row] / np.maximum(k, 1)  # the same m/k at this degree
            above_part = (scaled_m - self.m[below]) / np.maximum(self.m[above] - self.m[below], 1)
            weights += [part * (1 - above_part), part * above_part]
            targets += [below, above]

        positions = np.concatenate(targets), np.tile(columns, len(targets))
        matrix = sparse.csr_matrix((np.concatenate(weights), positions), shape)
        matrix.eliminate_zeros()
        return matrix


def _next_degree(degree: int, k_max: int, resolution: float) -> int:
    grown = round(degree * (1 + _DEGREE_GROWTH / resolution))
    # Nodes at k_max gain no edges, so that degree must not stand for those below it.
    return max(min(grown, k_max - 1), degree + 1)


def _selected_m(k: int, resolution: float) -> np.ndarray:
    """Values of m about one binomial standard deviation apart, and so closer near 0 and k.

    With m = k sin²θ, that standard deviation is the same step in the angle θ everywhere.
    """
    count = math.ceil(np.pi / 2 * math.sqrt(k) * resolution) + 1
    angles = np.linspace(0, np.pi / 4, count)
    # The small addition keeps rounding error from pushing a whole number down by one.
    lower_half = np.floor(k * np.sin(angles) ** 2 + 1e-9).astype(int)
    return np.unique(np.r_[0, 1, lower_half, k - lower_half, k - 1, k])


def _sort_key(row: np.ndarray, k: np.ndarray, m: np.ndarray) -> np.ndarray:
    """One number that orders pairs by their row in `Grid.degrees`, and then by m/k."""
    return 2.0 * row + m / np.maximum(k, 1)
