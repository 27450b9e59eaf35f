"""The pairs (k, m) that the equations follow: all of them, or for large degrees a selection.

A node that lands between those is shared among the nearest, with weights that keep its k and its m
on average. So nodes, edges and l₀₁ = l₁₀ are conserved exactly on any grid. The degree
distribution is not, so it has an equation of its own in `_degrees`.
"""

import math

import numpy as np
from scipy import sparse

_EXACT = 20  # degrees, at the resolution 1
_GROWTH = 0.14  # from one degree of the grid to the next, likewise


class Grid:
    """`resolution` is None for every pair. Otherwise a higher one gives a finer grid.

    Every pair is kept at least up to the degree `exact`.
    """

    def __init__(self, k_max: int, resolution: float | None, exact: int = 0) -> None:
        exact = k_max if resolution is None else max(exact, round(_EXACT * resolution))
        levels = list(range(min(k_max, exact) + 1))
        rows = [np.arange(k + 1) for k in levels]
        while resolution and levels[-1] < k_max:
            # Nodes at k_max gain no edges, so that degree must not stand for those below it.
            k = min(round(levels[-1] * (1 + _GROWTH / resolution)), k_max - 1)
            k = max(k, levels[-1] + 1)
            # Steps of one binomial standard deviation, which are single neighbours near either end.
            angles = np.linspace(0, np.pi / 4, math.ceil(np.pi / 2 * math.sqrt(k) * resolution) + 1)
            half = np.floor(k * np.sin(angles) ** 2 + 1e-9).astype(int)
            levels.append(k)
            rows.append(np.unique(np.r_[0, 1, half, k - half, k - 1, k]))
        self.levels = np.array(levels)
        self.k, self.m = self.levels.repeat(list(map(len, rows))), np.concatenate(rows)
        self.is_full = len(self.k) == (k_max + 1) * (k_max + 2) // 2
        self._order = self._place(
            np.searchsorted(self.levels, self.k), self.m / np.maximum(self.k, 1)
        )

    @staticmethod
    def _place(level: np.ndarray, share: np.ndarray) -> np.ndarray:
        return 2.0 * level + share

    def shared(self, k: np.ndarray, m: np.ndarray) -> sparse.spmatrix:
        """[c, i]: the part of the pair i that goes to the class c. Pairs off the grid are lost."""
        (pair,) = np.nonzero((m >= 0) & (m <= k) & (k <= self.levels[-1]))
        count, k, m = len(k), k[pair], m[pair]
        upper = np.searchsorted(self.levels, k)
        lower = np.where(self.levels[upper] == k, upper, upper - 1)
        raised = (k - self.levels[lower]) / np.maximum(self.levels[upper] - self.levels[lower], 1)
        entries = []
        for level, part in ((lower, 1 - raised), (upper, raised)):
            below = (
                np.searchsorted(self._order, self._place(level, m / np.maximum(k, 1)), "right") - 1
            )
            above = np.minimum(below + 1, len(self.k) - 1)
            excess = m * self.levels[level] / np.maximum(k, 1) - self.m[below]
            further = excess / np.maximum(self.m[above] - self.m[below], 1)
            entries += [(part * (1 - further), below), (part * further, above)]
        weights, classes = map(np.concatenate, zip(*entries, strict=True))
        matrix = sparse.csr_matrix((weights, (classes, np.tile(pair, 4))), (len(self.k), count))
        matrix.eliminate_zeros()
        return matrix
