from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import cvmnet
from cvmnet import InputError
from cvmnet.model._variants import refuse_variants
from cvmnet_cli import _variants
from cvmnet_cli._network import MeanDegree, Nodes
from cvmnet_cli._options import Json, Seed, count
from cvmnet_cli._output import note, print_json, print_record
from cvmnet_cli._reading import expand_flags
from cvmnet_cli._studying import (
    FigureFile,
    Jobs,
    Keep,
    Overwrite,
    Scheduler,
    following,
    load_results,
    point_columns,
    print_frame,
)

if TYPE_CHECKING:
    from cvmnet.studies import Sweep


Variants: Any = _variants.flags(covered=())


@dataclass(frozen=True)
class ShortWay:
    """The arguments of `cvmnet.studies.short_arch`, as flags."""

    alpha: Annotated[float | None, typer.Option(help="Take the short way at this alpha.")] = None
    gamma: Annotated[float | None, typer.Option(help="And at this gamma. Default: 0.")] = None
    nodes: Nodes = None
    mean_degree: MeanDegree = None
    finishes: Annotated[
        int | None, typer.Option(help="Runs that must end from the arch. Default: 3.")
    ] = None
    seed: Seed = None
    jobs: Jobs = None
    scheduler: Scheduler = None
    out: Keep = None


@expand_flags
def arch(
    *,
    folder: Annotated[Path | None, typer.Argument(help="A run or sweep folder to fit.")] = None,
    transient: Annotated[
        int | None,
        typer.Option(
            parser=count, metavar="STEPS", help="Steps to drop from each run. Default: 25 an edge."
        ),
    ] = None,
    short: ShortWay,
    variants: Variants,
    figure: FigureFile = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Fit the arch l01 = c1 n1 (1 - n1) + c2 to a folder's runs, or find it by short runs."""
    flags = {name: value for name, value in asdict(short).items() if value is not None}
    if folder is None and short.alpha is None:
        raise InputError("name a run or sweep folder, or give --alpha for the short way")
    if folder is None:
        refuse_variants(
            vars(variants),
            (),
            "the short way is for the paper's model, not for {}; sweep over --initial-share, and "
            "give that folder to arch",
        )
    if folder is not None and (idle := flags | _variants.given(variants)):
        flag = next(iter(idle)).replace("_", "-")
        raise InputError(f"--{flag} is for the short way; leave out either it or the folder")
    if folder is None and transient is not None:
        raise InputError("--transient is for a folder's runs; the short way sets its own")
    if figure:
        cvmnet.plots.check_target(figure, overwrite=overwrite)

    record: dict[str, Any]
    if folder is None:
        with following(short.out) as progress:
            found = cvmnet.studies.short_arch(**flags, progress=progress)
        fit, trajectories, about = found.arch, found.trajectories, found.runs
        record = {name: found.runs[name][0] for name in ("alpha", "gamma", "nodes", "mean_degree")}
        record |= asdict(fit) | {"rho": found.rho, "rho_se": found.rho_se}
        record |= {"rho_low": found.rho_low, "rho_high": found.rho_high}
        record |= {"root": fit.rho, "root_se": fit.rho_se, "finishes": found.finishes}
        record |= {"runs": len(found.runs), "steps": found.steps, "seed": found.seed}
    elif isinstance(results := load_results(folder), cvmnet.studies.Sweep):
        if figure:
            raise InputError("--figure draws one arch; for a sweep's arches run `cvmnet plot`")
        return _report_sweep(results, transient, as_json)
    else:
        record = {"alpha": results.model.alpha, "gamma": results.model.gamma}
        trajectories = results.trajectory.assign(**record)
        about = trajectories[["steps"]].head(1).assign(**results.parameters, network=results.source)
        fit = cvmnet.studies.fit_arch(trajectories, transient=transient)
        record |= asdict(fit)

    if not as_json:
        print("there is an arch" if fit.found else f"there is no arch: {fit.reason}")
        hidden = ("found", "reason")  # said above; and NaN, unequal to itself, says nothing
        record = {key: x for key, x in record.items() if key not in hidden and x == x}
    print_record(record, as_json=as_json)
    if figure:
        page, (ax,) = cvmnet.plots.new_figure()
        cvmnet.plots.arch(trajectories, fit, ax=ax)
        cvmnet.plots.name_the_model(page, about)
        cvmnet.plots.save(page, figure, overwrite)
        note(f"wrote {figure}")
    return None


def _report_sweep(sweep: "Sweep", transient: int | None, as_json: bool) -> None:
    if sweep.runs.empty:
        raise InputError(f"{sweep.folder} has no finished run yet")
    arches = sweep.arches(transient=transient)
    if as_json:
        print_json({"arches": arches.to_dict("records")})
    else:
        arches["note"] = ("no arch: " + arches["reason"]).mask(arches["found"], "")
        fitted = ["c1", "c1_se", "c2", "c2_se", "rho", "rho_se", "mse", "note"]
        print_frame(arches, point_columns(arches) + fitted)
