"""Stiff integration and Newton's method for a Jacobian that is sparse plus low rank."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy import linalg, sparse
from scipy.integrate import BDF
from scipy.sparse.linalg import splu

from cvmnet._common.errors import CvmnetError
from cvmnet.theory._equations import Equations, Jacobian

_MAX_STEPS = 5000


def _inverse(jacobian: Jacobian, step: float) -> Callable[[np.ndarray], np.ndarray]:
    """Applies the inverse of 1 − step (A + UM), by Woodbury's identity."""
    A, U, M = jacobian
    local = splu(sparse.identity(A.shape[0], format="csc") - step * A)
    Z = local.solve(step * U)
    small = linalg.lu_factor(np.eye(len(M)) - M @ Z)

    def apply(b: np.ndarray) -> np.ndarray:
        x = local.solve(b)
        return x + Z @ linalg.lu_solve(small, M @ x, check_finite=False)

    return apply


class _Solver(BDF):
    """SciPy's BDF with our linear algebra. Its vector is y, then the steps per node."""

    def __init__(self, equations: Equations, y: np.ndarray, time: float, tolerance: float) -> None:
        super().__init__(
            lambda _, z: np.append(equations(z[:-1]), equations.discordant(z)),
            0,
            np.append(y, 0),
            time,
            rtol=tolerance,
            atol=tolerance * np.append(equations.scale(y), 1),
            jac=sparse.identity(len(y) + 1),
        )
        self._equations = equations
        # BDF asks for lu(I − step × J). With I = 0 and J = −1, that tells us the step.
        self.I, self.J, self.jac = 0.0, self._linearise(0, self.y), self._linearise
        self.lu = lambda step: _inverse(self._jacobian, step)
        self.solve_lu = lambda inverse, b: np.append(inverse(b[:-1]), b[-1])

    def _linearise(self, _: float, z: np.ndarray) -> float:
        self._jacobian = self._equations.jacobian(z[:-1])
        return -1.0


def integrate(equations: Equations, y: np.ndarray, time: float, tolerance: float) -> Iterator[BDF]:
    """Yield the solver after each step."""
    solver = _Solver(equations, y, time, tolerance)
    for _ in range(_MAX_STEPS):
        try:
            with np.errstate(over="ignore", invalid="ignore"):  # in trial steps, which it rejects
                solver.step()
        except (RuntimeError, ValueError):  # a Jacobian that is singular or not finite
            break
        if solver.status == "failed" or not np.isfinite(solver.y).all():
            break
        yield solver
        if solver.status == "finished":
            return
    model = equations.model
    raise CvmnetError(
        f"the solver failed at time {solver.t:.4g} (alpha {model.alpha:g}, gamma {model.gamma:g}, "
        f"closure {equations.closure}); try a shorter time, another k_max or another closure"
    )


def settle(equations: Equations, y: np.ndarray) -> np.ndarray | None:
    """The steady state near y with the same n1 and edges, or None if Newton's method strays.

    Each iteration is one very long implicit Euler step, as that keeps what the equations conserve.
    """
    expected = equations.discordant(y)
    step = 1e3 / expected
    for _ in range(4):
        inverse, last = _inverse(equations.jacobian(y), step), np.inf
        for _ in range(12):
            correction = inverse(step * equations(y))
            length = np.abs(correction[: 2 * equations.classes.size]).sum()
            if not length < 0.7 * last:
                break
            y, last = y + correction, length
            if not expected / 3 < equations.discordant(y) < 3 * expected:
                return None
            if length < 1e-5:
                return y
    return None
