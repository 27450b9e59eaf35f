from pathlib import Path
from typing import Annotated, Any

import typer

import cvmnet
from cvmnet import InputError
from cvmnet._common.checks import one_of
from cvmnet_cli._measures import measure_flag, split
from cvmnet_cli._output import note
from cvmnet_cli._studying import Overwrite, load_results


def plot(
    folder: Annotated[Path, typer.Argument(help="A run or sweep folder.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to write. Default: FOLDER/figures.")
    ] = None,
    suffix: Annotated[
        str, typer.Option("--format", metavar="png|pdf|svg", help="The type of file.")
    ] = "png",
    measure: Annotated[
        list[str] | None,
        measure_flag("Draw these stored measures alone, at the end and over time."),
    ] = None,
    clock: Annotated[
        str, typer.Option(metavar="steps|time", help="The axis for measures along the runs.")
    ] = "steps",
    overwrite: Overwrite = False,
) -> None:
    """Draw the figures that suit a run or a sweep."""
    one_of("--format", suffix.lower(), ("png", "pdf", "svg"))
    one_of("--clock", clock, ("steps", "time"))
    which: dict[str, Any] = {"measures": split(measure) or None, "clock": clock}
    results, plots = load_results(folder), cvmnet.plots
    if isinstance(results, cvmnet.studies.Sweep):
        figures = plots.sweep_figures(results, **which)
    else:
        figures = plots.run_figures(results, **which)
    if clock != "steps" and not any(f"_over_{clock}" in name for name in figures):
        note("note: --clock has no effect without a measure along the runs; see --measure")
    paths = [(out or folder / "figures") / f"{name}.{suffix.lower()}" for name in figures]
    for path in paths:
        if path.exists() and not overwrite:
            raise InputError(f"{path} exists already; add --overwrite, or another folder as --out")
    for path, figure in zip(paths, figures.values(), strict=True):
        plots.save(figure, path, overwrite)
        note(f"wrote {path}")
