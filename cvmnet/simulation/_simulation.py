"""A run of the model on a Graph."""

import copy
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any, NamedTuple

from cvmnet import structure
from cvmnet._common.checks import whole_number
from cvmnet._common.errors import CvmnetError, InputError, InputWarning
from cvmnet._common.graph_tool import Graph
from cvmnet._common.lazy_pandas import pd
from cvmnet._common.progress import describe_run, progress_in_notebook
from cvmnet._common.seeds import resolve_seed, stream_key
from cvmnet._common.warnings import warn
from cvmnet.model import Model
from cvmnet.model._cautions import (
    warn_of_consensus,
    warn_of_drawn_opinions,
    warn_of_unused_parameters,
)
from cvmnet.model._parameters import parameter_values
from cvmnet.model._start import Start
from cvmnet.simulation._course import NO_LIMIT, Course
from cvmnet.simulation._engines import State, check_engine, in_place_failure
from cvmnet.simulation._graph import restore_indices, write_opinions, write_zealots
from cvmnet.simulation._measures import RunMeasures
from cvmnet.simulation._result import Result
from cvmnet.simulation._stall import StallWatch, freezing_period, is_frozen, is_too_dense
from cvmnet.simulation._start import initial_state
from cvmnet.simulation._stepper import Stepper
from cvmnet.simulation._trajectory import Row, Rows, Schedule, trajectory_table
from cvmnet.structure._cautions import without_cautions
from cvmnet.structure._measuring import Measures, NamedMeasures, user_defined_names

Progress = Callable[["Simulation"], object]

_BRIEF = 1000  # steps
_SLICE_SECONDS = 0.1  # the compiled loop returns this often, for Ctrl-C and progress


class Saved(NamedTuple):
    """All of a run but its Graph and its measures, as plain values and arrays."""

    header: dict[str, Any]
    state: State
    columns: dict[str, list[Any]]


