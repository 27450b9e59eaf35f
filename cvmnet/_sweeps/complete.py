"""Filling a sweep folder."""

from concurrent.futures import Executor
from pathlib import Path
from typing import TYPE_CHECKING

import cvmnet
from cvmnet._common.lock import locked_folder
from cvmnet._common.signals import deferred_signals
from cvmnet._sweeps.dispatch import Dispatch, Progress
from cvmnet._sweeps.folder import Folder, Settings, note_releases
from cvmnet._sweeps.given_network import store_network, warn_of_edge_indices
from cvmnet._sweeps.grid import Run
from cvmnet._sweeps.job import Job, Survey
from cvmnet._sweeps.lease import Lease
from cvmnet._sweeps.plan import Asked, tasks
from cvmnet._sweeps.reuse import record_measures
from cvmnet._sweeps.tables import Contents, Tables, forget_timelines

if TYPE_CHECKING:
    from cvmnet._common.graph_tool import Graph

CHECKPOINT_SECONDS = 60.0


def complete(
    out: Path,
    settings: Settings,
    runs: list[Run],
    executor: Executor,
    *,
    progress: Progress | None = None,
    graph: "Graph | None" = None,
    asked: Asked | None = None,
    save_graphs: bool = False,
    checkpoint_every: float = CHECKPOINT_SECONDS,
    timelines: bool = False,
    survey: Survey | None = None,
) -> Contents:
    """Make the folder hold these runs, which need not form a grid."""
    folder, asked = Folder(out.absolute()), asked or Asked()
    with locked_folder(folder.path):
        settings = folder.claim(settings.begun_with(runs))
        runs = settings.named(runs)
        if graph is not None:
            store_network(folder, settings, graph, uses_properties=save_graphs or bool(asked.own))
            warn_of_edge_indices(asked.own)
        records = folder.records(settings)
        measures, before = asked.along | asked.end, settings.functions
        settings = record_measures(folder, settings, records, measures, {run.name for run in runs})
        if settings.functions != before:
            records = folder.records(settings)
        left = tasks(runs, folder, settings, records, asked, save_graphs)
        if left:
            forget_timelines(folder.path)
        job = Job(
            folder,
            settings,
            Lease(folder.path),
            save_graphs,
            checkpoint_every,
            asked.shipped,
            cvmnet.__version__,
            survey,
        )
        with deferred_signals() as signals:
            contents = Dispatch(job, records, executor, signals).complete(left, len(runs), progress)
        note_releases(folder.path, contents.records)
        if timelines:
            Tables(*contents)._write_timelines()
        return contents
