"""The classes (k, m) of the master equations, and the moves of a node between them.

This is the part that all closures share: the table of moves under "The equations" in
docs/theory.md. A closure only supplies three estimates for the rates of those moves.

Throughout the package, a comment such as [s, t, c] gives the axes of an array:

    s         the opinion of a node
    t, u, v   the opinions of neighbours
    c         a class: a degree k, with m neighbours of opinion 1
    move      a row of `MOVES`

The unknowns are `shares` [s, c], the share of all nodes that hold opinion s and are in class c.
They are x_s(n) in docs/theory.md, and S and I in the paper. A neighbour is *like* if it holds the
node's opinion, and *unlike* otherwise.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from cvmnet.model import Model
from cvmnet.theory._grid import Grid

SAME = np.eye(2)  # [s, t]: 1 if the opinions agree, else 0
OTHER = 1 - SAME  # [s, t]: 1 if they differ, else 0

# `array[OPINIONS, OPPOSITE]` picks the entries [s, 1 − s]. `array[::-1]` replaces s by 1 − s.
OPINIONS = [0, 1]
OPPOSITE = [1, 0]

# A move changes (opinion, neighbours of opinion 0, neighbours of opinion 1) by these amounts.
MOVES = np.array(
    [
        (1, 0, 0),  # FLIP: the node changes its opinion
        (0, -1, 1),  # SWAP: a neighbour of opinion 0 flips, or is replaced by one of opinion 1
        (0, 1, -1),  # SWAP: the reverse
        (0, -1, 0),  # LOSE: a neighbour of opinion 0 leaves
        (0, 0, -1),  # LOSE: a neighbour of opinion 1 leaves
        (0, 1, 0),  # GAIN: a neighbour of opinion 0 arrives
        (0, 0, 1),  # GAIN: a neighbour of opinion 1 arrives
    ]
)
FLIP = 0
SWAP = slice(1, 3)
LOSE = slice(3, 5)
GAIN = slice(5, 7)


def ratio(numerator: np.ndarray, denominator: np.ndarray | float) -> np.ndarray:
    """numerator / denominator, or 0 where the denominator vanishes, as in a mean over no nodes."""
    return numerator / np.where(denominator > 1e-30, denominator, np.inf)


class EventRates(NamedTuple):
    """The rates of the model's three events. Without noise they are 1 − α, α and 0."""

    vote: float  # a node copies one given unlike neighbour
    rewire: float  # a node cuts its edge to one given unlike neighbour
    noise: float  # a node flips by itself


def event_rates(model: Model, classes: "Classes", shares: np.ndarray) -> EventRates:
    """Noise takes its share of the steps, which come at the rate l₀₁ + l₁₀ per node."""
    step_rate = float((classes.unlike * shares).sum())
    return EventRates(
        vote=(1 - model.noise) * (1 - model.alpha),
        rewire=(1 - model.noise) * model.alpha,
        noise=model.noise * step_rate,
    )


def uniform_partner_chances(model: Model, shares: np.ndarray) -> np.ndarray:
    """[s, t]: the chance that a node of opinion s that rewires uniformly picks opinion t."""
    if model.target == "same":
        return SAME
    return np.tile(shares.sum(1) / shares.sum(), (2, 1))


