from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

import cvmnet
from cvmnet import InputError
from cvmnet_cli._options import Json, Seed
from cvmnet_cli._output import note, print_json, print_table
from cvmnet_cli._reading import Reading, expand_flags
from cvmnet_cli._studying import FigureFile, Jobs, Keep, Overwrite, Scheduler, following


@expand_flags
def fit(
    *,
    data: Annotated[
        str,
        typer.Argument(metavar="FILE|DIR", help="A network with opinions, or a run with --events."),
    ],
    later: Annotated[
        str | None, typer.Argument(metavar="[LATER_FILE]", help="A second wave of the same nodes.")
    ] = None,
    later_opinions_from: Annotated[
        str | None, typer.Option(metavar="PROPERTY", help="For the second wave, if it differs.")
    ] = None,
    later_node_table: Annotated[
        Path | None, typer.Option(metavar="FILE", help="For the second wave, if it differs.")
    ] = None,
    seed: Seed = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Keep = None,
    figure: FigureFile = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
    reading: Reading,
) -> None:
    """Estimate alpha and gamma from data, and check whether the model can give them at all."""
    own: dict[str, Any] = {"opinions_from": later_opinions_from, "node_table": later_node_table}
    own = {name: value for name, value in own.items() if value is not None}
    if own and later is None:
        raise InputError("the --later flags are for a second wave; name its file too")
    if later and reading.node_table and not own:
        raise InputError(
            "one node table would give both waves the same opinions; add --later-node-table or "
            "--later-opinions-from"
        )
    if figure:
        cvmnet.plots.check_target(figure, overwrite=overwrite)
    networks: list[Any] = [data, later]
    if not Path(data).is_dir():
        networks = [reading.read(data), later and replace(reading, **own).read(later)]
    elif flags := reading.given():
        raise InputError(f"{flags[0]} is for network files, and {data} is a folder")
    with following(out) as progress:
        how: dict[str, Any] = {"jobs": jobs, "scheduler": scheduler, "progress": progress}
        found = cvmnet.studies.fit(*networks, seed=seed, out=out, **how)
    record, check = found.summary(), found.check.reset_index()
    if as_json:
        print_json(record | {"check": check.to_dict("records"), "notes": found.notes})
    else:
        fitted = [name for name in ("alpha", "gamma", "steps") if name in record]
        rows = ([name, *(record[name + end] for end in ("", "_low", "_high"))] for name in fitted)
        print_table([["", "estimate", "95% from", "to"], *rows])
        print()
        print_table([check.columns, *check.itertuples(index=False)])
        print(f"\nadequate: {'yes' if found.adequate else 'no'}")
        print(f"{found.nodes:,} nodes, {found.edges:,} edges, seed {found.seed}")
    if figure:
        cvmnet.plots.save(cvmnet.plots.fit(found), figure, overwrite)
        note(f"wrote {figure}")
