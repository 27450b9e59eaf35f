"""Making the graphs of a recipe, either into a folder or on demand.

Both ways give the same graphs: those of the first `count` replicates that the recipe accepts.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

import cvmnet
from cvmnet._common.errors import (
    CvmnetError,
    InterpretationWarning,
    PerformanceWarning,
    StatisticsWarning,
    UnfinishedRunWarning,
)
from cvmnet._common.files import write_text
from cvmnet._common.warnings import silenced, warn
from cvmnet._sweeps.components import component_measures, lacks_component_measures, saved_graph_row
from cvmnet._sweeps.dispatch import Progress
from cvmnet._sweeps.fill import Execution, Study, fill_folder
from cvmnet._sweeps.folder import Folder
from cvmnet._sweeps.graph_output import TRANSITIVITY_TOLERANCE, GraphOutput
from cvmnet._sweeps.measures import RequestedMeasures
from cvmnet._sweeps.plan import Request
from cvmnet._sweeps.records import Record, make_record, num_opinions
from cvmnet._sweeps.tables import FolderContents, Tables, require_no_failures
from cvmnet._sweeps.worker import new_simulation
from cvmnet.model._ending import FINAL_STATUSES
from cvmnet.structure._cautions import warn_about_measures, without_measure_warnings
from cvmnet.studies._recipe import GeneratedGraph, Recipe

if TYPE_CHECKING:
    from cvmnet._common.graph_tool import Graph

_MAX_RUNS_PER_GRAPH = 20  # Beyond that, the wanted transitivity counts as too hard to hit.
_SMALL_COMPONENT_SHARE = 0.8  # of the nodes


@dataclass(frozen=True, eq=False)
class Collection:
    """The result of `generate`. Iterate over it for the graphs.

    Each graph has its opinions, and `io.snapshot_parameters` says how it was made.

    Attributes:
        alpha, gamma, seed: the values that were given or chosen. A rule may lack the first two.
        steps: the steps after which each graph is taken, or None for consensus.
        folder: where the files are. Without one, each graph is made when it is asked for.
        index: the table in index.csv, or None without a folder. Its measures describe the saved
            graphs. The parameters, `status`, `steps`, `votes`, `time` and the columns that start
            with ``initial_`` or ``run_`` describe the runs.
        rejected: the number of graphs that were made for the folder and missed the transitivity.
    """

    alpha: float | None
    gamma: float | None
    seed: int
    steps: int | None
    folder: Path | None
    index: pd.DataFrame | None = field(repr=False)
    rejected: int
    _count: int = field(repr=False)
    _graphs: Callable[[], Iterator["Graph"]] = field(repr=False)

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator["Graph"]:
        return self._graphs()


def collection_on_demand(recipe: Recipe, count: int) -> Collection:
    """A collection that makes each graph in this process, when it is asked for."""
    return _collection(recipe, count, partial(_make_graphs, recipe, count))


def collection_in_folder(
    recipe: Recipe, count: int, folder: Path, measures: RequestedMeasures, execution: Execution
) -> Collection:
    """Make the graphs that the folder lacks, and write its index."""
    request = Request(measures, save_graphs=True, new_task=GeneratedGraph)
    contents, rejected = _fill_until_accepted(recipe, count, folder, request, execution)

    index = _make_index(contents, recipe)
    write_text(folder / "index.csv", index.to_csv(index=False))
    (folder / "summary.csv").unlink()  # Its means would include the rejected graphs.
    if len(index) > count:
        warn(
            f"{folder} holds {len(index):,} graphs, all in index.csv; these are the first {count}",
            InterpretationWarning,
        )
    index = index.head(count)
    _warn_about_graphs(recipe, index, rejected)

    paths = [folder / name for name in index["file"]]
    collection = _collection(recipe, count, partial(_read_graphs, paths))
    return replace(collection, folder=folder, index=index, rejected=rejected)


def _collection(recipe: Recipe, count: int, graphs: Callable[[], Iterator["Graph"]]) -> Collection:
    return Collection(
        alpha=recipe.point.columns().get("alpha"),
        gamma=recipe.point.columns().get("gamma"),
        seed=recipe.seed or 0,
        steps=recipe.steps,
        folder=None,
        index=None,
        rejected=0,
        _count=count,
        _graphs=graphs,
    )


def _read_graphs(paths: list[Path]) -> Iterator["Graph"]:
    return map(cvmnet.io.read_network, paths)


def _make_graphs(recipe: Recipe, count: int) -> Iterator["Graph"]:
    from cvmnet.io._network import set_attribute
    from cvmnet.io._snapshots import metadata

    rows: list[Record] = []
    runs_made = 0
    while len(rows) < count:
        _check_acceptance_rate(runs_made, len(rows))
        graph, record = _make_graph(recipe, replicate=runs_made)
        runs_made += 1
        if not recipe.output.accepts(record):
            continue
        parameters = recipe.output.snapshot_parameters(record, recipe.network_options)
        set_attribute(graph, metadata.KEY, metadata.record(parameters))
        rows.append(parameters)
        if len(rows) == count:  # Warn now, as the caller may never resume us after the last graph.
            _warn_about_graphs(recipe, pd.DataFrame(rows), rejected=runs_made - count)
        yield graph


def _make_graph(recipe: Recipe, replicate: int) -> tuple["Graph", Record]:
    run = recipe.run(replicate)
    # The user is warned once about the whole collection, and not about each run.
    with without_measure_warnings(), silenced(UnfinishedRunWarning, PerformanceWarning):
        simulation = new_simulation(run, recipe.settings, run.seed(recipe.seed or 0))
        result = simulation.run(recipe.steps)
        return recipe.output.select(simulation.graph, make_record(run, recipe.network, result))


def _fill_until_accepted(
    recipe: Recipe, count: int, folder: Path, request: Request, execution: Execution
) -> tuple[FolderContents, int]:
    """Make runs in rounds, one for each graph that is still missing.

    Returns:
        The contents of the folder, and the number of rejected graphs among these runs.
    """
    runs_made = 0
    accepted = 0
    while True:
        _check_acceptance_rate(runs_made, accepted)
        replicates = range(runs_made, runs_made + count - accepted)
        study = Study(recipe.settings, [recipe.run(replicate) for replicate in replicates])
        progress = _progress_after(accepted, execution.progress)
        contents = fill_folder(folder, study, request, replace(execution, progress=progress))
        require_no_failures(contents)

        runs_made += len(replicates)
        # An earlier call with a larger count may have left later replicates in the folder.
        records = [record for record in contents.records if record["replicate"] < runs_made]
        accepted = sum(map(recipe.output.accepts, records))
        if accepted >= count:
            return contents, runs_made - accepted


def _progress_after(done_before: int, progress: Progress | None) -> Progress | None:
    """The progress function for one round, which also counts the graphs of earlier rounds."""
    if progress is None:
        return None
    return lambda done, total, seconds: progress(done_before + done, done_before + total, seconds)


def _check_acceptance_rate(runs_made: int, accepted: int) -> None:
    # The allowance of two more graphs keeps an unlucky start from ending the collection.
    if runs_made >= _MAX_RUNS_PER_GRAPH * (accepted + 2):
        raise CvmnetError(
            f"only {accepted:,} of {runs_made:,} graphs came within {TRANSITIVITY_TOLERANCE} of "
            "the transitivity. Use more nodes, because larger graphs vary less"
        )


def _make_index(contents: FolderContents, recipe: Recipe) -> pd.DataFrame:
    """The table of all accepted graphs in the folder. Its measures are those of the files."""
    folder = Folder(contents.folder)
    output = recipe.output
    records = [record for record in contents.records if output.accepts(record)]
    if output.largest_component:
        records = _complete_old_records(records, folder, output)
    runs = Tables(folder.path, contents.settings, records).runs

    index = pd.DataFrame(map(saved_graph_row, runs.to_dict("records")))
    paths = [output.path(folder, name).relative_to(folder.path) for name in index.pop("run")]
    index.insert(0, "seed", index.pop("seed"))
    index.insert(0, "file", [path.as_posix() for path in paths])
    network_options = contents.settings.network_options
    return index.assign(**network_options, largest_component=output.largest_component)


def _complete_old_records(
    records: list[Record], folder: Folder, output: GraphOutput
) -> list[Record]:
    """Add the component's measures that release 0.2.0 did not record, from the saved files."""
    complete_records = []
    files_with_wrong_shares = 0
    for record in records:
        if not lacks_component_measures(record):
            complete_records.append(record)
            continue
        path = output.path(folder, record["run"])
        if not path.exists():
            continue  # It was deleted, and is beyond the count that this call has made again.
        graph = cvmnet.io.read_network(path)
        complete_record = record | component_measures(graph, record)
        complete_records.append(complete_record)
        if _has_wrong_shares(graph, complete_record):
            files_with_wrong_shares += 1

    if files_with_wrong_shares:
        warn(
            f"{files_with_wrong_shares:,} of the files in {folder.path} are from release 0.2.0, "
            "which stored the shares n0, n2, … of the whole network with its largest component. "
            "They are left as they are. Take the shares and rho from index.csv, which is right",
            InterpretationWarning,
        )
    return complete_records


