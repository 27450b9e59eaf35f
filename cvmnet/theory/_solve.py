"""Solutions of the master equations over time."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from cvmnet._common.checks import positive, whole_number
from cvmnet._common.errors import InputError, TheoryWarning
from cvmnet._common.warnings import warn
from cvmnet.model import Model
from cvmnet.model._cautions import warn_of_consensus, warn_of_split
from cvmnet.model._variants import variants_in_use
from cvmnet.theory._classes import ratio
from cvmnet.theory._closed_forms import mean_field_transitivity_course
from cvmnet.theory._degree_cautions import (
    warn_of_large_hubs,
    warn_of_missing_hubs,
    warn_of_wandering,
)
from cvmnet.theory._degree_history import DegreeHistory
from cvmnet.theory._equations import Equations, choose_k_max
from cvmnet.theory._state import LARGEST_FULL, State, poisson_reach
from cvmnet.theory._stiff import integrate
from cvmnet.theory._validity import warn_outside_measured_range

DEFAULT_CLOSURE = "clustered"
PAPER_TIME = 2000.0
FOREVER = 1e5
ROUGH = 1e-3  # a tolerance that tells whether a solution lasts, and where it comes to rest

CONSENSUS = 1e-6  # l01
_CROWDED = 1e-4  # the share of nodes at k_max from which to warn
_DRIFTED = 1e-3
_RESTING = 1e-4  # a rate of change, in units of tolerance × l01
_SAMPLES = 256
_QUICK_IN_FULL = 45  # a k_max
_GROUPED_SHARE = 1e-3  # of the nodes of a Poisson network, whose degrees may be grouped
_LARGEST_UNGROUPED = 80  # a degree, which is enough for mean degrees up to 55


@dataclass(frozen=True, eq=False)
class Solution:
    """A solution of the master equations.

    Attributes:
        status: ``consensus`` if l01 fell below 10⁻⁶, which ends it; ``steady`` if nothing changes
            any more; else ``max_time``.
        start, state: the first and the last `State`.
        trajectory: equally long arrays `time`, `steps_per_node`, `n1`, `l01`, `mean_degree` and
            `transitivity`, ready for `pandas.DataFrame`. Only ``clustered`` has triangles; the
            other closures give the transitivity of section S1.
        boundary_mass: the largest share of nodes that was ever at k_max.
    """

    model: Model
    closure: str
    status: Literal["consensus", "steady", "max_time"]
    start: State
    state: State
    trajectory: dict[str, np.ndarray] = field(repr=False)
    boundary_mass: float
    _variance_by_steps: np.ndarray = field(default_factory=lambda: np.zeros((2, 1)), repr=False)

    @property
    def time(self) -> float:
        return float(self.trajectory["time"][-1])

    @property
    def n1(self) -> float:
        return self.state.n1

    @property
    def l01(self) -> float:
        return self.state.l01

    @property
    def transitivity(self) -> float:
        return float(self.trajectory["transitivity"][-1])

    @property
    def drift(self) -> dict[str, float]:
        """The change, from first state to last, of what the model conserves on average."""
        start, end = self.start, self.state
        k, m, (zeros, ones) = end._points
        return {
            "nodes": float(end.S.sum() + end.I.sum() - 1),
            "mean_degree": end.mean_degree - start.mean_degree,
            "n1": end.n1 - start.n1,
            "l01_minus_l10": float(m @ zeros - (k - m) @ ones),
        }

    def summary(self) -> dict[str, Any]:
        """The parameters and the last state, as plain numbers."""
        return {
            "alpha": self.model.alpha,
            "gamma": self.model.gamma,
            **variants_in_use(vars(self.model)),
            "closure": self.closure,
            "initial_share": self.start.n1,
            "k_max": self.state.k_max,
            "status": self.status,
            **{name: float(column[-1]) for name, column in self.trajectory.items()},
            "boundary_mass": self.boundary_mass,
            **{f"drift_{name}": value for name, value in self.drift.items()},
        }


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
        start: by default the paper's, `State.poisson(4, 0.5)`, which is an infinite network.
            From `State.from_graph`, the transitivity includes the triangles that rewiring closes
            by chance in a network of that size.
        time: when to stop, or the rising times at which the trajectory gets its rows. At
            consensus the trajectory ends early, with a row for that moment.
        closure: ``paper``, ``conserving`` or ``clustered``.
        k_max: the largest degree. By default it is chosen from the start and γ. Degrees far above
            the mean share their equations, unless you give a k_max of 150 or less.
        tolerance: the solver's relative tolerance.
    """
    if not 1e-11 <= positive("tolerance", tolerance) <= 1e-3:
        raise InputError(f"tolerance must be from 1e-11 to 0.001, not {tolerance:g}")
    equations, y = prepare(model, start, closure, k_max)
    times = _sample_times(time)
    warn_outside_measured_range(model, checked_start(start), closure)
    solution = run(equations, y, times, tolerance)
    if model.noise and solution.status == "consensus":
        warn_of_split("the solution")
    elif solution.start.l01 == 0:
        warn_of_consensus("so the equations have nothing to solve")
    warn_if_crowded(solution.boundary_mass, solution.state.k_max)
    warn_of_missing_hubs(model, closure)
    warn_of_large_hubs(model, checked_start(start))
    warn_of_wandering(model, solution.start, *solution._variance_by_steps)
    drift = solution.drift | ({"n1": 0} if model.noise else {})  # noise moves it
    if max(map(abs, drift.values())) > _DRIFTED:
        warn(
            f"the {closure} closure does not conserve what the model does: n1 drifted by "
            f"{drift['n1']:+.3g} and the mean degree by {drift['mean_degree']:+.3g}",
            TheoryWarning,
        )
    return solution


