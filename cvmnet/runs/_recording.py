"""Running into a folder, in such a way that the run can be killed at any moment.

Every file is replaced in one move, and run.json announces a stage only when its files are there.
"""

import platform
import shutil
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

import cvmnet
from cvmnet import io
from cvmnet._common.errors import CvmnetError, InputError, PerformanceWarning
from cvmnet._common.files import PARTIAL_PREFIX, write_text
from cvmnet._common.graph_tool import graph_tool
from cvmnet._common.lock import confirm_locks, locked_folder
from cvmnet._common.progress import describe_run, progress_in_notebook
from cvmnet._common.signals import deferred_signals
from cvmnet._common.warnings import warn
from cvmnet.io._snapshots.write import format_of, load_stored
from cvmnet.model._parameters import parameter_values
from cvmnet.model._start import Start
from cvmnet.runs import _folder
from cvmnet.runs._history import EVENTS
from cvmnet.runs._log import ROW, Log, Writer
from cvmnet.runs._plan import Plan
from cvmnet.simulation import Result, Simulation
from cvmnet.simulation.door import (
    Course,
    Progress,
    load_into_run_graph,
    restore_edge_order,
    save_checkpoint,
    warn_about_result,
)
from cvmnet.structure._measuring import Measures


def record(
    simulation: Simulation,
    out: str | PathLike[str],
    *,
    max_steps: int | None = None,
    checkpoint_every: float = 60,
    snapshot_at: Sequence[int] = (),
    snapshot_every: int | None = None,
    snapshot_format: str | None = None,
    events: bool = False,
    events_limit: int | str | None = None,
    source: str | None = None,
    progress: Progress | None = None,
) -> Result:
    """Like `Simulation.run`, but into the run folder `out`, from which `resume` can go on.

    Args:
        checkpoint_every: seconds between checkpoints. Ctrl-C and SIGTERM save one too.
        snapshot_at: steps at which to write the graph into ``out/snapshots``.
        snapshot_every: the same, at each multiple of this many steps.
        snapshot_format: a suffix that `cvmnet.io.write_snapshot` knows; ``"gt"`` by default.
            With any snapshot option, the last state becomes a snapshot as well.
        events: log every change, for `Run.events`. An event takes 29 bytes.
        events_limit: ends the log at this many bytes, or at a size such as ``"2GB"``.
        source: a note on where the graph came from, kept in run.json.
    """
    folder = Path(out)
    snapshots = snapshot_at, snapshot_every, snapshot_format
    plan = Plan(max_steps, checkpoint_every, *snapshots, bool(events), events_limit)
    course = Course(simulation, max_steps)
    if plan.snapshot_format:
        format_of(_folder.snapshot_path(folder, 0, plan.snapshot_format).name)
    manifest = {
        "stage": "starting",
        "model": asdict(simulation.model),
        "start": parameter_values(Start, simulation._parameters),
        "seed": simulation.seed,
        "source": source,
        "begins": (simulation.steps, simulation.time),
        "initial_shares": simulation.shares,
        "plan": asdict(plan),
        "versions": {
            "cvmnet": cvmnet.__version__,
            "graph-tool": graph_tool.__version__,
            "numpy": np.__version__,
            "python": platform.python_version(),
        },
    }
    _folder.refuse_results(folder)  # before the lock leaves its file in someone's folder
    with locked_folder(folder):
        _folder.refuse_results(folder)
        course.note_cost()
        recorder = _Recorder(simulation, folder, plan, manifest, progress)
        simulation.advance(0)  # takes the first row, which a costly measure makes slow
        with deferred_signals():
            _folder.write_manifest(folder, manifest)
            recorder.write_graph(folder / _folder.INITIAL_GRAPH)
            save_checkpoint(simulation, folder / _folder.START)
            recorder.announce("running")
        return recorder.run()


def resume(
    out: str | PathLike[str],
    *,
    max_steps: int | None = None,
    measures: Measures | None = None,
    measures_end: Measures | None = None,
    progress: Progress | None = None,
) -> Result:
    """Finish the run in `out`, exactly as if it had never stopped. A finished run is only read.

    Args:
        max_steps: a new limit, which also takes up a run that stopped at its old one.
        measures, measures_end: needed only if the run had functions of your own.
    """
    folder = Path(out)
    if result := _finished(folder, max_steps):
        warn_about_result(result)
        return result
    with locked_folder(folder):
        manifest = _folder.read_started_manifest(folder)
        plan = Plan(**manifest["plan"])
        if max_steps is not None:
            plan = replace(plan, max_steps=max_steps)
        graph = load_stored(folder / _folder.INITIAL_GRAPH)
        if len(graph.ep):
            restore_edge_order(graph, folder / _folder.START)
        simulation = load_into_run_graph(
            _folder.latest_checkpoint(folder), graph, measures, measures_end
        )
        if plan.max_steps is not None and plan.max_steps < simulation.steps:
            raise InputError(f"the run is at step {simulation.steps:,}; give a larger max_steps")
        Course(simulation, plan.max_steps).note_cost()
        recorder = _Recorder(simulation, folder, plan, manifest | {"plan": asdict(plan)}, progress)
        recorder.announce("running")
        return recorder.run()


