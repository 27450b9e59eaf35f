"""Taking the samples and measures of a run."""

from dataclasses import dataclass
from typing import Any

from cvmnet import structure
from cvmnet._common.checks import MAX_OPINIONS
from cvmnet._common.errors import InputWarning
from cvmnet._common.warnings import warn
from cvmnet.simulation._measures import RunMeasures
from cvmnet.simulation._stepper import Stepper
from cvmnet.simulation._trajectory import Row, Rows, Schedule
from cvmnet.structure._cautions import without_measure_warnings
from cvmnet.structure._measuring import NamedMeasures, user_defined_names


@dataclass
class Observer:
    """Fills a run's trajectory. It gives no cautions; those come once, with the result.

    Attributes:
        seed: for the random measures.
        initial_shares: of the opinions. The name of an end state depends on them.
    """

    stepper: Stepper
    schedule: Schedule
    measures: RunMeasures
    seed: int
    initial_shares: tuple[float, ...]
    rows: Rows

    def take_row_if_due(self) -> None:
        steps = self.stepper.engine.steps()
        if steps > self.rows.last_step and self.schedule.has_row(steps):
            self.rows.append(self.row(with_measures=self.schedule.is_measured(steps)))

    def row(self, *, with_measures: bool) -> Row:
        """The present state as a row of the trajectory."""
        shares = self.stepper.shares()
        row: Row = {
            "steps": self.stepper.engine.steps(),
            "time": self.stepper.engine.time(),
            "n1": shares[1],
            "l01": self.stepper.l01(),
        }
        if 2 < len(shares) <= MAX_OPINIONS:
            row |= {f"n{opinion}": share for opinion, share in enumerate(shares)}
        if with_measures:
            row |= self.measure(self.measures.along)
        return row

    def summary(self) -> dict[str, Any]:
        """The measures that every result has."""
        self.stepper.update_graph()
        with without_measure_warnings():
            return structure.summary(self.stepper.graph, **self._about_opinions())

    def measure(self, measures: NamedMeasures) -> Row:
        """These measures of the present graph."""
        if not measures:
            return {}
        self.stepper.update_graph()
        with without_measure_warnings():
            values = structure.measure(
                self.stepper.graph, measures, seed=self.seed, **self._about_opinions()
            )
        user_defined = user_defined_names(measures)  # only those can edit the graph
        if user_defined and self.stepper.adopt_edits():
            warn(
                f"the graph was changed while measuring {', '.join(user_defined)}, and the run "
                "goes on from the changed graph. Let the function work on graph.copy()",
                InputWarning,
            )
        return values

    def _about_opinions(self) -> dict[str, Any]:
        return {
            "num_opinions": self.stepper.engine.opinion_count,
            "initial_share": self.initial_shares,
        }
