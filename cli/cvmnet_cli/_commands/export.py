"""`cvmnet export`: write the history of a run as a temporal network."""

from pathlib import Path
from typing import Annotated, Any

import typer

import cvmnet
from cvmnet_cli._flags.common import Json, Overwrite, count_flag, text_flag
from cvmnet_cli._output import print_json, print_message
from cvmnet_cli._progress import interruptible


def export(
    folder: Annotated[
        Path,
        typer.Argument(metavar="DIR", help="The folder of a run that has events or snapshots."),
    ],
    out: Annotated[Path, text_flag("FILE", "The file to write. Its name ends in .gexf or .csv.")],
    start: Annotated[int, count_flag("STEP", "Begin with the state after this step.")] = 0,
    stop: Annotated[
        int | None, count_flag("STEP", "End with this step. Default: the last.")
    ] = None,
    clock: Annotated[
        str, text_flag("steps|time", "Whether the history is timed in steps or in simulated time.")
    ] = "steps",
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Write a run's history as a temporal network: dynamic GEXF for Gephi, or CSV."""
    window: dict[str, Any] = {"start": start, "stop": stop, "clock": clock}
    with interruptible("nothing was written"):
        paths = cvmnet.runs.export(folder, out, overwrite=overwrite, **window)
    if as_json:
        print_json({"files": paths})
    else:
        print_message("wrote " + " and ".join(str(path) for path in paths))
