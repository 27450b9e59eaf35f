"""Solve the master equations over time. Start here to read the package."""

import numpy as np
from numpy.typing import ArrayLike

from cvmnet._common.checks import positive
from cvmnet._common.errors import InputError, TheoryWarning
from cvmnet._common.warnings import warn
from cvmnet.model import Model
from cvmnet.model._cautions import warn_of_consensus, warn_that_l01_zero_is_not_final
from cvmnet.theory._degree_cautions import (
    warn_if_k_max_is_reached,
    warn_of_large_hubs,
    warn_of_missing_hubs,
    warn_of_wandering_n1,
)
from cvmnet.theory._integration import PAPER_TIME, integrate, steady_time
from cvmnet.theory._setup import DEFAULT_CLOSURE, build_equations, checked_start
from cvmnet.theory._solution import Solution
from cvmnet.theory._state import State
from cvmnet.theory._validity import warn_outside_measured_range

_DEFAULT_ROWS = 256
_NOTABLE_DRIFT = 1e-3


def solve(
    model: Model,
    start: State | None = None,
    *,
    time: float | ArrayLike = PAPER_TIME,
    closure: str = DEFAULT_CLOSURE,
    k_max: int | None = None,
    tolerance: float = 1e-6,
) -> Solution:
    """Integrate the approximate master equations, in the simulation's `time`.

    Args:
        model: the parameters of the rule.
        start: by default the paper's, `State.poisson(4, 0.5)`, which is an infinite network.
            From `State.from_graph`, the transitivity includes the triangles that rewiring closes
            by chance in a network of that size.
        time: when to stop, or the increasing times at which the trajectory gets its rows. At
            consensus the trajectory ends early, with a row for that moment.
        closure: ``paper``, ``conserving`` or ``clustered``.
        k_max: the largest degree. By default it is chosen from the start and γ. Degrees far above
            the mean are grouped into bins, unless you give a k_max of 150 or less.
        tolerance: the solver's relative tolerance.

    Returns:
        A `Solution`. A `TheoryWarning` says where it may be far from a simulation.

    Example:
        >>> import cvmnet
        >>> model = cvmnet.Model(alpha=0.4)
        >>> solution = cvmnet.theory.solve(model, time=100, closure="conserving")
        >>> round(solution.l01, 2)
        0.3
    """
    if not 1e-11 <= positive("tolerance", tolerance) <= 1e-3:
        raise InputError(f"tolerance must be from 1e-11 to 0.001, not {tolerance:g}")
    start = checked_start(start)
    equations = build_equations(model, start, closure, k_max)
    y = equations.start_vector
    times = _row_times(time)
    warn_outside_measured_range(model, start, closure)

    solution, degree_history = integrate(equations, y, times, tolerance)

    if model.noise and solution.status == "consensus":
        warn_that_l01_zero_is_not_final("the solution")
    elif solution.start.l01 == 0:
        warn_of_consensus("so the equations have nothing to solve")
    warn_if_k_max_is_reached(solution)
    warn_of_missing_hubs(model, closure)
    warn_of_large_hubs(model, start)
    warn_of_wandering_n1(
        model, solution.start, degree_history.steps_per_node, degree_history.variances
    )
    _warn_of_drift(solution)
    return solution


def steady_state(
    model: Model,
    start: State | None = None,
    *,
    closure: str = DEFAULT_CLOSURE,
    k_max: int | None = None,
) -> Solution:
    """Solve until nothing changes: until l01 settles on the arch, or reaches 0.

    The ``paper`` closure drifts for ever, so it is read at time 2000, as in the paper.

    Args:
        model, start, closure, k_max: as in `solve`.

    Returns:
        A `Solution`, whose `state` is the steady state.
    """
    return solve(model, start, time=steady_time(closure), closure=closure, k_max=k_max)


def _row_times(time: float | ArrayLike) -> np.ndarray:
    """The times of the trajectory's rows, from the argument `time` of `solve`."""
    times = np.asarray(time)
    if not _are_valid_times(times):
        raise InputError(
            "time must be a number from 0 to 1e9, or an increasing list of such numbers"
        )
    if times.ndim == 1:
        return times.astype(float)
    # The rows are evenly spaced up to about time 0.1, while the solution moves fast, and
    # geometrically from then on. The last one is added by itself, so that it is exact.
    earlier = 0.1 * np.expm1(np.linspace(0, np.log1p(10 * times), _DEFAULT_ROWS)[:-1])
    return np.unique(np.r_[earlier, times])


def _are_valid_times(times: np.ndarray) -> bool:
    if times.dtype.kind not in "iuf" or times.ndim > 1 or times.size == 0:
        return False
    return bool(np.all((times >= 0) & (times <= 1e9)) and np.all(np.diff(times.flat) > 0))


def _warn_of_drift(solution: Solution) -> None:
    drift = solution.drift
    if solution.model.noise:
        drift["n1"] = 0  # noise is meant to move it
    if max(abs(change) for change in drift.values()) > _NOTABLE_DRIFT:
        warn(
            f"the {solution.closure} closure does not conserve what the model does: n1 drifted by "
            f"{drift['n1']:+.3g} and the mean degree by {drift['mean_degree']:+.3g}",
            TheoryWarning,
        )
