"""Making the graphs of a recipe, into a folder or on demand."""

import itertools
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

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
from cvmnet._sweeps.complete import complete
from cvmnet._sweeps.dispatch import Progress
from cvmnet._sweeps.folder import Folder, Record, Settings
from cvmnet._sweeps.job import finished, started
from cvmnet._sweeps.plan import Asked
from cvmnet._sweeps.product import (
    TOLERANCE,
    Product,
    component_measures,
    lacks_component_measures,
    num_opinions,
    of_the_file,
)
from cvmnet._sweeps.tables import Contents, Tables
from cvmnet.structure._cautions import warn_about_measures, without_cautions
from cvmnet.studies._recipe import Recipe

if TYPE_CHECKING:
    from cvmnet._common.graph_tool import Graph

_TRIES = 20  # for each graph, before a target counts as too narrow


@dataclass(frozen=True, eq=False)
class Collection:
    """Iterate over it for the graphs. Each has its opinions and its `io.snapshot_parameters`.

    Attributes:
        alpha, gamma, seed: as given, or as chosen.
        steps: after which each graph is taken; None for consensus.
        index: as index.csv. None without a folder, where each graph is made when it is asked for.
            Its measures describe the saved graphs. The parameters, `status`, `steps`, `votes`,
            `time` and the columns that start with ``initial_`` or ``run_`` describe the runs.
        rejected: the graphs that were made for the folder and missed the wanted transitivity.
    """

    alpha: float
    gamma: float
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


def collect(
    recipe: Recipe,
    count: int,
    folder: Path | None,
    workers: Executor,
    asked: Asked,
    progress: Progress | None,
) -> Collection:
    """The graphs are those of the first `count` replicates that are accepted."""
    point, settings = recipe.point, recipe.settings
    about = point.alpha, point.gamma, settings.seed or 0, settings.max_steps, folder
    if folder is None:
        return Collection(*about, None, 0, count, lambda: _on_demand(recipe, count))
    product, made, kept = Product(**settings.product), 0, 0
    while kept < count:
        _require_hope(made, kept)

        def report(done: int, total: int, left: float | None, before: int = kept) -> None:
            if progress:
                progress(before + done, before + total, left)

        batch = recipe.runs(made, made + count - kept)
        how: dict[str, Any] = {"progress": report, "asked": asked, "save_graphs": True}
        contents = complete(folder, settings, batch, workers, **how)
        tables = Tables(*contents)
        if len(tables.failed):
            raise CvmnetError(f"a run failed: {tables.failed['error'][0]}")
        made += len(batch)
        kept = sum(row["replicate"] < made and product.accepts(row) for row in contents.records)
    accepted = [row for row in contents.records if product.accepts(row)]
    runs = Tables(*_with_component_measures(contents._replace(records=accepted))).runs
    index = _index(runs.to_dict("records"), folder, settings)
    write_text(folder / "index.csv", index.to_csv(index=False))
    (folder / "summary.csv").unlink()  # its means would be over the rejected graphs too
    if len(index) > count:
        warn(
            f"{folder} holds {len(index):,} graphs, all in index.csv; these are the first {count}",
            InterpretationWarning,
        )
    index = index.head(count)
    _warn_about_graphs(recipe, index, made - kept)
    paths = [folder / name for name in index["file"]]
    return Collection(*about, index, made - kept, count, lambda: map(cvmnet.io.read_network, paths))


def _on_demand(recipe: Recipe, count: int) -> Iterator["Graph"]:
    from cvmnet.io._network import set_attribute
    from cvmnet.io._snapshots import metadata

    settings = recipe.settings
    rows: list[Record] = []
    product = Product(**settings.product)
    for number in itertools.count():
        _require_hope(number, len(rows))
        (run,) = recipe.runs(number, number + 1)
        # The user hears once of the whole collection, and not of each run.
        with without_cautions(), silenced(UnfinishedRunWarning, PerformanceWarning):
            simulation = started(run, settings, run.seed(settings.seed or 0))
            result = simulation.run(settings.max_steps)
            graph, record = finished(run, settings, simulation.graph, result)
        if product.accepts(record):
            about = product.provenance(record, settings.network_options)
            set_attribute(graph, metadata.KEY, metadata.record(about))
            rows.append(about)
            if last := len(rows) == count:
                _warn_about_graphs(recipe, pd.DataFrame(rows), rejected=number + 1 - count)
            yield graph
            if last:
                return