def _has_wrong_shares(graph: "Graph", record: Record) -> bool:
    stored = cvmnet.io.snapshot_parameters(graph)
    correct = saved_graph_row(record)
    share_columns = [f"n{opinion}" for opinion in range(num_opinions(record))]
    return any(stored.get(name) != correct.get(name) for name in [*share_columns, "rho"])


def _warn_about_graphs(recipe: Recipe, rows: pd.DataFrame, rejected: int) -> None:
    """Give the warnings about a whole collection, whose graphs have these rows."""
    from cvmnet.structure._opinions import warn_of_rho

    warn_of_rho(recipe.point.shares or ())
    warn_about_measures({str(name): column.tolist() for name, column in rows.items()})
    _warn_of_missed_moment(recipe, rows)
    if rejected:
        warn(
            f"{rejected:,} more graphs missed the transitivity and were dropped, so the remaining "
            "graphs vary less than the model's own do",
            StatisticsWarning,
        )
    if recipe.output.largest_component:
        _warn_about_components(recipe, rows)


def _warn_of_missed_moment(recipe: Recipe, rows: pd.DataFrame) -> None:
    """Warn of runs that ended before the moment at which their graph was to be taken."""
    expected_statuses = FINAL_STATUSES if recipe.moment == "consensus" else ["max_steps"]
    count = int((~rows["status"].isin(expected_statuses)).sum())
    if count == 0:
        return

    runs = f"{count:,} of the {len(rows):,} runs"
    consequence = "Their graphs are as they ended, and the column status shows which they are"
    if recipe.moment == "consensus":
        warn(f"{runs} are stuck short of consensus. {consequence}", UnfinishedRunWarning)
    elif recipe.moment == "arch":
        cause = "the network is small or alpha is above alpha_c"
        warn(f"{runs} ended sooner, because {cause}. {consequence}", InterpretationWarning)
    else:
        warn(f"{runs} ended sooner. {consequence}", InterpretationWarning)


def _warn_about_components(recipe: Recipe, rows: pd.DataFrame) -> None:
    share_of_nodes = rows["nodes"].mean() / recipe.point.nodes
    if (rows["l01"] == 0).any():
        warn(
            f"the largest components have {share_of_nodes:.0%} of the nodes. A component at "
            "consensus holds a single opinion, so its rho is 0 and its end_state is hegemonic, "
            "however the run ended. run_rho and run_end_state describe the whole network",
            InterpretationWarning,
        )
    elif share_of_nodes < _SMALL_COMPONENT_SHARE:
        warn(
            f"the largest components have only {share_of_nodes:.0%} of the nodes. The measures "
            "describe them, and those such as run_rho describe the whole network",
            InterpretationWarning,
        )
