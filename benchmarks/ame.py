"""The solver of the master equations beside SciPy's RK45, as a Markdown table of processor time."""

from functools import partial
from typing import Any

from _tables import print_row, table
from _timing import timed
from scipy.integrate import RK45

from cvmnet import Model, theory
from cvmnet.theory._equations import Equations

MODEL = Model(0.4, 0.4)
END_TIME = 2000
K_MAX = 20
TOLERANCE = 1e-6


def final_l01_by_rk45(closure: str) -> float:
    """Solve the same equations with the same tolerances by RK45, and return the last l01."""
    equations = Equations(MODEL, closure, K_MAX)
    start = equations.vector(theory.State.poisson())
    absolute_tolerance = TOLERANCE * equations.scale(start)
    solver = RK45(
        lambda _time, y: equations(y), 0, start, END_TIME, rtol=TOLERANCE, atol=absolute_tolerance
    )
    while solver.status == "running":
        solver.step()
    return equations.state(solver.y).l01


def print_closure(closure: Any) -> None:
    solution, solve_seconds = timed(
        partial(
            theory.solve, MODEL, time=END_TIME, tolerance=TOLERANCE, closure=closure, k_max=K_MAX
        )
    )
    _, arch_seconds = timed(partial(theory.arch, MODEL, closure=closure))
    ratio = ""
    difference = ""
    if closure == "paper":  # RK45 would need many minutes for all three closures.
        l01, rk45_seconds = timed(partial(final_l01_by_rk45, closure))
        ratio = f"{rk45_seconds / solve_seconds:.0f}×"
        difference = f"{abs(solution.l01 - l01):.0e}"
    print_row(f"`{closure}`", f"{solve_seconds:.2f} s", f"{arch_seconds:.1f} s", ratio, difference)


def main() -> None:
    with table("The solver", "`solve`", "`arch`", "RK45 over `solve`", "their difference in l01"):
        for closure in ("paper", "conserving", "clustered"):
            print_closure(closure)


if __name__ == "__main__":
    main()
