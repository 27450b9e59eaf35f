"""SciPy's BDF solver with faster linear algebra. No other module touches SciPy's internals.

At each step, BDF solves linear systems (1 − hJ) x = b, where J is the Jacobian and h is in
proportion to the step size. Our Jacobians have a structure that makes this cheap, but BDF's
documented interface accepts only a general matrix. So we overwrite five undocumented attributes of
the solver. A new SciPy could change their meaning, so the trick is first tried on a small problem.
If it fails there, we warn and use the documented interface.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, Protocol

import numpy as np
import scipy
from scipy import sparse
from scipy.integrate import BDF

from cvmnet._common.errors import PerformanceWarning
from cvmnet._common.warnings import warn

LinearSolver = Callable[[np.ndarray], np.ndarray]


class Jacobian(Protocol):
    """The Jacobian J at one point. An approximate one costs steps, but no accuracy."""

    def factorize(self, step: float) -> LinearSolver:
        """A function that takes b to the solution x of (1 − step J) x = b."""

    def to_matrix(self) -> np.ndarray | sparse.spmatrix:
        """J in a form that SciPy's documented interface accepts."""


@dataclass(frozen=True)
class StiffProblem:
    """dy/dt = derivative(t, y), from y = start at time 0 to `end_time`, with SciPy's tolerances."""

    derivative: Callable[[float, np.ndarray], np.ndarray]
    jacobian: Callable[[float, np.ndarray], Jacobian]
    start: np.ndarray
    end_time: float
    rtol: float
    atol: float | np.ndarray


def bdf_solver(problem: StiffProblem) -> BDF:
    """A solver that is ready for its first step."""
    if _fast_solver_works():
        return _fast_solver(problem)
    warn(
        f"the fast solver for the master equations does not work with SciPy {scipy.__version__}, "
        "so a slower one of the same accuracy is used. To get the speed back, update cvmnet or "
        "install an older SciPy",
        PerformanceWarning,
    )
    return _documented_solver(problem)


def _new_solver(problem: StiffProblem, jac: Any) -> BDF:
    return BDF(
        problem.derivative,
        0,
        problem.start,
        problem.end_time,
        rtol=problem.rtol,
        atol=problem.atol,
        jac=jac,
    )


def _documented_solver(problem: StiffProblem) -> BDF:
    return _new_solver(problem, lambda time, y: problem.jacobian(time, y).to_matrix())


def _fast_solver(problem: StiffProblem) -> BDF:
    """A solver that leaves its linear systems to `Jacobian.factorize`.

    BDF computes `factors = lu(I − h * J)` and `x = solve_lu(factors, b)`, and it renews its
    Jacobian by `J = jac(t, y)`. We give it the numbers 0 and −1 for I and J, so that `lu` receives
    just h, and keep the real Jacobian here.
    """
    placeholder = sparse.identity(len(problem.start))
    solver = _new_solver(problem, placeholder)
    jacobian = problem.jacobian(0, solver.y)

    def renew_jacobian(time: float, y: np.ndarray) -> float:
        nonlocal jacobian
        jacobian = problem.jacobian(time, y)
        return -1.0

    solver.I = 0.0
    solver.J = -1.0
    solver.jac = renew_jacobian
    solver.lu = lambda step: jacobian.factorize(step)
    solver.solve_lu = lambda solve, b: solve(b)
    return solver


# The check at run time


@dataclass(frozen=True)
class _DiagonalJacobian:
    diagonal: np.ndarray

    def factorize(self, step: float) -> LinearSolver:
        return lambda b: b / (1 - step * self.diagonal)

    def to_matrix(self) -> np.ndarray:
        return np.diag(self.diagonal)


# dy/dt = −r y² is nonlinear, so the solver must renew its Jacobian within the trial's steps.
_TRIAL_RATES = np.array([1.0, 1000.0])
_TRIAL_STEPS = 12
_TRIAL = StiffProblem(
    derivative=lambda time, y: -_TRIAL_RATES * y**2,
    jacobian=lambda time, y: _DiagonalJacobian(-2 * _TRIAL_RATES * y),
    start=np.ones(2),
    end_time=1e6,
    rtol=0.1,
    atol=1e-6,
)


@cache
def _fast_solver_works() -> bool:
    """Whether the fast solver takes the same steps as the documented one, on a small problem.

    The steps depend on the Jacobian, so they differ if SciPy ignores or misreads our attributes.
    """
    expected = _trial_steps(_documented_solver(_TRIAL))
    try:
        with np.errstate(all="ignore"):
            actual = _trial_steps(_fast_solver(_TRIAL))
    except Exception:  # a changed SciPy can fail in any way
        return False
    return np.allclose(actual, expected, rtol=1e-8, atol=0)


def _trial_steps(solver: BDF) -> np.ndarray:
    """The time and the solution after each of the first steps."""
    rows = []
    for _ in range(_TRIAL_STEPS):
        solver.step()
        rows.append([solver.t, *solver.y])
    return np.array(rows)