def steady_state(
    model: Model,
    start: State | None = None,
    *,
    closure: str = DEFAULT_CLOSURE,
    k_max: int | None = None,
) -> Solution:
    """Solve until nothing changes: up to the point of the arch at the start's n1, or consensus.

    The ``paper`` closure drifts for ever, so it is read at time 2000, as in the paper.
    """
    return solve(model, start, time=horizon(closure), closure=closure, k_max=k_max)


def horizon(closure: str) -> float:
    return PAPER_TIME if closure == "paper" else FOREVER


def prepare(
    model: Model, start: State | None, closure: str, k_max: int | None
) -> tuple[Equations, np.ndarray]:
    if not isinstance(model, Model):
        raise InputError(f"model must be a cvmnet.Model(alpha, gamma), not {model!r}")
    start = checked_start(start)
    needed = choose_k_max(model, start)
    largest = needed if k_max is None else whole_number("k_max", k_max, 1)
    if largest > (useful := max(10 * needed, 2 * LARGEST_FULL)):  # more would only take hours
        raise InputError(f"the largest k_max for this start is {useful:,}; {needed:,} should do")
    full = largest <= (_QUICK_IN_FULL if k_max is None else LARGEST_FULL)
    # Rewiring leads to about a Poisson distribution, which is too narrow for grouped degrees.
    exact = poisson_reach(start.mean_degree, _GROUPED_SHARE)
    if not full and exact > _LARGEST_UNGROUPED:
        exact = 0
        if model.alpha:
            warn(
                f"at a mean degree of {start.mean_degree:.3g} the equations group most degrees, "
                "so the degree variance and the transitivity can be too high by 30% or more; "
                "compare them with a simulation",
                TheoryWarning,
            )
    equations = Equations(model, closure, largest, None if full else 1, exact, start)
    return equations, equations.vector(start)


def checked_start(start: State | None) -> State:
    if not isinstance(start, State | None):
        raise InputError("start must be a State, such as State.poisson() or State.from_graph(g)")
    return start or State.poisson()


def warn_if_crowded(boundary_mass: float, k_max: int) -> None:
    if boundary_mass > _CROWDED:
        message = (
            f"a share of {boundary_mass:.2g} of the nodes reached k_max = {k_max}; raise k_max"
        )
        warn(message, TheoryWarning)


