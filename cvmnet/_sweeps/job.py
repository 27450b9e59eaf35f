"""What a worker does: runs, from their start or their checkpoint to their packed result."""

import math
import re
import time
import traceback
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

import cvmnet
from cvmnet._common.errors import CvmnetError, CvmnetWarning
from cvmnet._common.seeds import derive_seed
from cvmnet._common.warnings import silenced
from cvmnet._sweeps import functions
from cvmnet._sweeps.folder import Folder, FolderError, Record, Settings, pack
from cvmnet._sweeps.given_network import load_network
from cvmnet._sweeps.grid import GIVEN, LABELS, Run
from cvmnet._sweeps.lease import Lease
from cvmnet._sweeps.losses import attempt
from cvmnet._sweeps.plan import Task
from cvmnet._sweeps.product import Product, of_the_file

if TYPE_CHECKING:
    from cvmnet._common.graph_tool import Graph

_LOOK_SECONDS = 0.4
_OF_ONE_RUN = "seed", "steps", "votes", "n1", "isolated"  # two runs that share these are the same


Survey = Callable[["cvmnet.Simulation"], pd.DataFrame]
"""Takes a short run through its steps in place of the job, and returns a table of numbers."""


def other_release(theirs: str, ours: str) -> FolderError:
    return FolderError(
        f"a worker has {theirs}, and this is cvmnet {ours}. A seed fixes a run within one release "
        "only, so it added no run; install the same release on every worker"
    )


class _Paused(Exception):
    pass


