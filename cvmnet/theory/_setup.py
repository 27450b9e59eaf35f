"""Check the arguments of a solution, and choose its k_max and its grid."""

import math

from cvmnet._common.checks import whole_number
from cvmnet._common.errors import InputError, TheoryWarning
from cvmnet._common.warnings import warn
from cvmnet.model import Model
from cvmnet.theory._degrees import largest_poisson_degree
from cvmnet.theory._equations import Equations
from cvmnet.theory._state import LARGEST_FULL_K_MAX, State, largest_degree

DEFAULT_CLOSURE = "clustered"

# If the user gives no k_max, the grid is full only up to this one, which keeps the solver quick.
_LARGEST_DEFAULT_FULL_K_MAX = 45
_GROUPED_POISSON_TAIL = 1e-3  # the share of a Poisson network's nodes whose degrees may be grouped
_LARGEST_UNGROUPED_DEGREE = 80  # which is enough for mean degrees up to 55


def checked_start(start: State | None) -> State:
    """The given start, or by default the paper's."""
    if start is None:
        return State.poisson()
    if not isinstance(start, State):
        raise InputError("start must be a State, such as State.poisson() or State.from_graph(g)")
    return start


def build_equations(model: Model, start: State, closure: str, k_max: int | None) -> Equations:
    """The equations for the arguments of `solve`, on a full grid where that is affordable."""
    if not isinstance(model, Model):
        raise InputError(
            f"model must be a cvmnet.Model(alpha, gamma), not {model!r}. The equations are "
            "derived for that family of models, and cannot describe a rule of your own"
        )
    needed_k_max = _default_k_max(model, start)
    if k_max is None:
        k_max = needed_k_max
        is_full = k_max <= _LARGEST_DEFAULT_FULL_K_MAX
    else:
        k_max = _checked_k_max(k_max, needed_k_max)
        is_full = k_max <= LARGEST_FULL_K_MAX
    if is_full:
        return Equations(model, closure, k_max, start=start)
    complete_up_to = _last_ungrouped_degree(model, start)
    return Equations(
        model, closure, k_max, resolution=1, complete_up_to=complete_up_to, start=start
    )


def _default_k_max(model: Model, start: State) -> int:
    """Enough for the start's degrees, for those of uniform rewiring, and for new hubs."""
    if model.alpha == 0:  # no degree ever changes
        return largest_degree(start) + 1
    k_max = max(largest_degree(start), largest_poisson_degree(start.mean_degree)) + 1
    # These margins are rules of thumb. `boundary_mass` shows if they were too small.
    margin = model.gamma**2 * max(8 * start.mean_degree, k_max / 2)  # closing triangles makes hubs
    if k_max > LARGEST_FULL_K_MAX:
        margin = max(margin, k_max / 5)  # large degrees are far apart on the grid
    return k_max + math.ceil(margin)


def _checked_k_max(k_max: int, needed_k_max: int) -> int:
    k_max = whole_number("k_max", k_max, 1)
    # A larger one would take hours, and change nothing.
    largest_useful = max(10 * needed_k_max, 2 * LARGEST_FULL_K_MAX)
    if k_max > largest_useful:
        raise InputError(
            f"the largest k_max for this start is {largest_useful:,}. A k_max (--k-max) of "
            f"{needed_k_max:,} should be enough"
        )
    return k_max


def _last_ungrouped_degree(model: Model, start: State) -> int:
    """The degree up to which a coarse grid should have every class, or 0 if that is too costly."""
    # Rewiring leads to about a Poisson distribution, which is too narrow for grouped degrees.
    degree = largest_poisson_degree(start.mean_degree, _GROUPED_POISSON_TAIL)
    if degree <= _LARGEST_UNGROUPED_DEGREE:
        return degree
    if model.alpha > 0:
        warn(
            f"at a mean degree of {start.mean_degree:.3g} the equations group most degrees, so the "
            "degree variance and the transitivity can be too high by 30% or more. Check them "
            "against a simulation",
            TheoryWarning,
        )
    return 0
