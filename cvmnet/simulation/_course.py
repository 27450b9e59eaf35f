"""A run from where it is to its end: its limit, its likely cost and its result."""

from typing import TYPE_CHECKING

from cvmnet import structure
from cvmnet._common.checks import whole_number
from cvmnet._common.errors import UnfinishedRunWarning
from cvmnet._common.warnings import warn
from cvmnet.model._duration import can_estimate_steps, expected_steps
from cvmnet.model._ending import require_step_limit, warn_if_very_long, why_stuck
from cvmnet.simulation._measures import not_in_every_result, note_cost
from cvmnet.simulation._result import Result
from cvmnet.simulation._stall import is_frozen
from cvmnet.simulation._stepper import Listener
from cvmnet.structure._cautions import warn_about_measures, without_cautions
from cvmnet.structure._opinions import warn_of_rho

if TYPE_CHECKING:
    from cvmnet.simulation._simulation import Progress, Simulation

NO_LIMIT = 2**63


class Course:
    """`Simulation.run` in its parts, for those who stop on the way."""

    def __init__(self, simulation: "Simulation", max_steps: int | None) -> None:
        if max_steps is None:
            simulation._stepper.adopt_edits()
            state = simulation._stepper.state
            sides = set(state.opinions[state.zealots.nonzero()].tolist())
            if not is_frozen(simulation._stepper) and (simulation.status == "running"):
                require_step_limit(simulation.model, zealots_disagree=len(sides) > 1)
        self._simulation, self._open_ended = simulation, max_steps is None
        self.limit = NO_LIMIT if max_steps is None else whole_number("max_steps", max_steps)

    def likely_steps(self) -> float:
        """Those still to come, roughly."""
        run = self._simulation
        nodes, edges = run._schedule.nodes, run._stepper.edges
        left = expected_steps(run.model, nodes, 2 * edges / nodes, 1 - max(run.shares), None)
        if not self._open_ended and not can_estimate_steps(run._parameters):
            left = self.limit
        return min(left, self.limit - run.steps) if run.status == "running" else 0

    def note_cost(self) -> None:
        run = self._simulation
        if self._open_ended:
            warn_if_very_long(run.model, run._schedule.nodes)
        last = run.steps + self.likely_steps()
        note_cost(run._measures.along, [(run._schedule, run._stepper.edges, run.steps, last)])

    def tell(self, listener: Listener | None) -> None:
        """From now on, it hears of every change."""
        self._simulation._stepper.tell(listener)

    def proceed(self, progress: "Progress | None", stop: int | None = None) -> str:
        """Step to `stop` or the limit, and return the status."""
        limit = self.limit if stop is None else stop
        run = self._simulation
        status = run._proceed(limit, progress, until_stuck=self._open_ended, until_frozen=True)
        return "stuck" if stop is None and is_frozen(run._stepper) else status

    def result(self, status: str) -> Result:
        run = self._simulation
        with without_cautions():
            usual = structure.summary(run.graph, **run._opinions_at_start)
        last_row = run._row(measured=True)
        further = {name: last_row[name] for name in not_in_every_result(run._measures.along)}
        result = Result(
            **run._parameters,
            **usual,
            seed=run.seed,
            status=status,
            steps=run.steps,
            votes=run.votes,
            time=run.time,
            measures=further | run._measure(run._measures.end),
            trajectory=run._rows.ending_in(last_row),
        )
        warn_about_result(result)
        return result


def warn_about_result(result: Result) -> None:
    """Warn of the values in a result that do not mean what they seem to."""
    values = result.summary()
    if result.status == "stuck":
        warn(f"this run can never reach consensus: {why_stuck(values)}", UnfinishedRunWarning)
    if result.status == "max_steps" and not result.noise:
        warn(
            "the run was stopped before consensus, so rho and s1 are not its final values",
            UnfinishedRunWarning,
        )
    warn_of_rho(result.shares)
    warn_about_measures({name: [value] for name, value in values.items()})
