from pathlib import Path
from typing import Annotated

import typer

import cvmnet
from cvmnet_cli._options import Json, count
from cvmnet_cli._output import note
from cvmnet_cli._running import report, watching


def resume(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The --out of a simulation.")],
    max_steps: Annotated[
        int | None,
        typer.Option(
            parser=count, metavar="STEPS", help="A new limit, also for a run that met its old one."
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Finish an interrupted run, exactly as if it had never stopped."""
    with watching(folder, max_steps) as progress:
        result = cvmnet.runs.resume(folder, max_steps=max_steps, progress=progress)
    if max_steps is not None and result.status == "consensus" and result.steps > max_steps:
        note("note: --max-steps has no effect, as the run had reached consensus already")
    report(result, folder, as_json=as_json)
