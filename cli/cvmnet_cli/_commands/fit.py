"""`cvmnet fit`: estimate α and γ from observed networks or from a run's events."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import cvmnet
from cvmnet import InputError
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
from cvmnet_cli._flags.groups import expand_flags, given_values
from cvmnet_cli._flags.reading import ReadingFlags
from cvmnet_cli._output import print_frame, print_json, print_message, print_table
from cvmnet_cli._progress import progress_of_many_runs

if TYPE_CHECKING:
    from cvmnet.studies import Fit


@expand_flags
def fit(
    *,
    data: Annotated[
        str,
        typer.Argument(
            metavar="FILE|DIR", help="A network with opinions, or the folder of a run with events."
        ),
    ],
    later: Annotated[
        str | None,
        typer.Argument(
            metavar="[LATER_FILE]", help="A second wave: the same nodes, observed later."
        ),
    ] = None,
    later_opinions_from: Annotated[
        str | None,
        text_flag("PROPERTY", "Where the second wave has its opinions, if that differs."),
    ] = None,
    later_node_table: Annotated[
        Path | None, text_flag("FILE", "The node table of the second wave, if it differs.")
    ] = None,
    seed: Seed = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: RunsFolder = None,
    figure: FigureFile = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
    reading: ReadingFlags,
) -> None:
    """Estimate alpha and gamma from data, and check whether the model can produce such data."""
    later_flags = given_values(
        {"opinions_from": later_opinions_from, "node_table": later_node_table}
    )
    if later_flags and later is None:
        raise InputError("the --later flags are for a second wave; name its file too")
    if later and reading.node_table and not later_flags:
        raise InputError(
            "one node table would give both waves the same opinions; add --later-node-table or "
            "--later-opinions-from"
        )
    if figure:
        cvmnet.plots.check_target(figure, overwrite=overwrite)

    first_wave: Any = data
    second_wave: Any = later
    if Path(data).is_dir():  # The library opens a run folder itself.
        reading.refuse_for_folder(data)
    else:
        first_wave = reading.read(data)
        if later:
            second_wave = replace(reading, **later_flags).read(later)
    with progress_of_many_runs(out) as progress:
        result = cvmnet.studies.fit(
            first_wave,
            second_wave,
            seed=seed,
            out=out,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )

    if as_json:
        check = result.check.reset_index().to_dict("records")
        print_json(result.summary() | {"check": check, "notes": result.notes})
    else:
        _print_fit(result)
    if figure:
        cvmnet.plots.save(cvmnet.plots.fit(result), figure, overwrite)
        print_message(f"wrote {figure}")


def _print_fit(result: "Fit") -> None:
    summary = result.summary()
    rows = [["", "estimate", "95% from", "to"]]
    for name in ("alpha", "gamma", "steps"):
        if name in summary:
            rows.append([name, summary[name], summary[f"{name}_low"], summary[f"{name}_high"]])
    print_table(rows)
    print()
    check = result.check.reset_index()
    print_frame(check, list(check.columns))
    print(f"\nadequate: {'yes' if result.adequate else 'no'}")
    print(f"{result.nodes:,} nodes, {result.edges:,} edges, seed {result.seed}")
