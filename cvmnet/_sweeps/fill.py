"""Filling a sweep folder with runs. Every study of many runs goes through `fill_folder`."""

from concurrent.futures import Executor
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import cvmnet
from cvmnet._common.lock import locked_folder
from cvmnet._common.signals import deferred_signals
from cvmnet._sweeps import given_network
from cvmnet._sweeps.cautions import warn_of_mixed_releases
from cvmnet._sweeps.dispatch import Dispatcher, Progress
from cvmnet._sweeps.folder import Folder
from cvmnet._sweeps.grid import Run
from cvmnet._sweeps.job import Job
from cvmnet._sweeps.lease import Lease
from cvmnet._sweeps.plan import Request, plan_tasks
from cvmnet._sweeps.records import Record
from cvmnet._sweeps.reuse import update_fingerprints
from cvmnet._sweeps.settings import Settings
from cvmnet._sweeps.tables import FolderContents, remove_time_averages, write_time_averages

if TYPE_CHECKING:
    from cvmnet._common.graph_tool import Graph

CHECKPOINT_SECONDS = 60.0


@dataclass(frozen=True)
class Study:
    """Which runs to make.

    Attributes:
        settings: what the runs share.
        runs: they need not form a grid.
        graph: the network that all runs start from, if the user gave one.
    """

    settings: Settings
    runs: list[Run]
    graph: "Graph | None" = None


@dataclass(frozen=True)
class Execution:
    """How to make the runs. None of this changes their results.

    Attributes:
        executor: where the tasks run.
        progress: called often while they do.
        checkpoint_every: in seconds.
    """

    executor: Executor
    progress: Progress | None = None
    checkpoint_every: float = CHECKPOINT_SECONDS


def fill_folder(
    path: Path, study: Study, request: Request, execution: Execution, *, time_averages: bool = False
) -> FolderContents:
    """Make the folder hold the study's runs, with all that is requested of each.

    Args:
        time_averages: whether to write over_steps.csv and over_time.csv at the end.

    Returns:
        All runs of the folder, including those of earlier calls, and those that failed now.
    """
    folder = Folder(path.absolute())
    with locked_folder(folder.path):
        settings = folder.open_study(study.settings.with_implied_values_of(study.runs))
        runs = settings.name_runs(study.runs)
        if study.graph is not None:
            _store_network(study.graph, request, folder, settings)
        settings, records = _reusable_records(runs, request, folder, settings)

        tasks = plan_tasks(runs, request, folder, settings, records)
        if tasks:
            remove_time_averages(folder.path)

        job = Job(
            folder=folder,
            settings=settings,
            lease=Lease(folder.path),
            checkpoint_every=execution.checkpoint_every,
            user_measures=request.measures.for_workers,
            release=cvmnet.__version__,
        )
        with deferred_signals() as signals:
            dispatcher = Dispatcher(job, tasks, records, execution.executor, signals)
            contents = dispatcher.run(len(runs), execution.progress)

        warn_of_mixed_releases(folder.path, contents.records)
        if time_averages:
            write_time_averages(contents)
        return contents


def _store_network(graph: "Graph", request: Request, folder: Folder, settings: Settings) -> None:
    is_new_copy = given_network.store_network(folder, settings, graph)
    if request.uses_network_properties and not is_new_copy:
        given_network.update_network_properties(folder, settings, graph)
    given_network.warn_of_edge_indices(request.measures.user_defined)


def _reusable_records(
    runs: list[Run], request: Request, folder: Folder, settings: Settings
) -> tuple[Settings, dict[str, Record]]:
    """The settings with this call's fingerprints, and the records without values in doubt."""
    records = folder.read_records(settings)
    run_names = {run.name for run in runs}
    updated = update_fingerprints(folder, settings, records, request.measures.all, run_names)
    if updated.functions != settings.functions:
        records = folder.read_records(updated)
    return updated, records
