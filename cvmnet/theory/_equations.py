"""A closure as a system dy/dt = f(y), with a Jacobian that is cheap to build and to factor."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import linalg, sparse

from cvmnet._common.checks import one_of, whole_number
from cvmnet._common.errors import InputError
from cvmnet.model import Model
from cvmnet.model._variants import refuse_variants, refuse_variants_without_theory
from cvmnet.theory._classes import SAME, classes
from cvmnet.theory._clustered import clustered
from cvmnet.theory._degrees import rates_on_grid, shares_on_grid, with_mean, without_history
from cvmnet.theory._ends import pack, unpack
from cvmnet.theory._state import LARGEST_FULL, State, from_points, poisson_reach
from cvmnet.theory._tree import conserving, paper

Closure = Callable[..., tuple[np.ndarray, np.ndarray]]
CLOSURES: dict[str, Closure] = {"paper": paper, "conserving": conserving, "clustered": clustered}

Jacobian = tuple[sparse.spmatrix, np.ndarray, np.ndarray]

_LARGEST_K_MAX = 100_000
_HUB = 30  # a degree
_NUDGE = 1e-8  # of a finite difference, and less near consensus


def choose_k_max(model: Model, start: State) -> int:
    """The start's degrees, those that uniform rewiring gives, and room for the hubs of γ."""
    if model.alpha == 0:
        return start._reach + 1
    reach = max(start._reach + 1, poisson_reach(start.mean_degree) + 1)
    room = model.gamma**2 * max(8 * start.mean_degree, reach / 2)
    return reach + math.ceil(max(room, reach / 5 * (reach > LARGEST_FULL)))


