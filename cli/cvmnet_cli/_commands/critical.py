from typing import Annotated, Any

import typer

import cvmnet
from cvmnet.model._variants import refuse_variants
from cvmnet_cli import _variants
from cvmnet_cli._options import Json, Seed
from cvmnet_cli._output import note, print_json
from cvmnet_cli._reading import expand_flags
from cvmnet_cli._studying import (
    FigureFile,
    Jobs,
    Keep,
    Overwrite,
    Scheduler,
    following,
    print_frame,
)

Variants: Any = _variants.flags(covered=("target",))


@expand_flags
def critical(
    *,
    gamma: Annotated[
        str, typer.Option(metavar="VALUES", help="A number, a list, or a range such as 0:1:0.2.")
    ] = "0",
    nodes: Annotated[
        str, typer.Option(metavar="VALUES", help="The sizes to extrapolate from.")
    ] = "10000,30000,100000",
    mean_degree: Annotated[float, typer.Option(help="Of the Erdős–Rényi networks.")] = 4.0,
    variants: Variants,
    runs: Annotated[
        int, typer.Option(help="Runs for each gamma and size: 32 or more, in rounds of 8.")
    ] = 64,
    seed: Seed = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Keep = None,
    figure: FigureFile = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Estimate the critical rewiring probability, with a 95% interval, beside the paper's law."""
    refuse_variants(
        vars(variants),
        ("target",),
        "critical takes a long run for the sign of an arch, which is not known to hold for {}; "
        "sweep over alpha with --max-steps, and look at l01",
    )
    if figure:
        cvmnet.plots.check_target(figure, overwrite=overwrite)
    with following(out) as progress:
        found = cvmnet.studies.critical(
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
        tables = {"table": found.table.to_dict("records"), "sizes": found.sizes.to_dict("records")}
        print_json({"seed": found.seed, "runs": len(found.runs)} | tables)
    else:
        print("threshold at each size, with its 95% interval")
        print_frame(found.sizes, ["gamma", "nodes", "alpha_c", "low", "high"])
        one_size = len(found.sizes) == len(found.table)
        print("\nat that one size, not extrapolated" if one_size else "\nat infinite size")
        print_frame(found.table, ["gamma", "alpha_c", "low", "high", "misfit", "paper"])
        print(f"\n{len(found.runs):,} runs with seed {found.seed}")
    if figure:
        page, axes = cvmnet.plots.new_figure(1, 2)
        cvmnet.plots.critical_points(found, ax=axes[0])
        cvmnet.plots.finite_size(found, ax=axes[1])
        cvmnet.plots.name_the_model(page, found.runs.drop(columns=["gamma", "nodes"]))
        cvmnet.plots.save(page, figure, overwrite)
        note(f"wrote {figure}")
