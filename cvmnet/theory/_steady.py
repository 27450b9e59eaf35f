"""The steady states of a model with noise, and whether they are stable.

There are at most two. In the *active* state a share of the edges stays discordant. In the *split*
state l01 = 0: the discordant edges that one flip makes are gone before the next flip.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy import linalg

from cvmnet._common.errors import InputError
from cvmnet.model import Model
from cvmnet.theory._equations import Equations
from cvmnet.theory._integration import active_solution, integrate
from cvmnet.theory._setup import DEFAULT_CLOSURE, build_equations, checked_start
from cvmnet.theory._state import State, with_even_opinions
from cvmnet.theory._stiff import newton_steady_state
from cvmnet.theory._validity import warn_outside_measured_range

# The split state is perturbed by flipping this share of the nodes.
_FLIPPED_SHARE = 3e-6
# The perturbation is followed at these times, until it has grown or shrunk by this factor.
_PERTURBATION_TIMES = np.linspace(0, 20, 81)
_PERTURBATION_RANGE = 1000


@dataclass(frozen=True, eq=False)
class SteadyState:
    """A steady state of the master equations with noise.

    Attributes:
        n1, l01: the share of nodes with opinion 1, and the share of discordant edges.
        stable: whether every small perturbation dies away.
        growth: the growth rate of the least stable perturbation. It is below 0 if that dies away.
        state: the `State`, or None for l01 = 0, which any split network has.
    """

    n1: float
    l01: float
    stable: bool
    growth: float
    state: State | None = field(repr=False)

    def summary(self) -> dict[str, float]:
        """The steady state as plain values.

        Returns:
            A dict with `n1`, `l01`, `stable` and `growth`.
        """
        return {"n1": self.n1, "l01": self.l01, "stable": self.stable, "growth": self.growth}


def steady_states(
    model: Model,
    start: State | None = None,
    *,
    closure: str = DEFAULT_CLOSURE,
    k_max: int | None = None,
) -> list[SteadyState]:
    """Find the steady states of a model with noise, and their stability.

    Noise pulls n1 to ½, so of the arch only its top is left.

    Args:
        model: a model with `noise` above 0.
        start: as in `solve`, but its opinions and triangles play no part.
        closure, k_max: as in `solve`.

    Returns:
        The active state, with l01 above 0, if there is one. Then the split state, with l01 = 0.
    """
    start = checked_start(start)
    even_start = with_even_opinions(start)
    equations = build_equations(model, even_start, closure, k_max)
    y = equations.start_vector
    require_noise(model)
    warn_outside_measured_range(model, even_start, closure)

    states = []
    active = active_solution(equations, y, consensus_l01=10 * _FLIPPED_SHARE)
    if active is not None:
        states.append(_active_state(equations, active.state))
    growth = _growth_from_split(equations, start.degree_distribution)
    states.append(SteadyState(n1=0.5, l01=0.0, stable=growth < 0, growth=growth, state=None))
    return states


def require_noise(model: Model) -> None:
    if not model.noise:
        raise InputError(
            "without noise the steady states form a curve. Use arch (--arch) to find it, or give "
            "the model noise (--noise)"
        )


def _active_state(equations: Equations, rough_state: State) -> SteadyState:
    """Refine the end of a rough solution by Newton's method, and find its stability."""
    y = equations.vector(rough_state)
    refined = newton_steady_state(equations, y)
    if refined is not None:
        y = refined
    state = equations.state(y)
    growth = _leading_eigenvalue(equations, y)
    return SteadyState(state.n1, state.l01, stable=growth < 0, growth=growth, state=state)


def _leading_eigenvalue(equations: Equations, y: np.ndarray) -> float:
    """The largest real part of the Jacobian's eigenvalues, apart from the conserved directions."""
    # The solver's Jacobian is only approximate, so the full one is found by finite differences.
    step_sizes = 1e-6 * np.maximum(np.abs(y), 1e-2 * equations.scale(y))
    at_y = equations(y)
    differences = []
    for index, step_size in enumerate(step_sizes):
        perturbed = y.copy()
        perturbed[index] += step_size
        differences.append(equations(perturbed) - at_y)
    jacobian = np.array(differences).T / step_sizes

    # Noise changes n0 and n1, so only their sum is conserved.
    n0_row, n1_row, *other_rows = equations.conserved_rows()
    conserved = np.array([n0_row + n1_row, *other_rows])
    conserved = np.pad(conserved, ((0, 0), (0, len(y) - equations.share_count)))
    free_directions = linalg.null_space(conserved)
    return float(linalg.eigvals(free_directions.T @ jacobian @ free_directions).real.max())


def _growth_from_split(equations: Equations, degree_distribution: np.ndarray) -> float:
    """The exponential growth rate of l01, in two separate groups with a few flipped nodes each."""
    mostly_0 = equations.vector(State.from_degrees(degree_distribution, _FLIPPED_SHARE))
    mostly_1 = equations.vector(State.from_degrees(degree_distribution, 1 - _FLIPPED_SHARE))
    lowest_l01 = _FLIPPED_SHARE / _PERTURBATION_RANGE
    highest_l01 = _FLIPPED_SHARE * _PERTURBATION_RANGE
    y = (mostly_0 + mostly_1) / 2
    solution, _ = integrate(
        equations, y, _PERTURBATION_TIMES, tolerance=1e-7, consensus_l01=lowest_l01
    )

    time, l01 = solution.trajectory["time"], solution.trajectory["l01"]
    has_stayed_in_range = np.logical_and.accumulate((l01 > lowest_l01) & (l01 < highest_l01))
    time, l01 = time[has_stayed_in_range], l01[has_stayed_in_range]
    # In the second half, the faster modes have died away.
    second_half = slice(len(time) // 2, None)
    slope, _ = np.polyfit(time[second_half], np.log(l01[second_half]), 1)
    return float(slope)
