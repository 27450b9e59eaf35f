"""Choosing the tasks of a call: new runs, and more measures or graphs of finished runs."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from cvmnet._common.warnings import warn
from cvmnet._sweeps.axes import without_duplicates
from cvmnet._sweeps.folder import Folder
from cvmnet._sweeps.graph_output import GraphOutput
from cvmnet._sweeps.grid import Run
from cvmnet._sweeps.measures import RequestedMeasures
from cvmnet._sweeps.records import Record
from cvmnet._sweeps.settings import Settings
from cvmnet._sweeps.tables import optional_measures
from cvmnet._sweeps.task import Task
from cvmnet._sweeps.task_kinds import MeasureSavedGraph, NewRun, RepeatedRun


@dataclass(frozen=True)
class Request:
    """What a call wants of each of its runs.

    Attributes:
        measures: what to measure.
        save_graphs: whether to keep the final graphs.
        new_task: the kind of task for a run that the folder lacks. It is called like `NewRun`.
    """

    measures: RequestedMeasures = field(default_factory=RequestedMeasures)
    save_graphs: bool = False
    new_task: Callable[[Run, tuple[str, ...], bool], Task] = NewRun

    @property
    def uses_network_properties(self) -> bool:
        """Whether results can depend on properties of the network that the model ignores."""
        return self.save_graphs or bool(self.measures.user_defined)


def plan_tasks(
    runs: list[Run],
    request: Request,
    folder: Folder,
    settings: Settings,
    records: Mapping[str, Record],
) -> list[Task]:
    """The tasks that are left to do, given the records in the folder. The user is told of them."""
    stored_measures = _stored_end_measures(records.values(), settings)
    # New runs also get the end measures of earlier calls, except for those that the user defined.
    inherited = [name for name in stored_measures if name not in settings.functions]
    end_measures = tuple(without_duplicates([*request.measures.at_end, *inherited]))

    tasks: list[Task] = []
    new_runs = []
    for run in runs:
        if run.name not in records:
            new_runs.append(run)
            tasks.append(request.new_task(run, end_measures, request.save_graphs))
            continue
        task = _task_for_finished_run(run, records[run.name], request, folder, settings)
        if task is not None:
            tasks.append(task)

    _warn_of_added_measures(tasks)
    missing = [name for name in stored_measures if name not in end_measures]
    if new_runs and missing:
        warn(
            f"the new runs will lack {', '.join(missing)}. To measure that in them too, give it "
            "to measures_end again"
        )
    _warn_if_measuring_is_slow(new_runs, request.measures, settings)
    return tasks


def _stored_end_measures(records: Iterable[Record], settings: Settings) -> list[str]:
    """The measures that earlier calls took only at the end of their runs."""
    columns: set[str] = set()
    for record in records:
        columns.update(record)
    return [name for name in optional_measures(columns, settings) if name not in settings.measures]


def _task_for_finished_run(
    run: Run, record: Record, request: Request, folder: Folder, settings: Settings
) -> Task | None:
    """The task that gives a finished run what it lacks, or None if it lacks nothing."""
    missing = tuple(name for name in request.measures.at_end if name not in record)
    if not missing and not request.save_graphs:
        return None
    output = GraphOutput.from_settings(settings)
    if not output.accepts(record):
        return None
    if not output.path(folder, run.name).exists():
        return RepeatedRun(run, record, missing, request.save_graphs)
    if missing:
        return MeasureSavedGraph(run, record, missing, request.save_graphs)
    return None


def _warn_of_added_measures(tasks: list[Task]) -> None:
    from_graphs = [task for task in tasks if isinstance(task, MeasureSavedGraph)]
    if from_graphs:
        names, runs = _describe_measuring(from_graphs)
        warn(f"computing {names} from the saved graphs of {runs}")

    repeats = [task for task in tasks if isinstance(task, RepeatedRun) and task.end_measures]
    if repeats:
        names, runs = _describe_measuring(repeats)
        warn(
            f"computing {names} by repeating {runs}, because the final graphs were not saved. "
            "Use save_graphs (--save-graphs) to keep them"
        )


def _describe_measuring(tasks: list[MeasureSavedGraph] | list[RepeatedRun]) -> tuple[str, str]:
    """The names of the tasks' measures and the number of their runs, as words for a message."""
    names = without_duplicates(name for task in tasks for name in task.end_measures)
    noun = "run" if len(tasks) == 1 else "runs"
    return ", ".join(names), f"{len(tasks):,} finished {noun}"


def _warn_if_measuring_is_slow(
    runs: list[Run], measures: RequestedMeasures, settings: Settings
) -> None:
    from cvmnet.simulation._measures import PlannedRun, warn_of_measuring_cost
    from cvmnet.simulation._trajectory import Schedule

    def planned_run(run: Run) -> PlannedRun:
        schedule = Schedule(run.nodes, settings.sample_every)
        return PlannedRun(schedule, run.edges, 0, settings.expected_steps(run))

    warn_of_measuring_cost(measures.during_run, map(planned_run, runs))
