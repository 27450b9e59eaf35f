"""`cvmnet reproduce`: make the paper's figures again, and check its claims."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cvmnet_cli._flags.common import Jobs, Json, Scheduler, count_flag, text_flag
from cvmnet_cli._output import print_json, print_message
from cvmnet_cli._progress import progress_of_many_runs

if TYPE_CHECKING:
    import pandas as pd


def reproduce(
    size: Annotated[
        str,
        text_flag(
            "quick|paper",
            "quick uses 10,000 nodes and takes minutes. paper uses 100,000 and takes about an "
            "hour.",
        ),
    ] = "quick",
    out: Annotated[
        Path | None,
        text_flag(
            "DIR",
            "The folder for the runs, figures and tables. Repeat the command to resume. Default: "
            "reproduction-SIZE.",
        ),
    ] = None,
    figure: Annotated[
        list[str] | None,
        text_flag("NAMES", "Make only these figures: 1 to 5, S1 to S6, S8 (AME) or critical."),
    ] = None,
    nodes: Annotated[
        int | None, count_flag("N", "Use this number of nodes instead, at least 1000.")
    ] = None,
    seed: Annotated[int, typer.Option(help="The seed from which all runs get theirs.")] = 1,
    runs_only: Annotated[
        bool, typer.Option("--runs-only", help="Make the runs, but no figures or tables.")
    ] = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
) -> None:
    """Remake the paper's figures, and check its claims against new runs."""
    import cvmnet_analyses

    out = out or Path(f"reproduction-{size}")
    with progress_of_many_runs(out) as progress:
        reproduction = cvmnet_analyses.reproduce(
            out,
            size,
            figures=",".join(figure) if figure else None,
            nodes=nodes,
            seed=seed,
            runs_only=runs_only,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
    claims = reproduction.claims
    if as_json:
        records = None if claims is None else claims.to_dict("records")
        print_json({"seed": seed, "files": reproduction.files, "claims": records})
    elif claims is not None:
        _print_claims(claims)
    print_message(f"the results are in {out}")


def _print_claims(claims: "pd.DataFrame") -> None:
    """Print each claim, and under it the measurements that test it."""
    for claim, rows in claims.groupby("claim", sort=False):
        print(claim)
        for row in rows.itertuples():
            our_value = f"{row.ours:.3g} ± {row.ours_se:.2g}"
            print(f"  {row.holds:8} {row.measure}: {our_value} (paper: {row.paper})")
