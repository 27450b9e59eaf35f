from pathlib import Path
from typing import Annotated, Any

import typer

import cvmnet
from cvmnet_cli._options import Json, count
from cvmnet_cli._output import note, print_json
from cvmnet_cli._progress import interruptible


def _step(help: str) -> Any:
    return typer.Option(parser=count, metavar="STEP", help=help)


def export(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="A run with --events or snapshots.")
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help="Its name ends in .gexf or .csv.")],
    start: Annotated[int, _step("Begin with the state after this step.")] = 0,
    stop: Annotated[int | None, _step("End with this step. Default: the last.")] = None,
    clock: Annotated[
        str, typer.Option(metavar="steps|time", help="What the spells are measured in.")
    ] = "steps",
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace existing files.")] = False,
    as_json: Json = False,
) -> None:
    """Write a run's history as a temporal network: dynamic GEXF for Gephi, or CSV."""
    window: dict[str, Any] = {"start": start, "stop": stop, "clock": clock}
    with interruptible("nothing was written"):
        paths = cvmnet.runs.export(folder, out, overwrite=overwrite, **window)
    if as_json:
        print_json({"files": paths})
    else:
        note(f"wrote {' and '.join(map(str, paths))}")
