"""The critical point α_c, above which a solution decays to consensus."""

from collections.abc import Callable
from typing import Any

from cvmnet._common.errors import InputError
from cvmnet.model import Model
from cvmnet.theory._degree_cautions import warn_if_k_max_is_reached
from cvmnet.theory._integration import active_solution
from cvmnet.theory._setup import DEFAULT_CLOSURE, build_equations, checked_start
from cvmnet.theory._state import State
from cvmnet.theory._validity import warn_outside_measured_range

# A search takes a solution for decayed below this l01, which saves following it to consensus.
DECAYED_L01 = 3e-4
_BISECTION_WIDTH = 0.002


def alpha_c(
    gamma: float = 0.0,
    start: State | None = None,
    *,
    closure: str = DEFAULT_CLOSURE,
    k_max: int | None = None,
    **variant: Any,
) -> float:
    """Find the α above which the solution from `start` decays to consensus.

    Args:
        gamma: the model's γ.
        start, closure, k_max: as in `solve`.
        **variant: the model's `target` and `noise`.

    Returns:
        α_c, to within 0.001.
    """
    start = checked_start(start)
    if start.l01 == 0:
        raise InputError(
            "a start at consensus has no critical point. Use an initial_share (--initial-share) "
            "such as 0.5"
        )
    active_solutions = []

    def stays_active(alpha: float) -> bool:
        equations = build_equations(Model(alpha, gamma, **variant), start, closure, k_max)
        solution = active_solution(equations, equations.start_vector, DECAYED_L01 * start.l01)
        if solution is None:
            return False
        active_solutions.append(solution)
        return True

    critical = bisect_threshold(stays_active, true_at=0, false_at=1)
    warn_outside_measured_range(Model(critical, gamma, **variant), start, closure)
    if active_solutions:
        warn_if_k_max_is_reached(active_solutions[-1])  # the one nearest to α_c
    return critical


def bisect_threshold(condition: Callable[[float], bool], true_at: float, false_at: float) -> float:
    """The value between `true_at` and `false_at` at which `condition` changes, to within 0.001."""
    while abs(false_at - true_at) > _BISECTION_WIDTH:
        middle = (true_at + false_at) / 2
        if condition(middle):
            true_at = middle
        else:
            false_at = middle
    return (true_at + false_at) / 2
