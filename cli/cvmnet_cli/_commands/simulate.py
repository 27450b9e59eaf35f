import sys
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

import cvmnet
from cvmnet import InputError
from cvmnet.model._parameters import parameter_values
from cvmnet.model._start import Start
from cvmnet_cli import _variants
from cvmnet_cli._measures import MeasureEnd, measure_flag, names
from cvmnet_cli._network import Generating, GraphSource, MeanDegree, Nodes, starting_network
from cvmnet_cli._options import Alpha, Gamma, Json, MaxSteps, Seed, count, numbers, shares
from cvmnet_cli._output import note
from cvmnet_cli._reading import Reading, expand_flags
from cvmnet_cli._running import report, watching

Variants: Any = _variants.flags()


@dataclass(frozen=True)
class Saving:
    """What goes into --out beside the results."""

    checkpoint_every: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Time between checkpoints. Default: 60.")
    ] = None
    snapshot_at: Annotated[
        str | None, typer.Option(metavar="STEPS,…", help="Save the graph at these steps.")
    ] = None
    snapshot_every: Annotated[
        int | None,
        typer.Option(parser=count, metavar="STEPS", help="Save the graph at this interval."),
    ] = None
    snapshot_format: Annotated[
        str | None,
        typer.Option(metavar="SUFFIX", help="gt (default), gt.gz, graphml, gexf, json, csv, …"),
    ] = None
    events: Annotated[
        bool | None, typer.Option("--events", help="Log every vote, rewiring and flip by noise.")
    ] = None
    events_limit: Annotated[
        str | None, typer.Option(metavar="SIZE", help="Log them up to this size, such as 2GB.")
    ] = None

    def arguments(self, out: Path | None) -> dict[str, Any]:
        given = {name: value for name, value in asdict(self).items() if value is not None}
        if given and out is None:
            raise InputError(f"--{next(iter(given)).replace('_', '-')} needs a folder; add --out")
        if self.snapshot_at is not None:
            given["snapshot_at"] = numbers("--snapshot-at", self.snapshot_at)
        return given


@expand_flags
def simulate(
    *,
    alpha: Alpha,
    gamma: Gamma = 0.0,
    variants: Variants,
    zealots_from: _variants.ZealotsFrom = None,
    nodes: Nodes = None,
    mean_degree: MeanDegree = None,
    generating: Generating,
    graph: GraphSource = None,
    initial_share: Annotated[
        str | None,
        typer.Option(
            metavar="U[,U…]",
            help="Draw opinions with this share of opinion 1, or these shares of opinions 0, 1, "
            "2, … as in 1/3,1/3,1/3. Default: the network's own opinions, or else 0.5.",
        ),
    ] = None,
    seed: Seed = None,
    max_steps: MaxSteps = None,
    sample_every: Annotated[
        int | None,
        typer.Option(
            parser=count,
            metavar="STEPS",
            help="Steps between rows of the trajectory. Default: gaps that widen with the run.",
        ),
    ] = None,
    measure: Annotated[
        list[str] | None,
        measure_flag(
            "Measures to take along the run and at its end, or none. Default: transitivity."
        ),
    ] = None,
    measure_end: MeasureEnd = None,
    engine: Annotated[
        str, typer.Option(metavar="auto|graph-tool|packed", help="A matter of speed alone.")
    ] = "auto",
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write a run folder, which can be resumed.")
    ] = None,
    saving: Saving,
    as_json: Json = False,
    reading: Reading,
) -> None:
    """Run the model to consensus, on a generated network or your own."""
    from cvmnet._common.seeds import resolve_seed

    chosen = _variants.given(variants)
    model = cvmnet.Model(alpha, gamma, **parameter_values(cvmnet.Model, chosen))
    recording = saving.arguments(out)
    reading.refuse_drawn_opinions(initial_share)
    along, at_end = names(measure or ["transitivity"]), names(measure_end)
    if out is None:  # nobody would see the rows
        if measure and along:
            note(
                "note: without --out there is no trajectory, so --measure is taken at the end alone"
            )
        along, at_end = [], along + at_end
    seed = resolve_seed(seed)
    network = starting_network(graph, reading, generating, nodes, mean_degree, seed)
    _variants.mark_zealots(network if graph else None, zealots_from, chosen)
    simulation = cvmnet.Simulation(
        network,
        model,
        seed=seed,
        initial_share=None if initial_share is None else shares(initial_share),
        **parameter_values(Start, chosen),
        engine=engine,
        sample_every=sample_every if out else sys.maxsize,
        measures=along,
        measures_end=at_end,
    )
    with watching(out, max_steps) as progress:
        if out is None:
            result = simulation.run(max_steps, progress=progress)
        else:
            source = graph or generating.describe()
            result = cvmnet.runs.record(
                simulation, out, max_steps=max_steps, source=source, progress=progress, **recording
            )
    report(result, out, as_json=as_json)
