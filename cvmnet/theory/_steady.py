"""The steady states with noise, and whether they attract."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy import linalg

from cvmnet._common.errors import InputError
from cvmnet.model import Model
from cvmnet.theory._equations import Equations
from cvmnet.theory._solve import DEFAULT_CLOSURE, FOREVER, ROUGH, checked_start, prepare, run
from cvmnet.theory._state import State
from cvmnet.theory._stiff import settle
from cvmnet.theory._validity import warn_outside_measured_range

_FEW = 3e-6  # a share of the nodes


@dataclass(frozen=True, eq=False)
class SteadyState:
    """A steady state of the master equations with noise.

    Attributes:
        growth: the rate at which the slowest disturbance grows; below 0 if it dies away.
        state: None for l01 = 0, which any split network has.
    """

    n1: float
    l01: float
    stable: bool
    growth: float
    state: State | None = field(repr=False)

    def summary(self) -> dict[str, float]:
        return {name: getattr(self, name) for name in ("n1", "l01", "stable", "growth")}


def steady_states(
    model: Model,
    start: State | None = None,
    *,
    closure: str = DEFAULT_CLOSURE,
    k_max: int | None = None,
) -> list[SteadyState]:
    """For a model with noise: the active state, if there is one, and then the split one.

    Noise pulls n1 to ½, so of the arch only its top is left. In the split state, l01 = 0, each flip
    is mended before the next. Only the degree distribution of `start` counts.
    """
    start = checked_start(start)
    degrees = start.degree_distribution
    even_start = replace(State.from_degrees(degrees), _nodes=start._nodes)
    equations, y = prepare(model, even_start, closure, k_max)
    require_noise(model)
    warn_outside_measured_range(model, even_start, closure)
    found, end = [], run(equations, y, np.array([FOREVER]), ROUGH, 10 * _FEW)
    if end.status != "consensus":
        rough = equations.vector(end.state)
        rest = settled if (settled := settle(equations, rough)) is not None else rough
        state, growth = equations.state(rest), _slowest_growth(equations, rest)
        found.append(SteadyState(state.n1, state.l01, growth < 0, growth, state))
    growth = _growth_from_split(equations, degrees)
    return [*found, SteadyState(0.5, 0.0, growth < 0, growth, None)]


def require_noise(model: Model) -> None:
    if not model.noise:
        raise InputError("without noise the steady states form a curve, which arch (--arch) gives")


def _slowest_growth(equations: Equations, y: np.ndarray) -> float:
    """The Jacobian's leading eigenvalue, among disturbances that keep what is conserved."""
    size = 1e-6 * np.maximum(np.abs(y), 1e-2 * equations.scale(y))
    change = equations(y)
    columns = [equations(y + size * (np.arange(len(y)) == i)) - change for i in range(len(y))]
    zeros, ones, *others = equations.conserved()
    kept = np.array([zeros + ones, *others])
    free = linalg.null_space(np.pad(kept, ((0, 0), (0, len(y) - kept.shape[1]))))
    return float(linalg.eigvals(free.T @ (np.array(columns).T / size) @ free).real.max())


def _growth_from_split(equations: Equations, degrees: np.ndarray) -> float:
    """The rate of l01, from two camps in which a few nodes have flipped, while it stays small."""
    camps = (equations.vector(State.from_degrees(degrees, share)) for share in (_FEW, 1 - _FEW))
    y, times = sum(camps, np.zeros(1)) / 2, np.linspace(0, 20, 81)
    course = run(equations, y, times, 1e-7, lowest=_FEW / 1000).trajectory
    small = (course["l01"] > _FEW / 1000) & (course["l01"] < 1000 * _FEW)
    time, l01 = (course[name][np.minimum.accumulate(small)] for name in ("time", "l01"))
    late = slice(len(time) // 2, None)
    return float(np.polyfit(time[late], np.log(l01[late]), 1)[0])