@dataclass
class Outcome:
    """A task that is done, one that failed with `error`, or, with neither, one that was paused.

    A run whose measure failed has both: it is kept without that measure.
    """

    task: Task
    record: Record | None = None
    packed: bytes = b""  # of a new run
    error: Exception | None = None
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Job:
    """The function that an executor calls with a batch of tasks."""

    folder: Folder
    settings: Settings
    lease: Lease
    save_graphs: bool
    checkpoint_every: float
    own_measures: Mapping[str, Any]
    release: str
    survey: Survey | None = None

    @silenced(CvmnetWarning)  # the sweep warns once for all its runs
    def __call__(self, batch: list[Task]) -> list[Outcome]:
        if cvmnet.__version__ != self.release:
            return [
                Outcome(batch[0], error=other_release(f"cvmnet {cvmnet.__version__}", self.release))
            ]
        import_module("cvmnet._common.graph_tool")  # its absence stops the sweep, not just one run
        shared, outcomes = self.sees_folder(), [Outcome(task) for task in batch]
        for outcome in outcomes:
            lease = copy(self.lease) if shared else None  # each run counts its own looks
            try:
                if lease is None:
                    self._complete(outcome, None)
                elif lease.holds():
                    with attempt(self.folder, outcome.task, lease.token):
                        self._complete(outcome, lease)
            except _Paused:
                break
            except Exception as error:
                outcome.error = _portable(error)
        return outcomes

    def sees_folder(self) -> bool:
        return self.folder.recorded() == self.settings

    def _complete(self, outcome: Outcome, lease: Lease | None) -> None:
        task = outcome.task
        graph = self._saved_graph(outcome) if task.from_graph else None
        if graph is None:
            graph, record, arrays = self._simulate(outcome, lease)
        if task.earlier:
            outcome.record = task.earlier | self._measure_end(outcome, graph, task.earlier)
        else:
            ends = self._measure_end(outcome, graph, record)
            outcome.record = record | ends | {"release": cvmnet.__version__}
            outcome.packed = pack(self.settings, outcome.record, **arrays)

    def _saved_graph(self, outcome: Outcome) -> "Graph | None":
        from cvmnet.io._snapshots.write import load_stored

        path = self.folder.graph(outcome.task.run.name, self.settings)
        with suppress(CvmnetError, OSError):
            graph = load_stored(path) if path.suffix == ".gt" else cvmnet.io.read_network(path)
            if _same_run(cvmnet.io.snapshot_parameters(graph), of_the_file(outcome.task.earlier)):
                return graph
        outcome.notes.append(f"a worker could not use {path}, so that run was repeated")
        return None

    def _simulate(
        self, outcome: Outcome, lease: Lease | None
    ) -> tuple["Graph", Record, dict[str, np.ndarray]]:
        from cvmnet.simulation._trajectory import Schedule

        run, earlier, settings = outcome.task.run, outcome.task.earlier, self.settings
        if lease is None and (self.save_graphs or settings.network == GIVEN):
            raise FolderError(
                f"a worker does not see {self.folder.path}; a given network and final graphs need "
                "that folder on a shared file system"
            )
        along = self._named(() if earlier else settings.measures)
        checkpoint = self.folder.checkpoint(run.name, repeated=earlier is not None)
        seed = earlier["seed"] if earlier else run.seed(settings.seed or 0)
        simulation = self._start(run, seed, along)
        if lease and checkpoint.exists():
            seeds = seed, derive_seed(settings.seed or 0, run.name)  # the second is version 1's
            simulation = _restore(checkpoint, simulation, seeds, along, outcome)
        surveyed = {"survey": _table_of_numbers(self.survey(simulation))} if self.survey else {}
        watch = _Watch(self, checkpoint, lease) if lease else None
        simulation.proceed(settings.max_steps, progress=watch)
        result = simulation.result()
        graph, record = finished(run, settings, simulation.graph, result)
        if earlier and not _same_run(record, earlier):
            raise CvmnetError(
                "repeated, it is not the run that the folder holds, which stays as it is. A seed "
                "fixes a run within one release only: use the release that made it, or a new folder"
            )
        if self.save_graphs and (product := Product(**settings.product)).accepts(record):
            about = product.provenance(record, settings.network_options)
            path = self.folder.graph(run.name, settings)
            cvmnet.io.write_snapshot(graph, path, parameters=about, overwrite=True)
        schedule, steps = Schedule(run.nodes, settings.sample_every), result.trajectory["steps"]
        arrays = {
            "trajectory": _table_of_numbers(result.trajectory),
            "measured": np.array([*map(schedule.is_measured, steps.tolist()[:-1]), True]),
            "degrees": cvmnet.structure.degree_histogram(simulation.graph),
        }
        return graph, record, arrays | surveyed

    def _named(self, names: Iterable[str]) -> dict[str, Any]:
        given = {name: self.own_measures.get(name, name) for name in names}
        return {k: x if isinstance(x, str) else partial(_on_a_copy, x) for k, x in given.items()}

    def _measure_end(self, outcome: Outcome, graph: "Graph", record: Record) -> Record:
        named = self._named(outcome.task.measures_end)
        found: Record = {}
        # The graph does not show an opinion that has died out, but the row has a share for it.
        num_opinions = max(2, sum(re.fullmatch(r"n\d+", name) is not None for name in record))
        ours = {name: given for name, given in named.items() if isinstance(given, str)}
        for together in (ours, *({name: named[name]} for name in named if name not in ours)):
            try:
                values = cvmnet.structure.measure(
                    graph, together, seed=record["seed"], num_opinions=num_opinions
                )
                found |= _numbers(values)
            except Exception as error:
                outcome.error = CvmnetError(
                    f"it is kept, but without {', '.join(together)}: {_portable(error)}"
                )
        return {name: found[name] for name in named if name in found}

    def _start(self, run: Run, seed: int, measures: dict[str, Any]) -> "cvmnet.Simulation":
        given = self.settings.network == GIVEN
        graph = load_network(self.folder, self.settings) if given else None
        return started(run, self.settings, seed, graph, measures)


def started(
    run: Run, settings: Settings, seed: int, graph: "Graph | None" = None, measures: Any = ()
) -> "cvmnet.Simulation":
    if graph is None:
        size, options = (run.nodes, run.mean_degree), settings.network_options
        graph = cvmnet.networks.generate(settings.network, *size, seed=seed, **options)
    how = {"sample_every": settings.sample_every, "measures": measures}
    return cvmnet.Simulation(graph, run.model, seed=seed, **run.start, **how)