def _finished(folder: Path, max_steps: int | None) -> Result | None:
    if _folder.read_started_manifest(folder)["stage"] != "finished":
        return None
    result = _folder.load_run(folder).result
    if result and (result.status == "consensus" or max_steps in (None, result.steps)):
        return result
    return None


class _Recorder:
    def __init__(
        self,
        simulation: Simulation,
        folder: Path,
        plan: Plan,
        manifest: dict[str, Any],
        progress: Progress | None,
    ) -> None:
        self._simulation, self._folder, self._plan = simulation, folder, plan
        self._manifest, self._progress = manifest, progress
        self._course = Course(simulation, plan.max_steps)
        self._saved = time.monotonic()
        self._signals: list[int] = []
        self._writer: Writer | None = None

    def announce(self, stage: str, result: Result | None = None) -> None:
        _folder.write_manifest(self._folder, self._manifest | {"stage": stage}, result)

    def run(self) -> Result:
        for leftover in self._folder.glob(f"**/{PARTIAL_PREFIX}*"):
            leftover.unlink()
        with (
            progress_in_notebook(self._progress, describe_run) as self._progress,
            deferred_signals() as self._signals,
            self._logging(),
        ):
            status = self._step_with_snapshots()
            self._checkpoint()
        result = self._course.result(status)
        self._write_results(result)
        return result

    @contextmanager
    def _logging(self) -> Iterator[None]:
        if self._plan.events:
            log, limit = Log(self._folder / EVENTS), self._plan.events_limit
            self._writer = Writer(log, self._simulation.steps, limit)
            if not self._writer.extent.cut:
                _note_size(self._course.likely_steps() * ROW.itemsize, self._simulation, limit, log)
                self._course.tell(self._writer)
        try:
            yield
        finally:
            self._course.tell(None)

    def _step_with_snapshots(self) -> str:
        simulation, course = self._simulation, self._course
        for stop in self._plan.snapshot_steps(simulation.steps, course.limit):
            status = course.proceed(self._watch, stop)
            if status != "max_steps":
                return status
            self._snapshot()
            self._watch(simulation)
        return course.proceed(self._watch)

    def _watch(self, simulation: Simulation) -> None:
        confirm_locks()
        if self._signals:
            self._checkpoint()
            # The signal is delivered on the way out, and as a rule takes this error's place.
            raise CvmnetError(f"interrupted; go on with `cvmnet resume {self._folder}`")
        if time.monotonic() - self._saved >= self._plan.checkpoint_every:
            self._checkpoint()
        if self._progress:
            self._progress(simulation)

    def _checkpoint(self) -> None:
        if self._writer:
            self._writer.flush()
        save_checkpoint(self._simulation, self._folder / _folder.CHECKPOINT)
        self._saved = time.monotonic()

    def _snapshot(self) -> None:
        if suffix := self._plan.snapshot_format:
            self.write_graph(_folder.snapshot_path(self._folder, self._simulation.steps, suffix))

    def write_graph(self, path: Path) -> None:
        simulation = self._simulation
        parameters = simulation._parameters | {
            name: getattr(simulation, name) for name in ("seed", "steps", "votes", "time")
        }
        parameters["initial_share"] = self._manifest["initial_shares"]  # names the end state
        io.write_snapshot(simulation.graph, path, parameters=parameters, overwrite=True)

    def _write_results(self, result: Result) -> None:
        folder, simulation = self._folder, self._simulation
        self._snapshot()
        self.write_graph(folder / _folder.FINAL_GRAPH)
        write_text(folder / _folder.TRAJECTORY, result.trajectory.to_csv(index=False))
        figure = cvmnet.plots.overview(
            result.trajectory,
            simulation.graph,
            result,
            network=self._manifest.get("source"),
        )
        cvmnet.plots.save(figure, folder / _folder.FIGURE, overwrite=True)
        self.announce("finished", result)
        if result.status == "consensus":  # any other run can be taken up again
            (folder / _folder.CHECKPOINT).unlink()
            (folder / _folder.START).unlink()
        if missed := [step for step in self._plan.snapshot_at if step > result.steps]:
            message = (
                f"the run ended at step {result.steps:,}, before the snapshot at {missed[0]:,}"
            )
            warn(message)


def _note_size(size: float, simulation: Simulation, limit: int | None, log: Log) -> None:
    size *= 1 + simulation.model.alpha * simulation.model.keep_degrees
    if (size := min(size, limit or size)) >= 1e9:
        warn(
            f"the event log will take roughly {float(f'{size / 1e9:.2g}'):,g} GB if the run is of "
            f"the usual length, and {shutil.disk_usage(log.folder).free / 1e9:,.0f} GB are free; "
            "events_limit (--events-limit) or max_steps (--max-steps) bounds it",
            PerformanceWarning,
        )
