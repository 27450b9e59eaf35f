"""The master equations with one closure, as a system dy/dt = f(y) for a solver."""

import math
from collections.abc import Callable
from functools import cached_property, partial

import numpy as np
from scipy import linalg

from cvmnet._common.checks import one_of, whole_number
from cvmnet._common.errors import InputError
from cvmnet.model import Model
from cvmnet.model._variants import refuse_variants, refuse_variants_without_theory
from cvmnet.theory._classes import cached_classes
from cvmnet.theory._clustered import clustered, join_extras, split_extras
from cvmnet.theory._degrees import (
    distribution_without_history,
    gain_and_loss_on_grid,
    sum_by_degree,
    with_mean_degree,
)
from cvmnet.theory._jacobian import SparsePlusLowRank, estimate_jacobian, moment_rows
from cvmnet.theory._state import (
    State,
    edge_correlations,
    largest_degree,
    network_size,
    occupied_classes,
    state_from_classes,
    with_degree_distribution,
)
from cvmnet.theory._tree_closures import conserving, paper

# A closure takes the classes, the model, the shares [s, c] and its own extra unknowns. It returns
# the rates of the moves [move, s, c], and the derivatives of the extra unknowns.
Closure = Callable[..., tuple[np.ndarray, np.ndarray]]
CLOSURES: dict[str, Closure] = {"paper": paper, "conserving": conserving, "clustered": clustered}

_LARGEST_K_MAX = 100_000
_DIFFERENCE_STEP = 1e-8

# Below these sizes, the solver judges the error of an unknown absolutely.
_SCALE_OF_SHARES = 1e-4
_SCALE_OF_EXTRAS = 1e-2
_HUB_DEGREE = 30  # above it, the scale shrinks with the degree, as few nodes hold many edges


