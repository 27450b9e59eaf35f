from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import cvmnet
from cvmnet import InputError
from cvmnet._common.checks import one_of, whole_number
from cvmnet._common.files import write_text
from cvmnet.structure._catalogue import CATALOGUE, DESCRIBED
from cvmnet_cli import _analysis
from cvmnet_cli._measures import measure_flag, names
from cvmnet_cli._options import Json, count
from cvmnet_cli._output import note, print_json
from cvmnet_cli._progress import Show, interruptible, progress_line
from cvmnet_cli._reading import Reading, expand_flags
from cvmnet_cli._sources import Source, networks_in, stored_end_state

if TYPE_CHECKING:
    from cvmnet._common.graph_tool import Graph


@dataclass(frozen=True)
class Asking:
    """What to measure, and against what."""

    measure: Annotated[
        list[str] | None, measure_flag("More measures. --null then tests these alone.")
    ] = None
    null: Annotated[
        str | None,
        typer.Option(
            metavar="degrees|mixing",
            help="Test the measures against random networks with the same degrees; with mixing, "
            "also with as many edges between each two opinions.",
        ),
    ] = None
    samples: Annotated[
        int | None,
        typer.Option(
            parser=count, metavar="COUNT", help="Networks of the null model. Default: 99."
        ),
    ] = None
    seed: Annotated[
        int | None,
        typer.Option(help="Of random measures and null models. Default: a snapshot's, or else 0."),
    ] = None

    def __post_init__(self) -> None:
        names(self.measure)
        if self.null is not None:
            one_of("--null", self.null, ("degrees", "mixing"))
        if self.samples is not None:
            whole_number("--samples", self.samples, 2)
            if self.null is None:
                raise InputError("--samples is the size of a null model; add --null")

    @property
    def is_random(self) -> bool:
        from cvmnet.structure._measuring import is_random

        return bool(self.null) or any(is_random(CATALOGUE[name]) for name in names(self.measure))


@expand_flags
def analyze(
    *,
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE...",
            help="Network files, bundled networks' names, or run or sweep folders.",
        ),
    ],
    asking: Asking,
    snapshots: Annotated[
        bool, typer.Option("--snapshots", help="Take each snapshot of a run, not only its end.")
    ] = False,
    csv: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write a row for each network.")
    ] = None,
    figure: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Plot degrees, components and clustering: png, pdf, svg."
        ),
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace these files.")] = False,
    as_json: Json = False,
    reading: Reading,
) -> None:
    """Measure the structure of one network in full, or of several as a table."""
    sources = [each for file in files for each in networks_in(file, reading, snapshots=snapshots)]
    as_table = len(files) > 1 or sources[0].is_one_of_many
    if figure and as_table:
        raise InputError("--figure plots one network; name a single file, or leave it out")
    if figure:
        cvmnet.plots.check_target(figure, overwrite=overwrite)
    if csv and csv.exists() and not overwrite:
        raise InputError(f"{csv} exists already; choose another name, or add --overwrite")
    if asking.seed is not None and not asking.is_random:
        note("note: --seed has no effect without --null or a random measure, such as modularity")

    from cvmnet.structure._cautions import MODULARITY, RHO, each_caution_once

    shows_rho = not as_table or as_json or csv or "rho" in names(asking.measure)
    moot = [] if shows_rho else [RHO]
    if asking.null:
        moot.append(MODULARITY)
    rows = []
    with (
        each_caution_once(skip=moot),
        interruptible("nothing was written"),
        progress_line() as show,
    ):
        for done, source in enumerate(sources):
            show(source.name, done / len(sources) if as_table else None)
            graph = source.read()
            row = _measured(source, graph, asking, show, in_full=not as_table)
            rows.append(row)
    if figure:
        _plot(graph, source.name, figure, overwrite)
    if csv:
        write_text(csv, _analysis.as_csv(rows), overwrite=overwrite)
        note(f"wrote {csv}")
    if not as_table:
        rows[0] = {key: x for key, x in rows[0].items() if key not in _analysis.LABELS}
    if as_json:
        print_json({"table": rows} if as_table else rows[0])
    elif as_table:
        _analysis.print_rows(rows, names(asking.measure))
    else:
        _analysis.print_one(rows[0], names(asking.measure))


def _measured(
    source: Source, graph: "Graph", asking: Asking, show: Show, *, in_full: bool
) -> dict[str, Any]:
    from cvmnet import structure
    from cvmnet.structure._cautions import NO_OPINIONS, each_caution_once, warn_of_missing_opinions
    from cvmnet.structure._graphs import sharing_work
    from cvmnet.structure._null import require_opinions_for_mixing

    stored, asked = cvmnet.io.snapshot_parameters(graph), names(asking.measure)
    seed = source.seed(graph) if asking.seed is None else asking.seed
    start = {
        "initial_share": source.initial_share(graph),
        "num_opinions": source.num_opinions(graph),
    }
    row: dict[str, Any] = {"file": source.name}
    row |= {k: stored[k] for k in _analysis.LABELS[1:] if isinstance(stored.get(k), int | float)}
    if asking.null == "mixing":
        require_opinions_for_mixing(graph, source.name)
    warn_of_missing_opinions(graph, asked, source.name)
    # The measures of opinions that were not asked for are no reason to warn.
    with sharing_work(), each_caution_once(skip=[NO_OPINIONS]):
        if in_full:
            row |= structure.describe(graph, **start)
            row["opinion_names"] = list(graph.gp.get("opinion_names", [])) or None
        grouped = bool({"communities", "community_alignment"} & set(asked))
        wanted = [*DESCRIBED, *asked, *("communities", "community_alignment") * grouped]
        more = [name for name in wanted if name not in row]
        row |= structure.measure(graph, more, seed=seed, **start)
        row["end_state"] = stored_end_state(graph, row) or row["end_state"]
        if grouped and in_full:
            row["community_table"] = structure.community_table(graph, seed=seed).to_dict("records")
    if asking.is_random:
        row["seed"] = seed
    return row | _against_null(source, graph, asking, seed, show) if asking.null else row


def _against_null(
    source: Source, graph: "Graph", asking: Asking, seed: int, show: Show
) -> dict[str, Any]:
    from cvmnet.structure._null import SAMPLES, VARIANT_DEFAULTS

    null: Any = asking.null
    tested = cvmnet.structure.null_test(
        graph,
        names(asking.measure) or VARIANT_DEFAULTS,
        null,
        samples=asking.samples or SAMPLES,
        seed=seed,
        num_opinions=source.num_opinions(graph),
        progress=lambda done, total: show(
            f"{source.name}: {done} of {total} samples", done / total
        ),
    )
    return {
        "null_model": null,
        "null_samples": asking.samples or SAMPLES,
        "null": tested.drop(columns="observed").to_dict("index"),
    }


def _plot(graph: "Graph", name: str, path: Path, overwrite: bool) -> None:
    import pandas as pd

    from cvmnet import plots

    figure, axes = plots.new_figure(1, 3)
    panels = (plots.degree_distribution, plots.component_sizes, plots.clustering_by_degree)
    for panel, ax in zip(panels, axes, strict=True):
        panel(graph, ax=ax)
    nodes = graph.num_vertices()
    about = {"network": name, "nodes": nodes, "mean_degree": 2 * graph.num_edges() / max(nodes, 1)}
    plots.name_the_model(figure, pd.DataFrame([about]))
    plots.save(figure, path, overwrite)
