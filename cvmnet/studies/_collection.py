"""Making the graphs of a recipe, into a folder or on demand."""

import itertools
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

import cvmnet
from cvmnet._atomic import write_text
from cvmnet._errors import CvmnetError, InterpretationWarning
from cvmnet._sweeps.complete import complete
from cvmnet._sweeps.dispatch import Progress
from cvmnet._sweeps.folder import Folder, Settings
from cvmnet._sweeps.job import finished, started
from cvmnet._sweeps.plan import Asked
from cvmnet._sweeps.product import TOLERANCE, Product, of_the_file
from cvmnet._sweeps.tables import Tables
from cvmnet._warnings import warn
from cvmnet.studies._recipe import Recipe

if TYPE_CHECKING:
    from cvmnet._graph_tool import Graph

_TRIES = 20  # for each graph, before a target counts as too narrow


@dataclass(frozen=True, eq=False)
class Collection:
    """Iterate over it for the graphs. Each has its opinions and its `io.snapshot_parameters`.

    Attributes:
        alpha, gamma, seed: as given, or as chosen.
        steps: after which each graph is taken; None for consensus.
        index: as index.csv. None without a folder, where each graph is made when it is asked for.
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
        tables = Tables(*complete(folder, settings, batch, workers, **how))
        if len(tables.failed):
            raise CvmnetError(f"a run failed: {tables.failed['error'][0]}")
        made += len(batch)
        runs = tables.runs[[product.accepts(row) for row in tables.runs.to_dict("records")]]
        kept = int((runs["replicate"] < made).sum())
    index = _index(runs, folder, settings)
    write_text(folder / "index.csv", index.to_csv(index=False))
    (folder / "summary.csv").unlink()  # its means would be over the rejected graphs too
    if len(index) > count:
        warn(
            f"{folder} holds {len(index):,} graphs, all in index.csv; these are the first {count}",
            InterpretationWarning,
        )
    index = index.head(count)
    _note_ends(recipe, index["status"].tolist())
    if (left := index["nodes"].mean() / point.nodes) < 0.8:
        warn(
            f"the largest components have only {left:.0%} of the nodes, and may hold one opinion",
            InterpretationWarning,
        )
    paths = [folder / name for name in index["file"]]
    return Collection(*about, index, made - kept, count, lambda: map(cvmnet.io.read_network, paths))


def _on_demand(recipe: Recipe, count: int) -> Iterator["Graph"]:
    from cvmnet.io._network import set_attribute
    from cvmnet.io._snapshots import metadata

    settings = recipe.settings
    statuses: list[str] = []
    product = Product(**settings.product)
    for number in itertools.count():
        _require_hope(number, len(statuses))
        (run,) = recipe.runs(number, number + 1)
        simulation = started(run, settings, run.seed(settings.seed or 0))
        graph, record = finished(
            run, settings, simulation.graph, simulation.run(settings.max_steps)
        )
        if product.accepts(record):
            about = product.provenance(record, settings.network_options)
            set_attribute(graph, metadata.KEY, metadata.record(about))
            statuses.append(record["status"])
            if last := len(statuses) == count:
                _note_ends(recipe, statuses)
            yield graph
            if last:
                return


def _require_hope(made: int, kept: int) -> None:
    if made >= _TRIES * (kept + 2):
        raise CvmnetError(
            f"only {kept:,} of {made:,} graphs came within {TOLERANCE} of the transitivity; use "
            "more nodes, whose graphs vary less"
        )


def _index(runs: pd.DataFrame, folder: Path, settings: Settings) -> pd.DataFrame:
    """Its measures are those of the files."""
    files = [Folder(folder).graph(name, settings).relative_to(folder) for name in runs["run"]]
    index = pd.DataFrame(of_the_file(runs)).drop(columns="run")
    index.insert(0, "seed", index.pop("seed"))
    index.insert(0, "file", [path.as_posix() for path in files])
    return index.assign(**settings.network_options).reset_index(drop=True)


def _note_ends(recipe: Recipe, statuses: list[str]) -> None:
    wanted = "consensus" if recipe.moment == "consensus" else "max_steps"
    if others := len(statuses) - statuses.count(wanted):
        what = "are stuck short of consensus" if wanted == "consensus" else "ended sooner"
        why = " (the network is small, or alpha is above alpha_c)" * (recipe.moment == "arch")
        warn(
            f"{others:,} of the {len(statuses):,} runs {what}{why}, and their graphs are as they "
            "ended; the status tells which",
            InterpretationWarning,
        )
