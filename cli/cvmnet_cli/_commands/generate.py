from pathlib import Path
from typing import Annotated, Any

import typer

import cvmnet
from cvmnet_cli import _variants
from cvmnet_cli._measures import measure_flag, names
from cvmnet_cli._network import Generating, MeanDegree, Nodes
from cvmnet_cli._options import Json, count, shares
from cvmnet_cli._output import note, print_record
from cvmnet_cli._reading import expand_flags
from cvmnet_cli._studying import Jobs, Scheduler, following

Variants: Any = _variants.flags()
_parse_count = count


@expand_flags
def generate(
    *,
    count: Annotated[int, typer.Option(parser=_parse_count, metavar="C", help="Graphs to make.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="For the files and index.csv.")],
    nodes: Nodes = None,
    mean_degree: MeanDegree = None,
    transitivity: Annotated[
        float | None, typer.Option(help="Choose gamma so that each graph is within 0.01 of this.")
    ] = None,
    alpha: Annotated[
        float | None,
        typer.Option(
            help="Probability of rewiring. With --transitivity: 0.4, or 0.9 at consensus."
        ),
    ] = None,
    gamma: Annotated[
        float | None, typer.Option(help="Probability of seeking a friend's friend. Default: 0.")
    ] = None,
    moment: Annotated[
        str,
        typer.Option(
            metavar="arch|consensus|STEPS",
            help="Take each graph once it has settled, at the end, or after so many steps.",
        ),
    ] = "arch",
    largest_component: Annotated[
        bool, typer.Option("--largest-component", help="Keep that alone of each graph.")
    ] = False,
    file_format: Annotated[
        str, typer.Option("--format", metavar="SUFFIX", help="gt, graphml, gexf, json, csv, …")
    ] = "gt",
    measure: Annotated[list[str] | None, measure_flag("More columns for index.csv.")] = None,
    seed: Annotated[
        int | None, typer.Option(help="Fixes all graphs. Default: the folder's, or drawn.")
    ] = None,
    run_seed: Annotated[
        int | None,
        typer.Option(
            help="Make one graph again, from the seed in its file or its row of index.csv."
        ),
    ] = None,
    initial_share: Annotated[
        str | None, typer.Option(metavar="U[,U…]", help="As in simulate. Default: 0.5.")
    ] = None,
    variants: Variants,
    generating: Generating,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
) -> None:
    """Make a collection of independent graphs. The same command resumes it, or adds to it."""
    sizes: dict[str, Any] = {"nodes": nodes, "mean_degree": mean_degree}
    with following(out) as progress:
        made = cvmnet.studies.generate(
            count,
            out=out,
            transitivity=transitivity,
            alpha=alpha,
            gamma=gamma,
            moment=_parse_count(moment) if moment[:1].isdigit() else moment,
            largest_component=largest_component,
            file_format=file_format,
            measures=names(measure),
            initial_share=None if initial_share is None else shares(initial_share),
            network=generating.kind,
            network_options=generating.options,
            seed=seed,
            run_seed=run_seed,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
            **{name: value for name, value in sizes.items() if value is not None},
            **_variants.given(variants),
        )
    assert made.index is not None
    found = made.index["transitivity"]
    record: dict[str, Any] = {"out": out, "count": len(made)}
    record |= {
        name: getattr(made, name) for name in ("seed", "alpha", "gamma", "steps", "rejected")
    }
    record |= {"transitivity": found.mean()}
    record |= {"transitivity_min": found.min(), "transitivity_max": found.max()}
    print_record(record | ({"files": list(made.index["file"])} if as_json else {}), as_json=as_json)
    note(f"the index is {out / 'index.csv'}")