class Classes:
    """The classes of a `Grid`, and the flows between them. The arguments are those of the grid.

    Attributes:
        k, m: [c], the degree and the number of neighbours of opinion 1.
        neighbors: [t, c], n_t, the number of neighbours of opinion t.
        unlike: [s, c], n_s̄, the number of unlike neighbours of a node of opinion s.
        other_neighbors: [t, u, c], a^t_u, the neighbours of opinion u if one of opinion t is
            left out.
    """

    def __init__(
        self, k_max: int, resolution: float | None = None, complete_up_to: int = 0
    ) -> None:
        self.k_max = k_max
        self.grid = Grid(k_max, resolution, complete_up_to)
        self.k = self.grid.k
        self.m = self.grid.m
        self.size = len(self.k)
        self.neighbors = np.array([self.k - self.m, self.m], float)
        self.unlike = self.neighbors[::-1]
        self.other_neighbors = np.maximum(self.neighbors - SAME[..., None], 0)
        self._can_gain_edge = (self.k < k_max).astype(float)  # [c]

        # For each move, [c after, c before]. A node that would pass k_max is lost.
        destinations = [
            self.grid.interpolation_matrix(self.k + zeros + ones, self.m + ones)
            for _, zeros, ones in MOVES
        ]
        # [(s c), (move s c)]: a flow adds to the class that it enters, and takes from its source.
        blocks = []
        for is_flip, destination in zip(MOVES[:, 0], destinations, strict=True):
            inflow = sparse.kron(OTHER if is_flip else SAME, destination)
            blocks.append(inflow - sparse.identity(2 * self.size))
        self._flows_to_change = sparse.hstack(blocks, format="csr")

        # [t, c]: by how much the mean squared jump in m of a swap exceeds its true value, 1.
        squared_jumps = [
            self.m**2 @ destination - 2 * self.m * (self.m @ destination) + self.m**2
            for destination in destinations[SWAP]
        ]
        self._excess_variance = np.where(self.neighbors > 0, np.array(squared_jumps) - 1, 0)

    def move_rates(
        self,
        events: EventRates,
        neighbor_unlike: np.ndarray,
        rewiring_to_like: np.ndarray,
        arrivals: np.ndarray,
    ) -> np.ndarray:
        """[move, s, c]: the rate of each move, from the three estimates of a closure.

        Args:
            events: the rates of voting, rewiring and noise.
            neighbor_unlike: [s, t, c], b_st, how many unlike neighbours a neighbour of opinion t
                has.
            rewiring_to_like: [s, c], r_s, the rate at which the node rewires to a like node.
            arrivals: [s, t, c], g_st, the rate at which nodes of opinion t rewire to it.
        """
        is_unlike = OTHER[..., None]
        flip = events.vote * self.unlike[:, None] + events.noise
        neighbor_flips = self.neighbors * (events.vote * neighbor_unlike + events.noise)
        swap = neighbor_flips + is_unlike * rewiring_to_like[:, None]
        lose = is_unlike * events.rewire * self.neighbors
        return np.concatenate([flip, swap, lose, arrivals], axis=1).swapaxes(0, 1)

    def derivative(self, move_rates: np.ndarray, shares: np.ndarray) -> np.ndarray:
        """[(s c)]: dx/dt, the flows into each class less the flows out of it."""
        flows = self._corrected_for_grid(move_rates) * shares
        return self._flows_to_change @ flows.ravel()

    def rate_matrix(self, move_rates: np.ndarray) -> sparse.spmatrix:
        """[(s c), (s c)]: the matrix that takes x to dx/dt while the rates stay as they are."""
        diagonals = [sparse.diags(rate.ravel()) for rate in self._corrected_for_grid(move_rates)]
        return self._flows_to_change @ sparse.vstack(diagonals)

    def distribute_arrivals(
        self, shares: np.ndarray, totals: np.ndarray, weights: np.ndarray
    ) -> np.ndarray:
        """[s, t, c]: rates in proportion to `weights`, whose flows add up to `totals` [s, t].

        Nodes at k_max get no arrivals, so that no edge is lost.
        """
        weights = weights * self._can_gain_edge
        weight_sums = (shares[:, None] * weights).sum(-1)
        # If all nodes that have weight are at k_max, the edges go to the others uniformly.
        has_no_taker = (weight_sums == 0) & (totals > 0)
        if has_no_taker.any():
            weights = np.where(has_no_taker[..., None], self._can_gain_edge, weights)
            weight_sums = (shares[:, None] * weights).sum(-1)
        return ratio(totals, weight_sums)[..., None] * weights

    def _corrected_for_grid(self, move_rates: np.ndarray) -> np.ndarray:
        """Lower both swap rates alike, as a coarse grid's long jumps would spread m too fast.

        That keeps the drift of m, and gives its true variance wherever no rate turns negative.
        """
        if self.grid.is_full:
            return move_rates
        swaps = move_rates[SWAP]
        excess = (swaps * self._excess_variance[:, None]).sum(0)
        reduction = excess / (self._excess_variance.sum(0) + 2)
        corrected = move_rates.copy()
        corrected[SWAP] -= np.clip(reduction, 0, np.maximum(swaps.min(0), 0))
        return corrected


# Searches solve the equations many times on the same classes, which are slow to build.
cached_classes = lru_cache(maxsize=8)(Classes)