def finished(
    run: Run, settings: Settings, graph: "Graph", result: "cvmnet.Result"
) -> tuple["Graph", Record]:
    """The graph to keep, and the run's row."""
    labels = {name: run.columns()[name] for name in LABELS}
    record = labels | {"network": settings.network} | _row(result) | run.columns()
    return Product(**settings.product).shaped(graph, record)


def _on_a_copy(function: Any, graph: "Graph") -> Any:
    """A function that shuffles or filters its graph must change neither the run nor the others."""
    return function(graph.copy())


def _restore(
    path: Path,
    fresh: "cvmnet.Simulation",
    seeds: tuple[int, int],
    measures: dict[str, Any],
    outcome: Outcome,
) -> "cvmnet.Simulation":
    from cvmnet.runs._checkpoint import load_into_run_graph

    with suppress(CvmnetError):
        restored = load_into_run_graph(path, fresh.graph.copy(), measures)
        if restored.seed in seeds and restored.model == fresh.model:
            return restored
    outcome.notes.append(f"{path} is damaged; its run started again, to the same result")
    return fresh


def _same_run(record: Record, earlier: Record | None) -> bool:
    return earlier is not None and all(record.get(key) == earlier[key] for key in _OF_ONE_RUN)


def _row(result: "cvmnet.Result") -> Record:
    row = result.summary() | _numbers(result.measures)
    shares = row.pop("shares")
    return row | {f"n{opinion}": share for opinion, share in enumerate(shares) if len(shares) > 2}


def _numbers(measures: Mapping[str, Any]) -> Record:
    """For JSON, which has no NaN."""
    from cvmnet.structure._measuring import as_number

    numbers = {name: as_number(name, value) for name, value in measures.items()}
    return {name: number if math.isfinite(number) else None for name, number in numbers.items()}


def _table_of_numbers(trajectory: pd.DataFrame) -> np.ndarray:
    """numpy would pickle a column of other objects."""
    from cvmnet.structure._measuring import as_number

    others = {
        name: [as_number(name, value) for value in column]
        for name, column in trajectory.items()
        if column.dtype.kind not in "biuf"
    }
    return np.asarray(trajectory.assign(**others).to_records(index=False))


class _Watch:
    """A run's progress callback: checkpoints by the clock, and pauses when the lease ends."""

    def __init__(self, job: Job, checkpoint: Path, lease: Lease) -> None:
        self._job, self._checkpoint, self._lease = job, checkpoint, lease
        self._looked = self._saved = time.monotonic()

    def __call__(self, simulation: "cvmnet.Simulation") -> None:
        now, ended = time.monotonic(), False
        if now - self._looked >= _LOOK_SECONDS:
            self._looked, ended = now, not self._lease.holds()
        if ended or now - self._saved >= self._job.checkpoint_every:
            if self._job.sees_folder():  # not if it was deleted or given to another study
                cvmnet.runs.save_checkpoint(simulation, self._checkpoint)
            self._saved = time.monotonic()
        if ended:
            raise _Paused


def _portable(error: Exception) -> CvmnetError:
    """An error that can travel between processes, and tells whether the sweep must stop."""
    if not isinstance(error, CvmnetError):
        return CvmnetError(f"{type(error).__name__}: {error}{_place_in_own_code(error)}")
    fatal = isinstance(error, FolderError) or isinstance(error.__cause__, OSError)
    return FolderError(str(error)) if fatal else CvmnetError(str(error))


def _place_in_own_code(error: Exception) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    own = next(
        (
            after
            for before, after in pairwise(frames)
            if before.name == "__call__" and before.filename == functions.__file__
        ),
        None,
    )
    return f" (in {own.name}, line {own.lineno})" if own else ""
