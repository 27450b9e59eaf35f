"""Warn where the error of the master equations has not been measured."""

from cvmnet._errors import TheoryWarning
from cvmnet._warnings import warn
from cvmnet.model import Model
from cvmnet.theory._state import State


def warn_outside_measured_range(model: Model, start: State, closure: str) -> None:
    """Give one TheoryWarning that names all that lies outside the range of docs/closures.md."""
    outside = []
    if model.gamma > 0.7:
        outside.append(f"gamma = {model.gamma:g} (measured up to 0.7)")
    if not 2.9 <= start.mean_degree <= 12.1:
        outside.append(f"a mean degree of {start.mean_degree:.3g} (measured from 3 to 12)")
    if outside:
        warn(
            f"the error of the {closure} closure has not been measured for {' or '.join(outside)}",
            TheoryWarning,
        )


def warn_outside_local_range(mean_degree: float, target: str) -> None:
    """The same for the local approximation, whose error was measured for the paper's rule only."""
    outside = []
    if not 2.9 <= mean_degree <= 12.1:
        outside.append(f"a mean degree of {mean_degree:.3g} (measured from 3 to 12)")
    if target != "any":
        outside.append(f"target {target}")
    if outside:
        warn(
            f"the error of the local approximation has not been measured for {' or '.join(outside)}",
            TheoryWarning,
        )


def warn_of_error_in_rho(rho: float, model: Model, start: State, closure: str) -> None:
    warn("rho is an estimate; `cvmnet arch` measures it in simulations", TheoryWarning)
