"""`cvmnet resume`: continue a run from the checkpoint in its folder."""

from pathlib import Path
from typing import Annotated

import typer

import cvmnet
from cvmnet_cli._flags.common import Json, count_flag
from cvmnet_cli._flags.rule import RuleName, load_rule
from cvmnet_cli._output import print_note
from cvmnet_cli._progress import progress_of_one_run
from cvmnet_cli._results import print_run_result


def resume(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="The folder that `cvmnet simulate` wrote.")
    ],
    max_steps: Annotated[
        int | None,
        count_flag(
            "STEPS", "A new limit on the steps. It also extends a run that reached its old limit."
        ),
    ] = None,
    rule: RuleName = None,
    as_json: Json = False,
) -> None:
    """Finish an interrupted run, exactly as if it had never stopped."""
    with progress_of_one_run(folder, max_steps, rule) as progress:
        result = cvmnet.runs.resume(
            folder, max_steps=max_steps, rule=load_rule(rule), progress=progress
        )
    if max_steps is not None and result.status == "consensus" and result.steps > max_steps:
        print_note("--max-steps has no effect, because the run had already reached consensus")
    print_run_result(result, folder, as_json=as_json)