def _sample_times(time: float | ArrayLike) -> np.ndarray:
    times = np.asarray(time)
    valid = times.dtype.kind in "iuf" and times.ndim <= 1 and times.size
    if not (valid and np.all((times >= 0) & (times <= 1e9)) and np.all(np.diff(times.flat) > 0)):
        raise InputError("time must be a number from 0 to 1e9, or a rising list of such numbers")
    if times.ndim:
        return times.astype(float)
    # Even while the solution moves fast, then geometric.
    return np.unique(
        np.r_[0.1 * np.expm1(np.linspace(0, np.log1p(10 * times), _SAMPLES)[:-1]), times]
    )


def lasts(equations: Equations, y: np.ndarray, lowest: float) -> Solution | None:
    """A rough solution to the horizon, or None as soon as l01 falls below `lowest`."""
    solution = run(equations, y, np.array([horizon(equations.closure)]), ROUGH, lowest)
    return None if solution.status == "consensus" else solution


def run(
    equations: Equations,
    y: np.ndarray,
    times: np.ndarray,
    tolerance: float,
    lowest: float = CONSENSUS,
) -> Solution:
    start = state = equations.state(y)
    resting = False
    rows = [_row(0, 0, start)] if times[0] == 0 or start.l01 < lowest else []
    history = DegreeHistory(equations, y, start)
    if times[-1] > 0 and start.l01 >= lowest:
        for solver in integrate(equations, y, times[-1], tolerance):
            between = solver.dense_output()
            for time in times[(times > solver.t_old) & (times <= solver.t)]:
                z = between(time)
                rows.append(_row(time, z[-1], equations.grouped_state(z[:-1])))
            y = solver.y[:-1]
            state = equations.grouped_state(y)
            history.add(solver.t, solver.y[-1], y, state)
            if state.l01 < lowest:
                if not rows or rows[-1]["time"] < solver.t:
                    rows.append(_row(solver.t, solver.y[-1], state))
                break
            # At rest, all that is left for the solver to chase is rounding error.
            speed = np.abs(solver.y - between(solver.t_old))[:-1].max() / solver.step_size
            if resting := speed < _RESTING * tolerance * state.l01:
                pace = equations.discordant(solver.y)
                for time in times[times > solver.t]:
                    rows.append(_row(time, solver.y[-1] + pace * (time - solver.t), state))
                break

    trajectory = {name: np.array([row[name] for row in rows], float) for name in rows[0]}
    degrees = history.finish(trajectory["time"], trajectory.pop("triples"))
    if not equations.classes.grid.is_full:
        state = replace(state, _degrees=degrees.last)
    model, triangles = equations.model, trajectory.pop("triangles")
    if equations.closure == "clustered":
        trajectory["transitivity"] = np.maximum(ratio(3 * triangles, degrees.triples), 0)
    else:
        given = equations.start or start  # y has no triangles in these closures
        trajectory["transitivity"] = _mean_field(model, given, trajectory["steps_per_node"])
    still = resting or np.abs(equations(y)).max() < 1e-6 * state.l01
    status: Any = "consensus" if state.l01 < lowest else "steady" if still else "max_time"
    return Solution(
        model,
        equations.closure,
        status,
        start,
        state,
        trajectory,
        degrees.boundary_mass,
        degrees.variance_by_steps,
    )


def _row(time: float, steps_per_node: float, state: State) -> dict[str, float]:
    return {
        "time": time,
        "steps_per_node": max(steps_per_node, 0),
        "n1": state.n1,
        "l01": state.l01,
        "mean_degree": state.mean_degree,
        "triangles": state.triangles.sum(),
        "triples": state._triples,
    }


def _mean_field(model: Model, start: State, steps_per_node: np.ndarray) -> np.ndarray:
    if start.mean_degree <= 1 or (
        model.gamma and variants_in_use(vars(model))
    ):  # beyond section S1
        return np.full(len(steps_per_node), np.nan)
    # Section S1 has one new triangle for the share γ of the rewirings. In a finite network, a
    # uniform edge also closes ⟨k⟩²/N by chance, and one to a friend of a friend half as many.
    by_chance = start.mean_degree**2 / start._nodes
    course = partial(
        mean_field_transitivity_course,
        steps_per_node,
        model.alpha,
        mean_degree=start.mean_degree,
        triples_per_node=start._triples,
    )
    by_rule = course(gamma=model.gamma, initial=min(start._transitivity, 1))
    return by_rule + by_chance * course(gamma=1 - model.gamma / 2)
