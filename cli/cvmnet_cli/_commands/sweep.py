from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import cvmnet
from cvmnet import CvmnetError
from cvmnet_cli import _variants
from cvmnet_cli._measures import MeasureEnd, measure_flag, names
from cvmnet_cli._network import Generating, GraphSource, refuse_mixed_flags
from cvmnet_cli._options import Json, MaxSteps, count
from cvmnet_cli._output import note, print_json
from cvmnet_cli._reading import Reading, expand_flags
from cvmnet_cli._studying import Jobs, Scheduler, following, point_columns, print_frame
from cvmnet_cli._toml import defaults_from

if TYPE_CHECKING:
    from cvmnet.studies import Sweep

_MAX_ROWS = 150
Variants: Any = _variants.flags(axes=True)


def _values(help: str) -> Any:
    return typer.Option(metavar="VALUES", help=help)


@expand_flags
def sweep(
    *,
    file: Annotated[
        Path | None,
        typer.Argument(
            is_eager=True, callback=defaults_from, help="A TOML file whose keys are these flags."
        ),
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The study's folder.")],
    alpha: Annotated[str, _values("Probabilities of rewiring.")],
    gamma: Annotated[str, _values("Probabilities of seeking a friend of a friend.")] = "0",
    nodes: Annotated[str | None, _values("Sizes. Default: 100000.")] = None,
    mean_degree: Annotated[str | None, _values("Mean degrees. Default: 4.")] = None,
    initial_share: Annotated[
        str | None,
        _values(
            "Shares of opinion 1; 0.2/0.3/0.5 is one start with three opinions. Default: the "
            "network's own opinions, or else 0.5."
        ),
    ] = None,
    replicates: Annotated[
        int, typer.Option(parser=count, metavar="R", help="Runs at each point.")
    ] = 1,
    seed: Annotated[
        int | None, typer.Option(help="Fixes all results. Default: the folder's, or drawn.")
    ] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    variants: Variants,
    zealots_from: _variants.ZealotsFrom = None,
    max_steps: MaxSteps = None,
    sample_every: Annotated[
        int | None,
        typer.Option(parser=count, metavar="STEPS", help="Steps between rows of a trajectory."),
    ] = None,
    measure: Annotated[
        list[str] | None, measure_flag("Measures to take along each run and at its end.")
    ] = None,
    measure_end: MeasureEnd = None,
    save_graphs: Annotated[bool, typer.Option("--save-graphs", help="Keep final graphs.")] = False,
    checkpoint_every: Annotated[
        float, typer.Option(metavar="SECONDS", help="Time between a run's checkpoints.")
    ] = 60.0,
    as_json: Json = False,
    generating: Generating,
    graph: GraphSource = None,
    reading: Reading,
) -> None:
    """Run a grid of parameters. The same command again resumes it.

    VALUES are a number, a list such as 0.1,0.2 or a range such as 0:1:0.1, with its stop included.
    """
    refuse_mixed_flags(graph, reading, generating, nodes=nodes, mean_degree=mean_degree)
    reading.refuse_drawn_opinions(initial_share)
    along, at_end = names(measure), names(measure_end)
    network, chosen = None if graph is None else reading.read(graph), _variants.given(variants)
    _variants.mark_zealots(network, zealots_from, chosen)
    with following(out) as progress:
        done = cvmnet.studies.sweep(
            out,
            alpha=alpha,
            gamma=gamma,
            nodes=nodes,
            mean_degree=mean_degree,
            initial_share=initial_share,
            replicates=replicates,
            seed=seed,
            network=generating.network,
            network_options=generating.options,
            graph=network,
            **chosen,
            max_steps=max_steps,
            sample_every=sample_every,
            measures=along,
            measures_end=at_end,
            save_graphs=save_graphs,
            checkpoint_every=checkpoint_every,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
    _report(done, out, along + at_end, as_json)
    if len(done.failed):
        raise CvmnetError(
            f"{len(done.failed):,} of the runs failed, see {out / 'failed.csv'}; "
            "the same command tries them again"
        )


def _report(done: "Sweep", out: Path, asked: list[str], as_json: bool) -> None:
    summary, seed = done.summary, done.settings["seed"]
    if as_json:
        tables = {"summary": summary.to_dict("records"), "failed": done.failed.to_dict("records")}
        print_json({"out": out, "seed": seed, "runs": len(done.runs)} | tables)
        return
    if len(summary) <= _MAX_ROWS:
        further = [name for name in dict.fromkeys(asked + done.measures) if f"{name}_se" in summary]
        columns = [column for name in further for column in (name, f"{name}_se")]
        columns = columns or ["rho", "rho_se", "s1", "transitivity"]
        if not done.measures:
            columns = list(dict.fromkeys(["rho", "rho_se", "s1", *columns]))
        if (summary["zealots"] != 0).any():  # rho does not tell which side won
            columns = list(dict.fromkeys(["n1", "n1_se", *columns]))
        marks = [name for name in ("unfinished", "idle") if summary[name].any()]
        counts = ["runs", "consensus", *marks]
        print_frame(summary, [*point_columns(summary), *counts, *columns, "steps"])
    print(f"{len(done.runs):,} run{'s' * (len(done.runs) != 1)} with seed {seed}")
    note(f"results are in {out / 'runs.csv'} and {out / 'summary.csv'}")
