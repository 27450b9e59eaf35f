"""`cvmnet arch`: fit the arch to stored runs, or estimate it from short runs."""

import math
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import cvmnet
from cvmnet import InputError
from cvmnet.model._variants import refuse_variants
from cvmnet_cli._flags.common import (
    FigureFile,
    Jobs,
    Json,
    Overwrite,
    RunsFolder,
    Scheduler,
    Seed,
    count_flag,
)
from cvmnet_cli._flags.groups import expand_flags, given_flags, given_values
from cvmnet_cli._flags.network import MeanDegree, Nodes
from cvmnet_cli._flags.variants import make_variant_flags
from cvmnet_cli._output import print_frame, print_json, print_message, print_record
from cvmnet_cli._progress import progress_of_many_runs
from cvmnet_cli._results import load_run_or_sweep, parameter_columns

if TYPE_CHECKING:
    import pandas as pd

    from cvmnet.runs import Run
    from cvmnet.studies import Arch, Sweep

VariantFlags: Any = make_variant_flags(supported=())


@dataclass(frozen=True)
class ShortRunFlags:
    """The arguments of `cvmnet.studies.short_arch`, as flags."""

    alpha: Annotated[
        float | None,
        typer.Option(help="Make a short-run estimate at this probability of rewiring."),
    ] = None
    gamma: Annotated[
        float | None,
        typer.Option(help="Probability that a rewiring seeks a friend of a friend. Default: 0."),
    ] = None
    nodes: Nodes = None
    mean_degree: MeanDegree = None
    finishes: Annotated[
        int | None,
        typer.Option(
            help="The number of runs that must go from the arch to consensus, to give rho. "
            "Default: 3."
        ),
    ] = None
    seed: Seed = None
    jobs: Jobs = None
    scheduler: Scheduler = None
    out: RunsFolder = None


@dataclass(frozen=True)
class _Report:
    """One fitted arch, ready to print and to plot.

    Attributes:
        fit: the parabola.
        record: the values to print.
        trajectories: the rows that the parabola was fitted to.
        parameters: a table of the runs' parameters, for the figure's title.
    """

    fit: "Arch"
    record: dict[str, Any]
    trajectories: "pd.DataFrame"
    parameters: "pd.DataFrame"


@expand_flags
def arch(
    *,
    folder: Annotated[
        Path | None, typer.Argument(help="The folder of the run or sweep to fit.")
    ] = None,
    transient: Annotated[
        int | None,
        count_flag(
            "STEPS", "Leave out this many steps at the start of each run. Default: 25 per edge."
        ),
    ] = None,
    short_runs: ShortRunFlags,
    variants: VariantFlags,
    figure: FigureFile = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Fit the arch l01 = c1 n1 (1 - n1) + c2 to a folder's runs, or estimate it from short runs."""
    if folder is None:
        _check_flags_for_short_runs(short_runs, variants, transient)
    else:
        _check_flags_for_folder(short_runs, variants)
    if figure:
        cvmnet.plots.check_target(figure, overwrite=overwrite)

    if folder is None:
        report = _estimate_from_short_runs(short_runs)
    else:
        results = load_run_or_sweep(folder)
        if isinstance(results, cvmnet.studies.Sweep):
            if figure:
                raise InputError("--figure plots one arch; for a sweep's arches, run `cvmnet plot`")
            _print_arches_of_sweep(results, transient, as_json)
            return
        report = _fit_run(results, transient)

    if as_json:
        print_json(report.record)
    else:
        _print_report(report)
    if figure:
        _save_figure(report, figure, overwrite)


def _check_flags_for_short_runs(
    short_runs: ShortRunFlags, variants: VariantFlags, transient: int | None
) -> None:
    if short_runs.alpha is None:
        raise InputError("name a run or sweep folder, or give --alpha for the short-run estimate")
    refuse_variants(
        vars(variants),
        (),
        "the short-run estimate is for the paper's model, not for {}; run a sweep over "
        "--initial-share instead, and give its folder to `cvmnet arch`",
    )
    if transient is not None:
        raise InputError(
            "--transient is for the runs in a folder; leave it out, because the short-run estimate "
            "chooses its own"
        )


def _check_flags_for_folder(short_runs: ShortRunFlags, variants: VariantFlags) -> None:
    flags = given_flags(asdict(short_runs) | vars(variants))
    if flags:
        raise InputError(
            f"{flags[0]} is for the short-run estimate; leave out either it or the folder"
        )


def _estimate_from_short_runs(flags: ShortRunFlags) -> _Report:
    with progress_of_many_runs(flags.out) as progress:
        estimate = cvmnet.studies.short_arch(**given_values(asdict(flags)), progress=progress)
    record = {name: estimate.runs[name][0] for name in ("alpha", "gamma", "nodes", "mean_degree")}
    record |= asdict(estimate.arch)
    # Here rho is measured on the runs that finished. The parabola's own rho is called its root.
    record |= {
        "rho": estimate.rho,
        "rho_se": estimate.rho_se,
        "rho_low": estimate.rho_low,
        "rho_high": estimate.rho_high,
        "root": estimate.arch.rho,
        "root_se": estimate.arch.rho_se,
        "finishes": estimate.finishes,
        "runs": len(estimate.runs),
        "steps": estimate.steps,
        "seed": estimate.seed,
    }
    return _Report(estimate.arch, record, estimate.trajectories, estimate.runs)


def _fit_run(run: "Run", transient: int | None) -> _Report:
    from cvmnet.rules._stored import refuse_rule

    refuse_rule(run.parameters.get("rule"), "the arch")
    point = {"alpha": run.model.alpha, "gamma": run.model.gamma}
    trajectory = run.trajectory.assign(**point)
    first_row = trajectory[["steps"]].head(1)
    parameters = first_row.assign(**run.parameters, network=run.source)
    fit = cvmnet.studies.fit_arch(trajectory, transient=transient)
    return _Report(fit, point | asdict(fit), trajectory, parameters)


def _print_report(report: _Report) -> None:
    if report.fit.found:
        print("there is an arch")
    else:
        print(f"there is no arch: {report.fit.reason}")
    values = {}
    for key, value in report.record.items():
        is_undefined = isinstance(value, float) and math.isnan(value)
        if key not in ("found", "reason") and not is_undefined:
            values[key] = value
    print_record(values)


def _print_arches_of_sweep(sweep: "Sweep", transient: int | None, as_json: bool) -> None:
    if sweep.runs.empty:
        raise InputError(f"{sweep.folder} has no finished run yet; let the sweep run first")
    arches = sweep.arches(transient=transient)
    if as_json:
        print_json({"arches": arches.to_dict("records")})
        return
    arches["note"] = "no arch: " + arches["reason"]
    arches.loc[arches["found"], "note"] = ""
    fit_columns = ["c1", "c1_se", "c2", "c2_se", "rho", "rho_se", "mse", "note"]
    print_frame(arches, parameter_columns(arches) + fit_columns)


def _save_figure(report: _Report, path: Path, overwrite: bool) -> None:
    from cvmnet import plots

    figure, axes = plots.new_figure()
    plots.arch(report.trajectories, report.fit, ax=axes[0])
    plots.name_the_model(figure, report.parameters)
    plots.save(figure, path, overwrite)
    print_message(f"wrote {path}")