class Simulation:
    """A run of `model` that changes `graph` and its vertex property ``opinion``.

    One seed gives one run within a release of cvmnet, whatever the engine, the sampling, and the
    way in which the run is cut into calls. Between calls the graph is current, and may be edited.
    A rewired edge keeps its index, and so its edge properties.

    Args:
        graph: undirected, without loops or repeated edges, and not a view.
        seed: any whole number from 0. Without one, `seed` tells which was drawn.
        initial_share: draws new opinions, with this share of opinion 1 or these shares of
            opinions 0, 1, 2, … Without it the graph's own are used, or else drawn at 0.5.
        zealots: draws this share of nodes that never change their opinion, and marks them in the
            vertex property ``zealot``. Without it, the graph's own are used.
        zealots_on, minority_on: puts the zealots, or the initial minority, on the nodes of highest
            ``"degree"``, ``"core"``, ``"betweenness"``, ``"closeness"``, ``"eigenvector"`` or
            ``"pagerank"``.
        zealot_opinion: gives every zealot this opinion.
        engine: ``"graph-tool"`` works in place, ``"packed"`` is faster over long stretches, and
            ``"auto"`` picks for each stretch.
        sample_every: steps between the rows of `trajectory`. By default the gaps widen as the run
            goes on, and only some rows have the `measures`.
        measures: more columns: names from `structure.catalogue` or functions of the Graph, in a
            list or named by a dict. Their end values are in the `Result`.
        measures_end: the same, but taken at the end alone. Random measures follow `seed`, and no
            measure of the catalogue changes the run.
    """

    def __init__(
        self,
        graph: Graph,
        model: Model,
        *,
        seed: int | None = None,
        initial_share: float | Sequence[float] | None = None,
        zealots: float | None = None,
        zealots_on: str = "random",
        zealot_opinion: int | str = "own",
        minority_on: str = "random",
        engine: str = "auto",
        sample_every: int | None = None,
        measures: Measures = (),
        measures_end: Measures = (),
    ) -> None:
        model, seed = _checked(model), resolve_seed(seed)
        taken = RunMeasures(measures, measures_end)
        self._start = Start(
            0 if zealots is None else zealots, zealots_on, zealot_opinion, minority_on
        )
        state = initial_state(graph, seed, initial_share, self._start, own_zealots=zealots is None)
        if initial_share is None and "opinion" not in graph.vp:
            warn_of_drawn_opinions(graph)
        warn_of_unused_parameters(graph, [model])
        self._assemble(graph, model, seed, state, engine, sample_every, taken)
        self._initial_shares = self.shares

    def _assemble(
        self,
        graph: Graph,
        model: Model,
        seed: int,
        state: State,
        engine: str,
        sample_every: int | None,
        measures: RunMeasures,
    ) -> None:
        """What a new run shares with one from a checkpoint."""
        check_engine(engine)
        if sample_every is not None:
            sample_every = whole_number("sample_every", sample_every, minimum=1)
        self._model, self._seed = model, seed
        self._measures = measures
        self._schedule = Schedule(len(state.opinions), sample_every)
        self._rows = Rows()
        self._stall_watch = StallWatch()
        self._busy = threading.Lock()
        self._stepper = Stepper(graph, model, stream_key(seed, "steps"), engine, state)
        write_opinions(graph, state.opinions)
        write_zealots(graph, state.zealots)

    @property
    def graph(self) -> Graph:
        """The graph that was given. Inside `progress`, reach it through here to have it current."""
        self._stepper.update_graph()
        return self._stepper.graph

    @property
    def model(self) -> Model:
        return self._model

    @property
    def seed(self) -> int:
        return self._seed

    @property
    def steps(self) -> int:
        return self._stepper.engine.steps()

    @property
    def votes(self) -> int:
        return int(self._stepper.engine.counters()["votes"])

    @property
    def time(self) -> float:
        return self._stepper.engine.time()

    @property
    def shares(self) -> tuple[float, ...]:
        self._between_runs(self._stepper.adopt_opinions)
        holders = self._stepper.holders()
        nodes = sum(holders)
        return tuple(count / nodes for count in holders)

    @property
    def n1(self) -> float:
        return self.shares[1]

    @property
    def l01(self) -> float:
        self._between_runs(self._stepper.adopt_edits)
        return self._stepper.discordant_edges() / max(self._stepper.edges, 1)

    @property
    def status(self) -> str:
        """``"consensus"`` or ``"running"``."""
        return "running" if self._model.noise or self.l01 else "consensus"

    @property
    def trajectory(self) -> "pd.DataFrame":
        """Samples of steps, time, n1, l01 and the measures, from the start to the present state.

        With more than two opinions, n0, n2, n3, … are there too.
        """
        return trajectory_table(self._rows.ending_in(self._row(measured=True)), self._stepper.edges)

    def advance(self, steps: int) -> int:
        """Take this many steps, or fewer if consensus comes first. Returns how many were taken."""
        before = self.steps
        limit = before + whole_number("steps", steps)
        brief = before > 0 and before < limit < min(
            self._schedule.next_row(before), before + _BRIEF
        )
        if brief and self._busy.acquire(blocking=False):
            try:
                self._stepper.advance_briefly(limit)
            finally:
                self._busy.release()
        if not brief or self.steps < limit:
            self._proceed(limit)
        return self.steps - before

    def run(self, max_steps: int | None = None, *, progress: Progress | None = None) -> Result:
        """Go on to consensus, or until there have been `max_steps` steps in all.

        Without `max_steps`, a run that cannot end stops with the status ``"stuck"``. `progress`
        is called with the simulation about ten times a second. After Ctrl-C the run can go on.
        """
        course = Course(self, max_steps)
        course.note_cost()
        with progress_in_notebook(progress, describe_run) as shown:
            return course.result(course.proceed(shown))

    def branch(self, *, seed: int | None = None, model: Model | None = None) -> "Simulation":
        """A new run from step 0, on a copy of the graph and its opinions as they are now.

        It has the same measures, a fresh seed unless one is given, and by default the same model.
        To go on exactly as this run would, use `copy.deepcopy`.
        """
        twin = copy.deepcopy(self)
        state, graph = replace(twin._stepper.state, counters={}), twin.graph
        other, measures = self._model if model is None else _checked(model), twin._measures
        every, engine = self._schedule.every, self._stepper.choice
        twin._assemble(graph, other, resolve_seed(seed), state, engine, every, measures)
        twin._initial_shares = twin.shares
        return twin

    @property
    def _parameters(self) -> dict[str, Any]:
        """With the share of zealots as it now is."""
        zealots = self._stepper.zealots
        share = float(zealots.mean()) if len(zealots) else 0.0
        return asdict(self._model) | asdict(self._start) | {"zealots": share}

    def _between_runs(self, adopt: Callable[[], bool]) -> None:
        if self._busy.acquire(blocking=False):
            try:
                with suppress(InputError):  # such as a filter, which only the next step minds
                    adopt()
            finally:
                self._busy.release()

    def _saved(self) -> Saved:
        self._stepper.adopt_edits()
        header = {
            "model": asdict(self._model),
            "start": asdict(self._start),
            "seed": self._seed,
            "engine": self._stepper.choice,
            "sample_every": self._schedule.every,
            "initial_shares": self._initial_shares,
            "stall_watch": asdict(self._stall_watch),
        }
        return Saved(header, self._stepper.state, self._rows.columns)

    @classmethod
    def _revived(cls, saved: Saved, graph: Graph, measures: RunMeasures) -> "Simulation":
        """`graph` has the saved edges, in their order."""
        simulation, header = cls.__new__(cls), saved.header
        # The engine is a matter of speed alone, and this machine may lack the in-place one.
        lacking = header["engine"] == "graph-tool" and in_place_failure()
        engine, model = "auto" if lacking else header["engine"], Model(**header["model"])
        seed, every = header["seed"], header["sample_every"]
        simulation._assemble(graph, model, seed, saved.state, engine, every, measures)
        simulation._initial_shares = tuple(header["initial_shares"])
        simulation._start = Start(**header.get("start", {}))
        simulation._rows = Rows(saved.columns)
        simulation._stall_watch = StallWatch(**header["stall_watch"])
        return simulation

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy or a pickle has its own graph, and goes on exactly as this run would."""
        graph = self.graph
        return _rebuilt, (copy.deepcopy(self._saved()), graph, self._measures)

    def __copy__(self) -> "Simulation":
        return copy.deepcopy(self)

    def __repr__(self) -> str:
        return f"<Simulation of {self._model}, seed {self._seed}, at step {self.steps:,}>"

    def _proceed(
        self,
        limit: int,
        progress: Progress | None = None,
        *,
        until_stuck: bool = False,
        until_frozen: bool = False,
    ) -> str:
        """Step until the limit, leave the graph current, and return why the run stopped."""
        if not self._busy.acquire(blocking=False):
            raise CvmnetError("this simulation is running already; let that call return first")
        try:
            self._stepper.adopt_edits()
            if limit and not self.steps and self.status == "consensus":
                warn_of_consensus("so the run takes no step, and says nothing about the model")
            if until_stuck and is_too_dense(self._stepper):
                return "stuck"
            return self._loop(min(limit, NO_LIMIT), progress, until_stuck, until_frozen)
        finally:
            self._busy.release()
            self._stepper.update_graph()

    def _loop(
        self, limit: int, progress: Progress | None, until_stuck: bool, until_frozen: bool
    ) -> str:
        stepper, schedule = self._stepper, self._schedule
        reported = time.monotonic()
        self._take_due_row()
        alive = self.status == "running"
        while alive and (steps := self.steps) < limit:
            if until_stuck and self._stall_watch.is_trapped(stepper):
                return "stuck"
            measuring = schedule.next_measurement(steps) if self._measures.along else limit
            graph_needed = min(limit, measuring)
            look = self._stall_watch.next_look(stepper) if until_stuck else limit
            if until_frozen and (period := freezing_period(stepper)):
                if steps % period == 0 and is_frozen(stepper):
                    return "stuck"
                look = min(look, (steps // period + 1) * period)
            stepper.prepare_for(graph_needed - steps)
            stop = int(min(limit, look, schedule.next_row(steps)))
            alive = stepper.advance_to(stop, _SLICE_SECONDS)
            if progress and time.monotonic() - reported >= _SLICE_SECONDS:
                stepper.guard_graph()
                progress(self)
                stepper.adopt_edits()
                reported = time.monotonic()
            self._take_due_row()  # last, or a graph updated for it would be searched for edits
        return "consensus" if self.status == "consensus" else "max_steps"

    def _take_due_row(self) -> None:
        steps = self.steps
        if steps > self._rows.last_step and (
            steps == 0 or self._schedule.next_row(steps - 1) == steps
        ):
            self._rows.append(self._row(self._schedule.is_measured(steps)))

    def _row(self, measured: bool) -> Row:
        shares = self.shares
        row: Row = {"steps": self.steps, "time": self.time, "n1": shares[1], "l01": self.l01}
        if len(shares) > 2:
            row |= {f"n{opinion}": share for opinion, share in enumerate(shares)}
        return row | self._measure(self._measures.along) if measured else row

    def _measure(self, measures: NamedMeasures) -> Row:
        if not measures:
            return {}
        with without_cautions():  # they come once, with the result
            found = structure.measure(
                self.graph, measures, seed=self._seed, **self._opinions_at_start
            )
        if (
            own := user_defined_names(measures)
        ) and self._stepper.adopt_edits():  # ours never edit it
            warn(
                f"the graph was changed while measuring {', '.join(own)}, and the run goes on "
                "from the changed graph; let the function work on graph.copy()",
                InputWarning,
            )
        return found

    @property
    def _opinions_at_start(self) -> dict[str, Any]:
        return {"num_opinions": self._stepper.opinion_count, "initial_share": self._initial_shares}


def _checked(model: Model) -> Model:
    if not isinstance(model, Model):
        raise InputError(f"model must be a cvmnet.Model(alpha, gamma), not {model!r}")
    return model if type(model) is not Result else Model(**parameter_values(Model, model))


def _rebuilt(saved: Saved, graph: Graph, measures: RunMeasures) -> Simulation:
    restore_indices(graph, saved.state.ends)
    return Simulation._revived(saved, graph, measures)
