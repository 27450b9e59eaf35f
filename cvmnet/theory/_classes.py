"""The classes (k, m) of the master equations, and the moves of a node between them.

Throughout the package, s is the opinion of a node, t, u and v those of neighbours, and c a class.
Arrays have their axes in the order of their comment, so x[s, c] is S and I.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from cvmnet.model import Model
from cvmnet.theory._grid import Grid

SAME = np.eye(2)  # [s, t]: 1 if the opinions agree
OTHER = 1 - SAME

# A move changes (opinion, neighbours of opinion 0, neighbours of opinion 1) by these amounts.
MOVES = np.array(
    [
        (1, 0, 0),  # the node flips
        *[(0, -1, 1), (0, 1, -1)],  # a neighbour of opinion 0, 1 gives way to one of the other
        *[(0, -1, 0), (0, 0, -1)],  # it loses a neighbour of opinion 0, 1
        *[(0, 1, 0), (0, 0, 1)],  # it gains one
    ]
)
FLIP, SWAP, LOSE, GAIN = 0, slice(1, 3), slice(3, 5), slice(5, 7)


def ratio(above: np.ndarray, below: np.ndarray | float) -> np.ndarray:
    """above / below, or 0 where there is nothing to average over."""
    return above / np.where(below > 1e-30, below, np.inf)


class Pace(NamedTuple):
    """The rates at which a node copies or leaves one unlike neighbour, and flips by noise."""

    vote: float
    rewire: float
    noise: float


def pace(model: Model, classes: "Classes", x: np.ndarray) -> Pace:
    """Noise takes its share of the steps, and those come at the rate l₀₁ + l₁₀."""
    rest, steps = 1 - model.noise, float((classes.unlike * x).sum())
    return Pace(rest * (1 - model.alpha), rest * model.alpha, model.noise * steps)


def landing(model: Model, x: np.ndarray) -> np.ndarray:
    """[s, t]: the chance that a uniform legal partner for opinion s holds opinion t."""
    return SAME if model.target == "same" else np.tile(x.sum(1) / x.sum(), (2, 1))


class Classes:
    """The pairs (k, m) of a `Grid`, in a row."""

    def __init__(self, k_max: int, resolution: float | None = None, exact: int = 0) -> None:
        self.k_max, self.grid = k_max, Grid(k_max, resolution, exact)
        self.k, self.m = self.grid.k, self.grid.m
        self.size = len(self.k)
        self.neighbours = np.array([self.k - self.m, self.m], float)  # [t, c]
        self.unlike = self.neighbours[::-1]  # [s, c]
        self.besides = np.maximum(self.neighbours - SAME[..., None], 0)  # [t, u, c]: but one t
        self.room = (self.k < k_max).astype(float)  # [c]: can take another edge
        # What passes k_max is lost.
        shifts = [
            self.grid.shared(self.k + zeros + ones, self.m + ones) for _, zeros, ones in MOVES
        ]
        self._balance = sparse.hstack(
            [
                sparse.kron(OTHER if flip else SAME, shift) - sparse.identity(2 * self.size)
                for flip, shift in zip(MOVES[:, 0], shifts, strict=True)
            ],
            format="csr",
        )
        # [move, c]: the mean squared jump in m, which is 1 for a swap where every m is a class
        jumps = [self.m**2 @ x - 2 * self.m * (self.m @ x) + self.m**2 for x in shifts[SWAP]]
        self._excess = np.where(self.neighbours > 0, np.array(jumps) - 1, 0)

    def rates(
        self, pace: Pace, neighbour_unlike: np.ndarray, to_like: np.ndarray, gain: np.ndarray
    ) -> np.ndarray:
        """The rate [move, s, c] of each move, from the three things that a closure estimates.

        Args:
            neighbour_unlike: [s, t, c], how many unlike neighbours a neighbour of opinion t has.
            to_like: [s, c], the rate at which the node rewires to one of its own opinion.
            gain: [s, t, c], the rate at which nodes of opinion t rewire to it.
        """
        of_unlike = OTHER[..., None]
        swap = self.neighbours * (pace.vote * neighbour_unlike + pace.noise)
        swap = swap + of_unlike * to_like[:, None]
        lose = of_unlike * pace.rewire * self.neighbours
        flip = pace.vote * self.unlike[:, None] + pace.noise
        return np.concatenate([flip, swap, lose, gain], axis=1).swapaxes(0, 1)

    def _on_grid(self, rates: np.ndarray) -> np.ndarray:
        """A coarse grid's long jumps would spread m too fast, so opposite swaps partly cancel.

        That keeps m's drift, and its true variance wherever that needs no negative rate.
        """
        if self.grid.is_full:
            return rates
        swaps = rates[SWAP]
        surplus = (swaps * self._excess[:, None]).sum(0) / (self._excess.sum(0) + 2)
        cancelled = rates.copy()
        cancelled[SWAP] -= np.clip(surplus, 0, np.maximum(swaps.min(0), 0))
        return cancelled

    def change(self, rates: np.ndarray, x: np.ndarray) -> np.ndarray:
        """dx/dt: for each class, the flows in less the flows out."""
        return self._balance @ (self._on_grid(rates) * x).ravel()

    def generator(self, rates: np.ndarray) -> sparse.spmatrix:
        """The matrix that takes x to dx/dt while the rates stay as they are."""
        flows = [sparse.diags(rate.ravel()) for rate in self._on_grid(rates)]
        return self._balance @ sparse.vstack(flows)

    def spread(self, x: np.ndarray, arrivals: np.ndarray, weight: np.ndarray) -> np.ndarray:
        """Rates [s, t, c] in proportion to `weight` that add up to `arrivals` [s, t].

        Nodes at k_max get none, so that no edge is lost.
        """
        weight = weight * self.room
        total = (x[:, None] * weight).sum(-1)
        if (stuck := (total == 0) & (arrivals > 0)).any():  # all that have weight are at k_max
            weight = np.where(stuck[..., None], self.room, weight)
            total = (x[:, None] * weight).sum(-1)
        return ratio(arrivals, total)[..., None] * weight


classes = lru_cache(maxsize=8)(Classes)
