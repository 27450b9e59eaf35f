"""The master equations' solver against SciPy's RK45, as a Markdown table of CPU seconds."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from _turns import print_row, table
from scipy.integrate import RK45

from cvmnet import Model, theory
from cvmnet.theory._equations import Equations

MODEL, TIME, K_MAX, TOLERANCE = Model(0.4, 0.4), 2000, 20, 1e-6


def explicit(closure: str) -> float:
    """The last l01, from the same right-hand side and the same tolerances."""
    equations = Equations(MODEL, closure, K_MAX)
    y = equations.vector(theory.State.poisson())
    absolute = TOLERANCE * equations.scale(y)
    solver = RK45(lambda _, y: equations(y), 0, y, TIME, rtol=TOLERANCE, atol=absolute)
    while solver.status == "running":
        solver.step()
    return equations.state(solver.y).l01


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    start = time.process_time()
    return work(), time.process_time() - start


def main() -> None:
    columns = "`solve`", "`arch`", "RK45 over `solve`", "their difference in l01"
    with table("The solver", *columns):
        for closure in ("paper", "conserving", "clustered"):
            how: dict[str, Any] = {"closure": closure, "k_max": K_MAX}
            ours, fast = timed(partial(theory.solve, MODEL, time=TIME, tolerance=TOLERANCE, **how))
            _, arch = timed(partial(theory.arch, MODEL, closure=closure))
            against = "", ""
            if closure == "paper":  # RK45 needs many minutes for all
                l01, slow = timed(partial(explicit, closure))
                against = f"{slow / fast:.0f}×", f"{abs(ours.l01 - l01):.0e}"
            print_row(f"`{closure}`", f"{fast:.2f} s", f"{arch:.1f} s", *against)


if __name__ == "__main__":
    main()
