"""Whole arches, the minority ρ at their ends, and the α_c at which they vanish."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from cvmnet._common.errors import InputError
from cvmnet.model import Model
from cvmnet.theory._equations import Equations
from cvmnet.theory._rho import estimate_rho
from cvmnet.theory._solve import (
    DEFAULT_CLOSURE,
    ROUGH,
    Solution,
    checked_start,
    horizon,
    lasts,
    prepare,
    run,
    warn_if_crowded,
)
from cvmnet.theory._state import State
from cvmnet.theory._stiff import settle
from cvmnet.theory._validity import warn_of_error_in_rho, warn_outside_measured_range

_STRIDE = 0.05  # in n1
_APPROACH = 0.6  # the part of the way to the arch's end that one stride may go
_CLOSE = 0.004  # in n1: from here on, the end is extrapolated
_BEFORE_DRIFT = 50.0  # a time
_GONE = 3e-4  # the l01 at which a search gives a solution up


@dataclass(frozen=True, eq=False)
class Arch:
    """The steady states of one α and γ in the n1–l01 plane.

    Attributes:
        n1, l01: points from one end of the arch to the other. Without an arch, just (½, 0).
        rho: the estimate of the minority's share at consensus; ½ without an arch. It is where the
            arch's steep side would reach l01 = 0. The steady states themselves may go on in a low
            tail, down to `n1[0]`.
        top, end: the solutions at n1 = ½ and next to `n1[0]`. The latter's transitivity and degree
            distribution are the prediction for consensus.
    """

    n1: np.ndarray = field(repr=False)
    l01: np.ndarray = field(repr=False)
    rho: float
    top: Solution = field(repr=False)
    end: Solution = field(repr=False)

    @property
    def apex(self) -> float:
        return float(self.l01[len(self.l01) // 2])

    def summary(self) -> dict[str, Any]:
        """The apex and ρ, with c₁ and c₂ of the least-squares parabola through the whole arch.

        Without an arch, c₁ and c₂ are NaN.
        """
        found = len(self.n1) > 1
        n1 = np.linspace(self.n1[0], self.n1[-1], 101)
        c1, c2 = np.polyfit(n1 * (1 - n1), self(n1), 1) if found else (np.nan, np.nan)
        return {"found": found, "apex": self.apex, "rho": self.rho, "c1": c1, "c2": c2}

    def __call__(self, n1: Any) -> Any:
        """The arch's l01 at any n1; 0 beyond its ends."""
        half = slice(len(self.n1) // 2 + 1)
        return np.interp(n1 * (1 - n1), (self.n1 * (1 - self.n1))[half], self.l01[half])


def arch(
    model: Model,
    start: State | None = None,
    *,
    closure: str = DEFAULT_CLOSURE,
    k_max: int | None = None,
) -> Arch:
    """Follow the steady states from n1 = ½ down to the end of the arch.

    Only the degree distribution of `start` counts. The ``paper`` closure has no steady state but
    the top if γ > 0, so its points are those that several starts have reached at time 50.
    Its ρ is the smallest initial share from which a solution lasts.

    Args:
        model, start, closure, k_max: as in `solve`.

    Returns:
        An `Arch`. A `TheoryWarning` gives the measured error of its `rho`.

    Example:
        >>> found = arch(Model(alpha=0.4, gamma=0.2))
        >>> print(found.apex, found.rho, found(0.3))
    """
    start = checked_start(start)
    found = trace_arch(model, start, closure, k_max)
    warn_outside_measured_range(model, State.from_degrees(start.degree_distribution), closure)
    return found


def refuse_noise(model: Model) -> None:
    if model.noise:
        raise InputError(
            "noise leaves no arch, as it pulls n1 to 1/2; take steady_states (--steady-states)"
        )


def trace_arch(model: Model, start: State, closure: str, k_max: int | None) -> Arch:
    """`arch`, for a caller that has already warned of parameters outside the measured range."""
    degrees = start.degree_distribution
    even_start = replace(State.from_degrees(degrees), _nodes=start._nodes)
    equations, _ = prepare(model, even_start, closure, k_max)
    refuse_noise(model)

    def from_share(share: float) -> np.ndarray:
        return equations.vector(State.from_degrees(degrees, share))

    top = run(equations, from_share(0.5), np.array([horizon(closure)]), ROUGH, _GONE / 10)
    warn_if_crowded(top.boundary_mass, top.state.k_max)
    if top.status == "consensus":
        return Arch(np.array([0.5]), np.zeros(1), 0.5, top, top)
    if closure == "paper":
        lowest = _threshold(lambda share: bool(lasts(equations, from_share(share), _GONE)), 0.5, 0)
        shares = np.linspace(0.5, lowest, 9)[1:]
        time = np.array([_BEFORE_DRIFT if model.gamma else horizon(closure)])
        states = [run(equations, from_share(share), time, ROUGH).state for share in shares]
        states = [top.state, *sorted(states, key=lambda state: -state.n1)]
    else:
        lowest, states = _descend(equations, top.state, from_share)
    n1 = np.array([lowest, *(state.n1 for state in states[:0:-1])])
    l01 = np.array([0, *(state.l01 for state in states[:0:-1])])
    end = run(equations, equations.vector(states[-1]), np.zeros(1), ROUGH)
    if closure != "clustered":  # section S1 knows no n1
        end.trajectory["transitivity"][:] = top.transitivity
    rho = lowest if closure == "paper" else estimate_rho(np.r_[n1, 0.5], np.r_[l01, top.l01])
    warn_of_error_in_rho(rho, model, even_start, closure)
    return Arch(np.r_[n1, 0.5, 1 - n1[::-1]], np.r_[l01, top.l01, l01[::-1]], rho, top, end)


def _descend(
    equations: Equations, top: State, from_share: Callable[[float], np.ndarray]
) -> tuple[float, list[State]]:
    """The n1 at which the arch ends, and the steady states on the way there.

    Each state is guessed from the two before it, and then corrected by Newton's method.
    """
    stride = min(_STRIDE, top.l01**0.5 / 8)
    while not (second := lasts(equations, from_share(0.5 - stride), top.l01 / 4)):
        if (stride := stride / 2) < _CLOSE:
            return 0.5 - stride, [top]
    states = [top, second.state]
    while (last := states[-1]).n1 - (end := _root(*states[-2:])) > _CLOSE:
        step = min(stride, _APPROACH * (last.n1 - end))
        known = equations.vector(states[-2]), equations.vector(last)
        guess = equations.extrapolate(*known, step / (states[-2].n1 - last.n1))
        if (settled := settle(equations, guess)) is not None:
            states.append(equations.state(settled))
            stride = min(1.5 * stride, _STRIDE)
        elif step > _CLOSE:
            stride = step / 3
        # Newton's method fails even here. Time tells whether the arch only bends, or breaks off.
        elif solution := lasts(equations, from_share(last.n1 - _CLOSE), last.l01 / 2):
            states.append(solution.state)
        else:
            return last.n1 - _CLOSE / 2, states
    return end, states


def _root(before: State, last: State) -> float:
    """Where l01 would reach 0, as it is nearly linear in n1(1 − n1)."""
    mixed = [state.n1 * (1 - state.n1) for state in (before, last)]
    slope = (before.l01 - last.l01) / (mixed[0] - mixed[1])
    root = mixed[1] - last.l01 / slope if slope > 0 else 0
    return float(1 - np.sqrt(1 - 4 * max(root, 0))) / 2


def alpha_c(
    gamma: float = 0.0,
    start: State | None = None,
    *,
    closure: str = DEFAULT_CLOSURE,
    k_max: int | None = None,
    **variant: Any,
) -> float:
    """The α above which the solution from `start` decays to consensus, to within 0.001.

    `variant` takes the model's `target` and `noise`.
    """
    start = checked_start(start)
    if start.l01 == 0:
        raise InputError("a start in consensus has no critical point; use an initial_share of 0.5")
    lasting = []

    def below(alpha: float) -> bool:
        equations, y = prepare(Model(alpha, gamma, **variant), start, closure, k_max)
        if solution := lasts(equations, y, _GONE * start.l01):
            lasting.append(solution)
        return bool(solution)

    found = _threshold(below, 0, 1)
    warn_outside_measured_range(Model(found, gamma, **variant), start, closure)
    for nearest in lasting[-1:]:
        warn_if_crowded(nearest.boundary_mass, nearest.state.k_max)
    return found


def _threshold(holds: Callable[[float], bool], inside: float, outside: float) -> float:
    while abs(outside - inside) > 0.002:
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if holds(middle) else (inside, middle)
    return (inside + outside) / 2