class Equations:
    """y holds S and I class by class; for `clustered`, then the triangles and correlations.

    `resolution` and `exact` are those of the `Grid`. `start` tells what y cannot hold: the number
    of nodes, and the degrees between those of the grid.
    """

    def __init__(
        self,
        model: Model,
        closure: str,
        k_max: int,
        resolution: float | None = None,
        exact: int = 0,
        start: State | None = None,
    ) -> None:
        one_of("closure", closure, CLOSURES)
        refuse_variants_without_theory(vars(model))
        if closure == "paper":
            refuse_variants(vars(model), (), "section S4 has no {}; take another closure")
        if (k_max := whole_number("k_max", k_max, 1)) > _LARGEST_K_MAX:
            raise InputError(f"the largest k_max is {_LARGEST_K_MAX:,}, and this needs {k_max:,}")
        self.model, self.closure, self.classes = model, closure, classes(k_max, resolution, exact)
        self._nodes = math.inf if start is None else start._nodes
        self._rates = (
            partial(clustered, nodes=self._nodes) if closure == "clustered" else CLOSURES[closure]
        )
        self._split = 2 * self.classes.size
        k, m, all_, none = self.classes.k, self.classes.m, self.classes.k**0, 0 * self.classes.k
        # n0, n1, ⟨k⟩ and l₀₁ − l₁₀
        self._conserved = np.block([[all_, none], [none, all_], [k, k], [m, m - k]])
        self.start = start

    def vector(self, state: State) -> np.ndarray:
        (k, m, held), k_max = state._points, self.classes.k_max
        # Cutting off whole degrees keeps l₀₁ = l₁₀ only if the opinions are independent.
        tied = state.triangles.any() or state._correlations.any()
        if state._reach > k_max and (tied or not state.degree_distribution[1 : k_max + 1].any()):
            raise InputError(
                f"k_max = {k_max} is below the start's largest degree, {state._reach}; raise it"
            )
        x = (self.classes.grid.shared(k, m) @ held.T).T.ravel()
        more = [state.triangles, pack(state._correlations)] if self.closure == "clustered" else []
        return np.concatenate([x / x.sum(), *more])

    def grouped_state(self, y: np.ndarray) -> State:
        """Quick, but its degree distribution and transitivity are right only on a full grid."""
        (x, more), grid = self._parts(y), self.classes.grid
        further = (more[:4].copy(), unpack(more[4:])) if len(more) else ()
        state = State(*from_points(grid.k, grid.m, x, self.classes.k_max), *further)
        return replace(state, _nodes=self._nodes)

    def state(self, y: np.ndarray) -> State:
        state, grid = self.grouped_state(y), self.classes.grid
        if grid.is_full:
            return state
        shares = self._shares_on_grid(y)
        if self.start is not None and self._has_degrees_of(self.start, shares):
            degrees = self.start.degree_distribution[: state.k_max + 1]
            degrees = np.pad(degrees, (0, state.k_max + 1 - len(degrees)))
            return replace(state, _degrees=degrees / degrees.sum())
        degrees = without_history(grid.levels, np.abs(shares), self.degree_rates(y))
        return replace(state, _degrees=with_mean(degrees, state.mean_degree))

    def _shares_on_grid(self, y: np.ndarray) -> np.ndarray:
        return shares_on_grid(self.classes, self._parts(y)[0])

    def _has_degrees_of(self, start: State, shares: np.ndarray) -> bool:
        if self.model.alpha == 0:  # no edge ever moves
            return True
        return np.allclose(shares, self._shares_on_grid(self.vector(start)), rtol=0, atol=1e-12)

    def degree_rates(self, y: np.ndarray) -> np.ndarray:
        """The rates of gaining and losing edges, at each degree of the grid."""
        x, more = self._parts(y)
        rates, _ = self._rates(self.classes, self.model, x, more)
        return rates_on_grid(self.classes, x, rates)

    def discordant(self, y: np.ndarray) -> float:
        """l₀₁ + l₁₀, which is also the number of steps per node and unit of time."""
        return float(self.classes.unlike.ravel() @ y[: self._split])

    def scale(self, y: np.ndarray) -> np.ndarray:
        """The size below which a variable's error is judged absolutely."""
        few_hubs = np.tile(np.maximum(self.classes.k / _HUB, 1) ** -1.0, 2)  # which hold many edges
        return np.r_[1e-4 * few_hubs, np.full(len(y) - self._split, 1e-2)]

    def conserved(self) -> np.ndarray:
        """Rows over S and I. Without rewiring, every degree is kept too."""
        degrees = np.tile(self.classes.grid.levels[:, None] == self.classes.k, 2)
        return self._conserved if self.model.alpha else np.vstack([self._conserved, degrees])

    def extrapolate(self, before: np.ndarray, last: np.ndarray, by: float) -> np.ndarray:
        """A guess beyond two states, in which what is conserved goes on in a straight line."""
        y = last + by * (last - before)
        old, new = (np.maximum(each[: self._split], 1e-30) for each in (before, last))
        x = new * np.clip(new / old, 0.1, 10) ** by  # stays positive
        kept = self.conserved()
        missing = kept @ (y[: self._split] - x)
        y[: self._split] = x + x * (linalg.lstsq((kept * x) @ kept.T, missing, 1e-13)[0] @ kept)
        return y

    def _parts(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return y[: self._split].reshape(2, -1), y[self._split :]

    def __call__(self, y: np.ndarray) -> np.ndarray:
        x, more = self._parts(y)
        rates, more_change = self._rates(self.classes, self.model, x, more)
        return np.concatenate([self.classes.change(rates, x), more_change])

    def jacobian(self, y: np.ndarray) -> Jacobian:
        """A sparse A and thin U and M, with df/dy close to A + UM.

        A moves nodes between classes at fixed rates. The rates answer to y only through a few
        averages M y, and U is that answer, by finite differences.
        """
        x, more = self._parts(y)
        rates, _ = self._rates(self.classes, self.model, x, more)
        moves = self.classes.generator(rates)

        k, m, order = 1.0 * self.classes.k, 1.0 * self.classes.m, 5 if len(more) else 3
        powers = [(k - m) ** i * m**j for i in range(order + 1) for j in range(order + 1 - i)]
        if len(more):  # products of two features, which may be shares of the degree
            powers = list(powers / np.maximum(k, 1) ** 2)
        # With these among the averages, A + UM conserves whatever the equations conserve.
        averages = np.vstack([np.kron(SAME, [k**0, *powers]), self._conserved @ moves])

        # Nudge each class in proportion to its mass, along directions that are orthonormal.
        root = np.sqrt(np.abs(x.ravel()) + 1e-20)
        lengths = np.linalg.norm(averages * root, axis=1, keepdims=True)
        basis = linalg.orth((averages * root / (lengths + 1e-300)).T, rcond=1e-10).T
        nudges, M = (linalg.block_diag(basis * root**p, np.eye(len(more))) for p in (1, -1))

        A = sparse.block_diag([moves, sparse.csr_matrix((len(more),) * 2)], format="csc")
        change = self(y)
        size = _NUDGE * math.sqrt(abs(self.discordant(y)) + 1e-12)
        answers = np.array([self(y + size * nudge) - change for nudge in nudges]) / size
        return A, answers.T - A @ nudges.T, M
