"""Integrate the master equations step by step, or find a steady state by Newton's method.

The equations are stiff, because nodes of high degree change much faster than the whole state.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse
from scipy.integrate import BDF

from cvmnet._common.errors import CvmnetError
from cvmnet.theory._bdf import Jacobian, LinearSolver, StiffProblem, bdf_solver
from cvmnet.theory._equations import Equations

_MAX_STEPS = 5000

# Newton's method
_NEWTON_STEPS_PER_NODE = 1e3  # the length of its implicit Euler step, in steps of the model
_MAX_JACOBIANS = 4
_MAX_ITERATIONS_PER_JACOBIAN = 12
_REQUIRED_CONTRACTION = 0.7  # a correction must be this much smaller than the one before
_CONVERGED = 1e-5  # the size of the last correction, as a share of the nodes
_LARGEST_L01_FACTOR = 3  # if l01 changes by more, the iteration has left the guess


@dataclass(frozen=True)
class _JacobianWithCounter:
    """A Jacobian with one more row and column, of zeros, for the count of steps per node."""

    jacobian: Jacobian

    def factorize(self, step: float) -> LinearSolver:
        solve = self.jacobian.factorize(step)
        return lambda b: np.append(solve(b[:-1]), b[-1])

    def to_matrix(self) -> np.ndarray | sparse.spmatrix:
        matrix = self.jacobian.to_matrix()
        if sparse.issparse(matrix):
            return sparse.block_diag([matrix, sparse.csc_matrix((1, 1))], format="csc")
        return linalg.block_diag(matrix, 0.0)


def solver_steps(
    equations: Equations, y: np.ndarray, end_time: float, tolerance: float
) -> Iterator[BDF]:
    """Yield the solver after each of its steps.

    The solver's vector is y with one more entry at the end: the model's steps per node so far.
    """

    def derivative(time: float, vector: np.ndarray) -> np.ndarray:
        return np.append(equations(vector[:-1]), equations.step_rate(vector[:-1]))

    def jacobian(time: float, vector: np.ndarray) -> Jacobian:
        return _JacobianWithCounter(equations.jacobian(vector[:-1]))

    atol = tolerance * np.append(equations.scale(y), 1)
    problem = StiffProblem(derivative, jacobian, np.append(y, 0), end_time, tolerance, atol)
    solver = bdf_solver(problem)
    for _ in range(_MAX_STEPS):
        try:
            # A trial step can overflow. The solver then rejects it.
            with np.errstate(over="ignore", invalid="ignore"):
                solver.step()
        except (RuntimeError, ValueError):  # the Jacobian is singular or not finite
            break
        if solver.status == "failed" or not np.isfinite(solver.y).all():
            break
        yield solver
        if solver.status == "finished":
            return
    model = equations.model
    raise CvmnetError(
        f"the solver failed at time {solver.t:.4g} (alpha {model.alpha:g}, gamma {model.gamma:g}, "
        f"closure {equations.closure}). Try a shorter time (--time), another k_max (--k-max) or "
        "another closure (--closure)"
    )


def newton_steady_state(equations: Equations, guess: np.ndarray) -> np.ndarray | None:
    """The steady state near `guess` with the same n1 and edges, or None if none is found.

    Each iteration is one very long implicit Euler step, as that keeps what the equations conserve.
    """
    y = guess
    step_rate = equations.step_rate(guess)
    lowest_rate = step_rate / _LARGEST_L01_FACTOR
    highest_rate = step_rate * _LARGEST_L01_FACTOR
    time_step = _NEWTON_STEPS_PER_NODE / step_rate
    for _ in range(_MAX_JACOBIANS):
        solve = equations.jacobian(y).factorize(time_step)
        previous_size = np.inf
        for _ in range(_MAX_ITERATIONS_PER_JACOBIAN):
            correction = solve(time_step * equations(y))
            size = np.abs(correction[: equations.share_count]).sum()
            is_converging = size < _REQUIRED_CONTRACTION * previous_size  # False for NaN too
            if not is_converging:
                break
            y = y + correction
            previous_size = size
            if not lowest_rate < equations.step_rate(y) < highest_rate:
                return None
            if size < _CONVERGED:
                return y
    return None
