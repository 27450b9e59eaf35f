"""`cvmnet critical`: estimate the critical rewiring probability from simulations."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import cvmnet
from cvmnet.model._variants import refuse_variants
from cvmnet_cli._flags.common import (
    FigureFile,
    Jobs,
    Json,
    Overwrite,
    RunsFolder,
    Scheduler,
    Seed,
    text_flag,
)
from cvmnet_cli._flags.groups import expand_flags
from cvmnet_cli._flags.variants import make_variant_flags
from cvmnet_cli._output import print_frame, print_json, print_message
from cvmnet_cli._progress import progress_of_many_runs

if TYPE_CHECKING:
    from cvmnet.studies import Critical

_SUPPORTED_VARIANTS = ("target",)
VariantFlags: Any = make_variant_flags(supported=_SUPPORTED_VARIANTS)


@expand_flags
def critical(
    *,
    gamma: Annotated[
        str,
        text_flag(
            "VALUES",
            "Probabilities that a rewiring seeks a friend of a friend: a number, a list, or a "
            "range such as 0:1:0.2.",
        ),
    ] = "0",
    nodes: Annotated[
        str, text_flag("VALUES", "The network sizes to extrapolate from.")
    ] = "10000,30000,100000",
    mean_degree: Annotated[
        float, typer.Option(help="The mean degree of the Erdős–Rényi networks.")
    ] = 4.0,
    variants: VariantFlags,
    runs: Annotated[
        int,
        typer.Option(
            help="The number of runs for each gamma and size, at least 32. They are made in "
            "rounds of 8."
        ),
    ] = 64,
    seed: Seed = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: RunsFolder = None,
    figure: FigureFile = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Estimate the critical rewiring probability with a 95% interval, and show the paper's law."""
    refuse_variants(
        vars(variants),
        _SUPPORTED_VARIANTS,
        "`cvmnet critical` assumes that a long run means an arch, which is not known to hold for "
        "{}; run a sweep over --alpha with --max-steps instead, and look at l01",
    )
    if figure:
        cvmnet.plots.check_target(figure, overwrite=overwrite)
    with progress_of_many_runs(out) as progress:
        result = cvmnet.studies.critical(
            gamma,
            nodes=nodes,
            mean_degree=mean_degree,
            target=variants.target or "any",
            runs=runs,
            seed=seed,
            out=out,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
    if as_json:
        print_json(
            {
                "seed": result.seed,
                "runs": len(result.runs),
                "table": result.table.to_dict("records"),
                "sizes": result.sizes.to_dict("records"),
            }
        )
    else:
        _print_tables(result)
    if figure:
        _save_figure(result, figure, overwrite)


def _print_tables(result: "Critical") -> None:
    print("threshold at each size, with its 95% interval")
    print_frame(result.sizes, ["gamma", "nodes", "alpha_c", "low", "high"])
    # `sizes` has a row for each γ and size, and `table` has one for each γ.
    has_one_size = len(result.sizes) == len(result.table)
    print("\nat that one size, not extrapolated" if has_one_size else "\nat infinite size")
    print_frame(result.table, ["gamma", "alpha_c", "low", "high", "misfit", "paper"])
    print(f"\n{len(result.runs):,} runs with seed {result.seed}")


def _save_figure(result: "Critical", path: Path, overwrite: bool) -> None:
    from cvmnet import plots

    figure, axes = plots.new_figure(1, 2)
    plots.critical_points(result, ax=axes[0])
    plots.finite_size(result, ax=axes[1])
    plots.name_the_model(figure, result.runs.drop(columns=["gamma", "nodes"]))
    plots.save(figure, path, overwrite)
    print_message(f"wrote {path}")
