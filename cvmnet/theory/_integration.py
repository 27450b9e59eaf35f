"""Drive the solver over time, and turn its steps into a `Solution`.

Nothing here checks arguments or warns about the result. The public functions do that.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.integrate import BDF

from cvmnet.model import Model
from cvmnet.model._variants import variants_in_use
from cvmnet.theory._classes import ratio
from cvmnet.theory._closed_forms import mean_field_transitivity_course
from cvmnet.theory._degree_history import DegreeHistory, DegreeSummary
from cvmnet.theory._degrees import triples_per_node
from cvmnet.theory._equations import Equations
from cvmnet.theory._solution import Solution, Status
from cvmnet.theory._state import State, network_size, transitivity, with_degree_distribution
from cvmnet.theory._stiff import solver_steps

PAPER_TIME = 2000.0  # the time at which the paper reads its solutions
_LONG_TIME = 1e5

# This is enough to tell whether a solution reaches consensus, and if not, where it comes to rest.
ROUGH_TOLERANCE = 1e-3

_CONSENSUS_L01 = 1e-6
# The solver stops early if no unknown changes faster than this, in units of tolerance × l01.
_RESTING_SPEED = 1e-4
# A last state is called steady if no unknown changes faster than this, in units of l01.
_STEADY_SPEED = 1e-6


def steady_time(closure: str) -> float:
    """The time at which a solution is taken to be steady. `paper` would drift for ever."""
    return PAPER_TIME if closure == "paper" else _LONG_TIME


def rough_solution(
    equations: Equations, y: np.ndarray, time: float, consensus_l01: float = _CONSENSUS_L01
) -> Solution:
    """A solution at the rough tolerance, whose trajectory has only its last row."""
    solution, _ = integrate(equations, y, np.array([time]), ROUGH_TOLERANCE, consensus_l01)
    return solution


def active_solution(equations: Equations, y: np.ndarray, consensus_l01: float) -> Solution | None:
    """A rough steady solution, or None if l01 falls below `consensus_l01` on the way."""
    solution = rough_solution(equations, y, steady_time(equations.closure), consensus_l01)
    return None if solution.status == "consensus" else solution


def integrate(
    equations: Equations,
    y: np.ndarray,
    times: np.ndarray,
    tolerance: float,
    consensus_l01: float = _CONSENSUS_L01,
) -> tuple[Solution, DegreeSummary]:
    """Solve from y at time 0, and return the solution with the history of its degrees.

    Args:
        times: the increasing times at which the trajectory gets its rows.
        tolerance: the solver's relative tolerance.
        consensus_l01: the solution ends early if l01 falls below this.
    """
    integration = _Integration(equations, y, times, consensus_l01)
    integration.run(tolerance)
    return integration.result()


class _Integration:
    """One solution while it is computed. The solver's vector is y, then the steps per node."""

    def __init__(
        self, equations: Equations, y: np.ndarray, times: np.ndarray, consensus_l01: float
    ) -> None:
        self._equations = equations
        self._times = times
        self._consensus_l01 = consensus_l01
        self._start = equations.state(y)
        self._y = y
        self._state = self._start
        self._is_at_rest = False
        self._degree_history = DegreeHistory(equations, y, self._start)
        self._rows: list[dict[str, float]] = []
        if times[0] == 0 or self._is_at_consensus():
            self._add_row(0, 0, self._start)

    def run(self, tolerance: float) -> None:
        """Step until the last time, until consensus, or until nothing changes any more."""
        end_time = self._times[-1]
        if end_time == 0 or self._is_at_consensus():
            return
        for solver in solver_steps(self._equations, self._y, end_time, tolerance):
            interpolate = solver.dense_output()
            self._record_step(solver, interpolate)
            if self._is_at_consensus():
                if not self._rows or self._rows[-1]["time"] < solver.t:
                    self._add_row(solver.t, solver.y[-1], self._state)
                return
            # At rest, the solver would spend its further steps on rounding error.
            change = np.abs(solver.y - interpolate(solver.t_old))[:-1].max()
            if change / solver.step_size < _RESTING_SPEED * tolerance * self._state.l01:
                self._is_at_rest = True
                self._add_rows_at_rest(solver)
                return

    def result(self) -> tuple[Solution, DegreeSummary]:
        equations = self._equations
        trajectory = {
            name: np.array([row[name] for row in self._rows], float) for name in self._rows[0]
        }
        triangles = trajectory.pop("triangles")
        degrees = self._degree_history.summarize(trajectory["time"], trajectory.pop("triples"))

        if equations.has_triangles:
            trajectory["transitivity"] = np.maximum(ratio(3 * triangles, degrees.triples), 0)
        else:
            # The start's triangles are not in y, so they are taken from the state that was given.
            given_start = equations.start or self._start
            trajectory["transitivity"] = _mean_field_transitivity(
                equations.model, given_start, trajectory["steps_per_node"]
            )

        state = self._state
        if not equations.classes.grid.is_full:
            state = with_degree_distribution(state, degrees.last_distribution)
        solution = Solution(
            model=equations.model,
            closure=equations.closure,
            status=self._status(),
            start=self._start,
            state=state,
            trajectory=trajectory,
            boundary_mass=degrees.boundary_mass,
        )
        return solution, degrees

    def _record_step(self, solver: BDF, interpolate: Callable[[float], np.ndarray]) -> None:
        is_in_step = (self._times > solver.t_old) & (self._times <= solver.t)
        for time in self._times[is_in_step]:
            vector = interpolate(time)
            self._add_row(time, vector[-1], self._equations.grouped_state(vector[:-1]))
        self._y = solver.y[:-1]
        self._state = self._equations.grouped_state(self._y)
        self._degree_history.record(solver.t, solver.y[-1], self._y, self._state)

    def _add_rows_at_rest(self, solver: BDF) -> None:
        """Fill in the remaining times, over which only the count of steps grows."""
        step_rate = self._equations.step_rate(self._y)
        for time in self._times[self._times > solver.t]:
            self._add_row(time, solver.y[-1] + step_rate * (time - solver.t), self._state)

    def _add_row(self, time: float, steps_per_node: float, state: State) -> None:
        self._rows.append(
            {
                "time": time,
                "steps_per_node": max(steps_per_node, 0),
                "n1": state.n1,
                "l01": state.l01,
                "mean_degree": state.mean_degree,
                "triangles": state.triangles.sum(),
                "triples": triples_per_node(state.degree_distribution),
            }
        )

    def _is_at_consensus(self) -> bool:
        return self._state.l01 < self._consensus_l01

    def _status(self) -> Status:
        if self._is_at_consensus():
            return "consensus"
        if self._is_at_rest:
            return "steady"
        speed = np.abs(self._equations(self._y)).max()
        return "steady" if speed < _STEADY_SPEED * self._state.l01 else "max_time"


def _mean_field_transitivity(model: Model, start: State, steps_per_node: np.ndarray) -> np.ndarray:
    """The transitivity of section S1, or NaN where that section does not apply."""
    closes_triangles_in_variant = model.gamma > 0 and variants_in_use(vars(model))
    if start.mean_degree <= 1 or closes_triangles_in_variant:
        return np.full(len(steps_per_node), np.nan)
    course = partial(
        mean_field_transitivity_course,
        steps_per_node,
        model.alpha,
        mean_degree=start.mean_degree,
        triples_per_node=triples_per_node(start.degree_distribution),
    )
    # Section S1 has one new triangle for the share γ of the rewirings.
    by_rule = course(gamma=model.gamma, initial=min(transitivity(start), 1))
    # In a finite network, a uniform edge also closes ⟨k⟩²/N triangles by chance, and an edge to a
    # neighbour's neighbour half as many. The course is linear in the triangles per rewiring.
    chance_triangles = start.mean_degree**2 / network_size(start)
    return by_rule + chance_triangles * course(gamma=1 - model.gamma / 2)