def _require_hope(made: int, kept: int) -> None:
    if made >= _TRIES * (kept + 2):
        raise CvmnetError(
            f"only {kept:,} of {made:,} graphs came within {TOLERANCE} of the transitivity; use "
            "more nodes, whose graphs vary less"
        )


def _index(rows: list[Record], folder: Path, settings: Settings) -> pd.DataFrame:
    """Its measures are those of the files."""
    index = pd.DataFrame(map(of_the_file, rows))
    files = [Folder(folder).graph(name, settings).relative_to(folder) for name in index.pop("run")]
    index.insert(0, "seed", index.pop("seed"))
    index.insert(0, "file", [path.as_posix() for path in files])
    largest_component = settings.product["largest_component"]
    return index.assign(**settings.network_options, largest_component=largest_component)


def _with_component_measures(contents: Contents) -> Contents:
    """Measure the saved components whose records, from release 0.2.0, say too little of them."""
    if not contents.settings.product["largest_component"]:
        return contents
    records, outdated_files = [], 0
    for record in contents.records:
        path = Folder(contents.folder).graph(record["run"], contents.settings)
        if lacks_component_measures(record):
            if not path.exists():
                continue  # deleted, and beyond the count that this call makes again
            graph = cvmnet.io.read_network(path)
            record = record | component_measures(graph, record)
            stored, right = cvmnet.io.snapshot_parameters(graph), of_the_file(record)
            shares = [f"n{opinion}" for opinion in range(num_opinions(record))]
            outdated_files += any(stored.get(name) != right.get(name) for name in [*shares, "rho"])
        records.append(record)
    if outdated_files:
        warn(
            f"{outdated_files:,} of the files in {contents.folder} are from release 0.2.0, which "
            "stored the shares n0, n2, … of the whole network with its largest component. They "
            "are left as they are; take the shares and rho from index.csv, where they are right",
            InterpretationWarning,
        )
    return contents._replace(records=records)


def _warn_about_graphs(recipe: Recipe, rows: pd.DataFrame, rejected: int) -> None:
    """The cautions on a collection, whether it is in a folder or made on demand."""
    from cvmnet.structure._opinions import warn_of_rho

    warn_of_rho(recipe.point.shares or ())
    warn_about_measures({str(name): column.tolist() for name, column in rows.items()})
    wanted = "consensus" if recipe.moment == "consensus" else "max_steps"
    if others := int((rows["status"] != wanted).sum()):
        what = "are stuck short of consensus" if wanted == "consensus" else "ended sooner"
        why = " (the network is small, or alpha is above alpha_c)" * (recipe.moment == "arch")
        warn(
            f"{others:,} of the {len(rows):,} runs {what}{why}, and their graphs are as they "
            "ended; the status tells which",
            UnfinishedRunWarning if wanted == "consensus" else InterpretationWarning,
        )
    if rejected:
        warn(
            f"{rejected:,} more graphs missed the transitivity and were dropped, so these vary "
            "less than the model's own do",
            StatisticsWarning,
        )
    if not recipe.base.product["largest_component"]:
        return
    share_kept = rows["nodes"].mean() / recipe.point.nodes
    if (rows["l01"] == 0).any():
        warn(
            f"the largest components have {share_kept:.0%} of the nodes. One at consensus holds a "
            "single opinion, so its rho is 0 and its end_state is hegemonic however the run "
            "ended; run_rho and run_end_state describe the whole network",
            InterpretationWarning,
        )
    elif share_kept < 0.8:
        warn(
            f"the largest components have only {share_kept:.0%} of the nodes. The measures "
            "describe them, and those such as run_rho describe the whole network",
            InterpretationWarning,
        )