class Equations:
    """The function f. Call it with a vector y to get dy/dt.

    y holds the shares [s, c] in a row. For `clustered`, the triangles and correlations follow.

    Args:
        model: the parameters of the rule.
        closure: a key of `CLOSURES`.
        k_max, resolution, complete_up_to: as for `Grid`.
        start: the first state. It supplies what y cannot hold: the number of nodes, and the
            degrees between those of the grid.
    """

    def __init__(
        self,
        model: Model,
        closure: str,
        k_max: int,
        resolution: float | None = None,
        complete_up_to: int = 0,
        start: State | None = None,
    ) -> None:
        _check_closure(model, closure)
        k_max = whole_number("k_max", k_max, 1)
        if k_max > _LARGEST_K_MAX:
            raise InputError(
                f"the largest k_max is {_LARGEST_K_MAX:,}, but this solution needs {k_max:,}. "
                "Use a start with smaller degrees"
            )
        self.model = model
        self.closure = closure
        self.start = start
        self.classes = cached_classes(k_max, resolution, complete_up_to)
        self.share_count = 2 * self.classes.size
        self.has_triangles = closure == "clustered"

        self._nodes = math.inf if start is None else network_size(start)
        self._closure = CLOSURES[closure]
        if self.has_triangles:
            self._closure = partial(self._closure, nodes=self._nodes)

        k, m = self.classes.k, self.classes.m
        ones, zeros = np.ones_like(k), np.zeros_like(k)
        self._always_conserved = np.block(
            [
                [ones, zeros],  # n0
                [zeros, ones],  # n1
                [k, k],  # the mean degree
                [m, m - k],  # l₀₁ − l₁₀
            ]
        )

    def __call__(self, y: np.ndarray) -> np.ndarray:
        shares, extras = self.split(y)
        move_rates, change_of_extras = self._closure(self.classes, self.model, shares, extras)
        return np.concatenate([self.classes.derivative(move_rates, shares), change_of_extras])

    def split(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The shares [s, c] and the closure's extra unknowns, as views of y."""
        return y[: self.share_count].reshape(2, -1), y[self.share_count :]

    # From a State to a vector, and back

    def vector(self, state: State) -> np.ndarray:
        """The y of a state."""
        self._check_that_k_max_covers(state)
        k, m, shares = occupied_classes(state)
        on_grid = (self.classes.grid.interpolation_matrix(k, m) @ shares.T).T.ravel()
        on_grid = on_grid / on_grid.sum()
        if not self.has_triangles:
            return on_grid
        return np.concatenate([on_grid, join_extras(state.triangles, edge_correlations(state))])

    @cached_property
    def start_vector(self) -> np.ndarray:
        """The y of `start`."""
        assert self.start is not None
        return self.vector(self.start)

    def grouped_state(self, y: np.ndarray) -> State:
        """The state of y, quickly. Its degree distribution is right only on a full grid."""
        shares, extras = self.split(y)
        classes = self.classes
        triangles, correlations = split_extras(extras) if self.has_triangles else (None, None)
        return state_from_classes(
            classes.k, classes.m, shares, classes.k_max, triangles, correlations, self._nodes
        )

    def state(self, y: np.ndarray) -> State:
        """The state of y, with the best degree distribution that y alone can give."""
        state = self.grouped_state(y)
        grid = self.classes.grid
        if grid.is_full:
            return state

        grid_distribution = self._grid_distribution(y)
        if self.start is not None and self._has_degrees_of_start(grid_distribution):
            distribution = self.start.degree_distribution[: state.k_max + 1]
            distribution = np.pad(distribution, (0, state.k_max + 1 - len(distribution)))
            return with_degree_distribution(state, distribution / distribution.sum())

        distribution = distribution_without_history(
            grid.degrees, np.abs(grid_distribution), self.gain_and_loss(y)
        )
        return with_degree_distribution(state, with_mean_degree(distribution, state.mean_degree))

    def _check_that_k_max_covers(self, state: State) -> None:
        k_max = self.classes.k_max
        degree = largest_degree(state)
        if degree <= k_max:
            return
        # Leaving out whole degrees keeps l₀₁ = l₁₀ only if the opinions are independent.
        is_correlated = state.triangles.any() or edge_correlations(state).any()
        keeps_some_edges = state.degree_distribution[1 : k_max + 1].any()
        if is_correlated or not keeps_some_edges:
            raise InputError(
                f"k_max = {k_max} is below the start's largest degree, {degree}. Raise k_max "
                "(--k-max), or leave it out"
            )

    def _grid_distribution(self, y: np.ndarray) -> np.ndarray:
        shares, _ = self.split(y)
        return sum_by_degree(self.classes, shares)

    def _has_degrees_of_start(self, grid_distribution: np.ndarray) -> bool:
        if self.model.alpha == 0:  # no edge ever moves
            return True
        at_start = self._grid_distribution(self.start_vector)
        return np.allclose(grid_distribution, at_start, rtol=0, atol=1e-12)

    # What solvers need beside f

    def step_rate(self, y: np.ndarray) -> float:
        """l₀₁ + l₁₀, which is the number of the model's steps per node and unit of time."""
        return float(self.classes.unlike.ravel() @ y[: self.share_count])

    def gain_and_loss(self, y: np.ndarray) -> np.ndarray:
        """The rates of gaining and losing edges, as `gain_and_loss_on_grid` gives them."""
        shares, _ = self.split(y)
        return gain_and_loss_on_grid(self.classes, shares, self._move_rates(y))

    def scale(self, y: np.ndarray) -> np.ndarray:
        """For each unknown, the size below which its error is judged absolutely."""
        hub_factor = np.maximum(self.classes.k / _HUB_DEGREE, 1) ** -1.0
        of_shares = _SCALE_OF_SHARES * np.tile(hub_factor, 2)
        of_extras = np.full(len(y) - self.share_count, _SCALE_OF_EXTRAS)
        return np.concatenate([of_shares, of_extras])

    def conserved_rows(self) -> np.ndarray:
        """[quantity, (s c)]: rows whose products with the shares are conserved, but for noise.

        They give n0, n1, ⟨k⟩ and l₀₁ − l₁₀. Without rewiring, the share of each degree follows.
        """
        if self.model.alpha > 0:
            return self._always_conserved
        has_degree = self.classes.grid.degrees[:, None] == self.classes.k
        return np.vstack([self._always_conserved, np.tile(has_degree, 2)])

    def jacobian(self, y: np.ndarray) -> SparsePlusLowRank:
        """An approximation of df/dy."""
        rate_matrix = self.classes.rate_matrix(self._move_rates(y))
        moments = moment_rows(self.classes, for_clustered=self.has_triangles)
        # With the last rows, the approximation conserves whatever the equations conserve.
        averages = np.vstack([moments, self._always_conserved @ rate_matrix])
        # Near consensus the rates change over smaller distances, so the step shrinks.
        difference_step = _DIFFERENCE_STEP * math.sqrt(abs(self.step_rate(y)) + 1e-12)
        return estimate_jacobian(self, y, rate_matrix, averages, difference_step)

    def extrapolate(self, previous: np.ndarray, last: np.ndarray, distance: float) -> np.ndarray:
        """A guess beyond two vectors. `distance` is in units of the distance between them."""
        y = last + distance * (last - previous)
        linear_shares = y[: self.share_count]

        # A straight line could make shares negative, so they are continued geometrically.
        previous_shares = np.maximum(previous[: self.share_count], 1e-30)
        last_shares = np.maximum(last[: self.share_count], 1e-30)
        shares = last_shares * np.clip(last_shares / previous_shares, 0.1, 10) ** distance

        # The smallest relative correction then puts the conserved quantities back on the line.
        conserved = self.conserved_rows()
        shortfall = conserved @ (linear_shares - shares)
        multipliers = linalg.lstsq((conserved * shares) @ conserved.T, shortfall, cond=1e-13)[0]
        y[: self.share_count] = shares + shares * (multipliers @ conserved)
        return y

    def _move_rates(self, y: np.ndarray) -> np.ndarray:
        move_rates, _ = self._closure(self.classes, self.model, *self.split(y))
        return move_rates


def _check_closure(model: Model, closure: str) -> None:
    """Raise an error unless the closure exists and covers the model's variants."""
    one_of("closure", closure, CLOSURES)
    refuse_variants_without_theory(vars(model))
    if closure == "paper":
        message = (
            "the paper's section S4 has no {}. Use the closure conserving or clustered (--closure)"
        )
        refuse_variants(vars(model), (), message)
