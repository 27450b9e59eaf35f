"""The arch: the curve of steady states in the n1–l01 plane.

The arch is symmetric about n1 = ½. So we find its top there, follow it down to smaller n1 until it
ends, and mirror the result.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cvmnet._common.errors import InputError
from cvmnet.model import Model
from cvmnet.theory._critical import DECAYED_L01, bisect_threshold
from cvmnet.theory._degree_cautions import warn_if_k_max_is_reached
from cvmnet.theory._equations import Equations
from cvmnet.theory._integration import active_solution, rough_solution, steady_time
from cvmnet.theory._rho import estimate_rho
from cvmnet.theory._setup import DEFAULT_CLOSURE, build_equations, checked_start
from cvmnet.theory._solution import Solution
from cvmnet.theory._state import State, with_even_opinions
from cvmnet.theory._stiff import newton_steady_state
from cvmnet.theory._validity import warn_of_error_in_rho, warn_outside_measured_range

# The steps in n1 by which the arch is followed
_LARGEST_STEP = 0.05
_SMALLEST_STEP = 0.004  # once the end is closer than this, it is extrapolated
_LARGEST_PART_OF_REST = 0.6  # one step goes at most this part of the way to the end

# The arch of the `paper` closure
_PAPER_STARTS = 9
_TIME_BEFORE_DRIFT = 50.0

# Takes an initial share to the vector y of a start with random opinions.
_StartWithShare = Callable[[float], np.ndarray]


@dataclass(frozen=True, eq=False)
class Arch:
    """The steady states of one α and γ in the n1–l01 plane. Call it with n1 to get l01.

    Attributes:
        n1, l01: points from one end of the arch to the other. Without an arch, just (½, 0).
        rho: the estimate of the minority's share at consensus; ½ without an arch. It is where the
            arch's steep side would reach l01 = 0. The steady states themselves may go on in a low
            tail, down to `n1[0]`.
        top, end: the solutions at n1 = ½ and next to `n1[0]`. The latter's transitivity and degree
            distribution are the prediction for consensus.
    """

    n1: np.ndarray = field(repr=False)
    l01: np.ndarray = field(repr=False)
    rho: float
    top: Solution = field(repr=False)
    end: Solution = field(repr=False)

    @property
    def apex(self) -> float:
        """The l01 at n1 = ½, or 0 without an arch."""
        return float(self.l01[len(self.l01) // 2])

    def summary(self) -> dict[str, Any]:
        """The arch as a few plain values.

        Returns:
            A dict with `found`, `apex`, `rho`, and `c1` and `c2` of the least-squares parabola
            l01 = c₁ n1 (1 − n1) + c₂ through the whole arch. Without an arch, these two are NaN.
        """
        has_arch = len(self.n1) > 1
        c1 = c2 = np.nan
        if has_arch:
            n1 = np.linspace(self.n1[0], self.n1[-1], 101)
            c1, c2 = np.polyfit(n1 * (1 - n1), self(n1), 1)
        return {"found": has_arch, "apex": self.apex, "rho": self.rho, "c1": c1, "c2": c2}

    def __call__(self, n1: Any) -> Any:
        """Interpolate the arch.

        Args:
            n1: a number or an array.

        Returns:
            The arch's l01 there, or 0 beyond its ends.
        """
        # l01 is nearly linear in n1(1 − n1), which is the same on both halves of the arch.
        lower_half = slice(len(self.n1) // 2 + 1)
        products = self.n1 * (1 - self.n1)
        return np.interp(n1 * (1 - n1), products[lower_half], self.l01[lower_half])


def arch(
    model: Model,
    start: State | None = None,
    *,
    closure: str = DEFAULT_CLOSURE,
    k_max: int | None = None,
) -> Arch:
    """Follow the steady states from n1 = ½ down to the end of the arch.

    For γ > 0, the ``paper`` closure has a steady state only at n1 = ½. Its points are therefore
    those that several starts have reached at time 50, and its ρ is the smallest initial share from
    which a solution does not reach consensus.

    Args:
        model, closure, k_max: as in `solve`.
        start: as in `solve`, but its opinions and triangles play no part.

    Returns:
        An `Arch`. A `TheoryWarning` gives the measured error of its `rho`.

    Example:
        >>> import cvmnet
        >>> arch = cvmnet.theory.arch(cvmnet.Model(alpha=0.4), closure="conserving")
        >>> print(f"{arch.apex:.2f} {arch(0.3):.2f}")
        0.30 0.24
    """
    start = checked_start(start)
    result = trace_arch(model, start, closure, k_max)
    warn_outside_measured_range(model, with_even_opinions(start), closure)
    return result


def refuse_noise(model: Model) -> None:
    if model.noise:
        raise InputError(
            "with noise there is no arch, because noise pulls n1 to 1/2. Use steady_states "
            "(--steady-states) instead"
        )


def trace_arch(model: Model, start: State, closure: str, k_max: int | None) -> Arch:
    """`arch`, for a caller that has already warned of parameters outside the measured range."""
    even_start = with_even_opinions(start)
    equations = build_equations(model, even_start, closure, k_max)
    refuse_noise(model)

    def start_with_share(share: float) -> np.ndarray:
        return equations.vector(State.from_degrees(start.degree_distribution, share))

    top = rough_solution(equations, equations.start_vector, steady_time(closure), DECAYED_L01 / 10)
    warn_if_k_max_is_reached(top)
    if top.status == "consensus":
        return Arch(n1=np.array([0.5]), l01=np.zeros(1), rho=0.5, top=top, end=top)

    if closure == "paper":
        end_n1, states = _sample_drifting_solutions(equations, top.state, start_with_share)
    else:
        end_n1, states = _follow_steady_states(equations, top.state, start_with_share)

    # A solution of length 0 turns the lowest state into a `Solution`.
    end = rough_solution(equations, equations.vector(states[-1]), time=0.0)
    if not equations.has_triangles:
        # The steady transitivity of section S1 is the same at every n1.
        end.trajectory["transitivity"][:] = top.transitivity

    # The lower side of the arch, from its end up to the last point before the top.
    side = list(reversed(states[1:]))
    n1 = np.array([end_n1, *(state.n1 for state in side)])
    l01 = np.array([0, *(state.l01 for state in side)])
    rho = end_n1 if closure == "paper" else estimate_rho(np.r_[n1, 0.5], np.r_[l01, top.l01])
    warn_of_error_in_rho(rho, model, even_start, closure)
    return Arch(np.r_[n1, 0.5, 1 - n1[::-1]], np.r_[l01, top.l01, l01[::-1]], rho, top, end)


def _sample_drifting_solutions(
    equations: Equations, top: State, start_with_share: _StartWithShare
) -> tuple[float, list[State]]:
    """For the `paper` closure: the n1 at which the arch ends, and states from the top down."""

    def stays_active(share: float) -> bool:
        return active_solution(equations, start_with_share(share), DECAYED_L01) is not None

    end_n1 = bisect_threshold(stays_active, true_at=0.5, false_at=0)
    time = _TIME_BEFORE_DRIFT if equations.model.gamma > 0 else steady_time(equations.closure)
    states = [
        rough_solution(equations, start_with_share(share), time).state
        for share in np.linspace(0.5, end_n1, _PAPER_STARTS)[1:]
    ]
    states.sort(key=lambda state: state.n1, reverse=True)
    return end_n1, [top, *states]


def _follow_steady_states(
    equations: Equations, top: State, start_with_share: _StartWithShare
) -> tuple[float, list[State]]:
    """The n1 at which the arch ends, and the steady states from the top down to there.

    This is numerical continuation: each state is guessed from the two before it, and then corrected
    by Newton's method.
    """
    # The second state comes from integration. A low arch is narrow too, so it gets a short step.
    step_limit = min(_LARGEST_STEP, top.l01**0.5 / 8)
    while True:
        second = active_solution(equations, start_with_share(0.5 - step_limit), top.l01 / 4)
        if second is not None:
            break
        step_limit /= 2
        if step_limit < _SMALLEST_STEP:
            return 0.5 - step_limit, [top]

    states = [top, second.state]
    while True:
        previous, last = states[-2:]
        end_n1 = _extrapolated_end(previous, last)
        if last.n1 - end_n1 <= _SMALLEST_STEP:
            return end_n1, states

        step = min(step_limit, _LARGEST_PART_OF_REST * (last.n1 - end_n1))
        distance = step / (previous.n1 - last.n1)
        guess = equations.extrapolate(equations.vector(previous), equations.vector(last), distance)
        steady = newton_steady_state(equations, guess)
        if steady is not None:
            states.append(equations.state(steady))
            step_limit = min(1.5 * step_limit, _LARGEST_STEP)
        elif step > _SMALLEST_STEP:
            step_limit = step / 3
        else:
            # Even the smallest step fails. Integration tells whether the arch bends or breaks off.
            y = start_with_share(last.n1 - _SMALLEST_STEP)
            solution = active_solution(equations, y, last.l01 / 2)
            if solution is None:
                return last.n1 - _SMALLEST_STEP / 2, states
            states.append(solution.state)


def _extrapolated_end(previous: State, last: State) -> float:
    """The n1 at which l01 would reach 0 if it were linear in the product n1(1 − n1)."""
    previous_product = previous.n1 * (1 - previous.n1)
    last_product = last.n1 * (1 - last.n1)
    slope = (previous.l01 - last.l01) / (previous_product - last_product)
    end_product = max(last_product - last.l01 / slope, 0) if slope > 0 else 0
    return float(1 - np.sqrt(1 - 4 * end_product)) / 2
