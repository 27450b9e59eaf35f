"""`cvmnet simulate`: make one run of the model."""

import sys
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

import cvmnet
from cvmnet import InputError
from cvmnet.model._parameters import parameter_values
from cvmnet.model._start import Start
from cvmnet.model._variants import PARAMETERS
from cvmnet_cli._flags.common import (
    Json,
    MaxSteps,
    Seed,
    count_flag,
    parse_count,
    parse_initial_share,
    parse_numbers,
    text_flag,
)
from cvmnet_cli._flags.groups import expand_flags, given_flags, given_values
from cvmnet_cli._flags.measures import MeasureEnd, measure_flag, parse_measures
from cvmnet_cli._flags.network import (
    GeneratorFlags,
    GraphSource,
    MeanDegree,
    Nodes,
    read_or_generate_network,
)
from cvmnet_cli._flags.reading import ReadingFlags
from cvmnet_cli._flags.rule import RuleFlags, require_alpha
from cvmnet_cli._flags.variants import ZealotsFrom, make_variant_flags, mark_zealots
from cvmnet_cli._output import print_note
from cvmnet_cli._progress import progress_of_one_run
from cvmnet_cli._results import print_run_result

VariantFlags: Any = make_variant_flags()


@dataclass(frozen=True)
class RecordingFlags:
    """What to save in the run folder, in addition to the results."""

    checkpoint_every: Annotated[
        float | None, text_flag("SECONDS", "The time between checkpoints. Default: 60.")
    ] = None
    snapshot_at: Annotated[
        str | None, text_flag("STEPS,…", "Save a snapshot of the graph at each of these steps.")
    ] = None
    snapshot_every: Annotated[
        int | None, count_flag("STEPS", "Save a snapshot of the graph at this interval.")
    ] = None
    snapshot_format: Annotated[
        str | None,
        text_flag(
            "SUFFIX",
            "The format of the snapshots: gt (default), gt.gz, graphml, gexf, json, csv, …",
        ),
    ] = None
    events: Annotated[
        bool | None, typer.Option("--events", help="Log every vote, rewiring and flip by noise.")
    ] = None
    events_limit: Annotated[
        str | None, text_flag("SIZE", "Log events until the log has this size, such as 2GB.")
    ] = None

    def as_arguments(self, out: Path | None) -> dict[str, Any]:
        """Return the given flags as arguments of `cvmnet.runs.record`. They all need --out."""
        flags = given_flags(asdict(self))
        if flags and out is None:
            raise InputError(f"{flags[0]} needs a folder to write to; add --out")
        arguments = given_values(asdict(self))
        if self.snapshot_at is not None:
            arguments["snapshot_at"] = parse_numbers("--snapshot-at", self.snapshot_at)
        return arguments


@expand_flags
def simulate(
    *,
    alpha: Annotated[float | None, typer.Option(help=PARAMETERS["alpha"].help)] = None,
    gamma: Annotated[
        float | None, typer.Option(help=f"{PARAMETERS['gamma'].help} Default: 0.")
    ] = None,
    rule_flags: RuleFlags,
    variants: VariantFlags,
    zealots_from: ZealotsFrom = None,
    nodes: Nodes = None,
    mean_degree: MeanDegree = None,
    generator: GeneratorFlags,
    graph: GraphSource = None,
    initial_share: Annotated[
        str | None,
        text_flag(
            "U[,U…]",
            "Draw the opinions with this share of opinion 1, or with these shares of opinions 0, "
            "1, 2, … as in 1/3,1/3,1/3. Default: the network's opinions, or else 0.5.",
        ),
    ] = None,
    seed: Seed = None,
    max_steps: MaxSteps = None,
    sample_every: Annotated[
        int | None,
        count_flag(
            "STEPS",
            "The steps between rows of the trajectory. Default: gaps that grow during the run.",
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
        str,
        text_flag(
            "auto|graph-tool|packed|python",
            "The engine that takes the steps. It changes the speed, but not the result. For a "
            "rule, auto compiles it and python does not.",
        ),
    ] = "auto",
    out: Annotated[
        Path | None, text_flag("DIR", "Save the run in this folder, from which it can be resumed.")
    ] = None,
    recording: RecordingFlags,
    as_json: Json = False,
    reading: ReadingFlags,
) -> None:
    """Run the model to consensus, on a generated network or your own."""
    from cvmnet._common.seeds import resolve_seed

    variant_values = given_values(vars(variants))
    model_flags = {"alpha": alpha, "gamma": gamma} | parameter_values(cvmnet.Model, variant_values)
    model: Any
    if rule := rule_flags.load():
        model = rule(**rule_flags.single_values(rule, model_flags))
    else:
        require_alpha(alpha)
        model = cvmnet.Model(**given_values(model_flags))
    recording_arguments = recording.as_arguments(out)
    reading.refuse_conflicting_opinions(initial_share or rule_flags.opinions)
    sampling = _sampling_arguments(measure, measure_end, sample_every, out)

    seed = resolve_seed(seed)
    network = read_or_generate_network(
        graph, reading, generator, nodes=nodes, mean_degree=mean_degree, seed=seed
    )
    mark_zealots(network if graph else None, zealots_from, variant_values)
    simulation = cvmnet.Simulation(
        network,
        model,
        seed=seed,
        initial_share=parse_initial_share(initial_share),
        opinions=None if rule_flags.opinions is None else parse_count(rule_flags.opinions),
        engine=engine,
        **parameter_values(Start, variant_values),
        **sampling,
    )

    with progress_of_one_run(out, max_steps, rule_flags.rule) as progress:
        if out is None:
            result = simulation.run(max_steps, progress=progress)
        else:
            result = cvmnet.runs.record(
                simulation,
                out,
                max_steps=max_steps,
                source=graph or generator.describe(),
                progress=progress,
                **recording_arguments,
            )
    print_run_result(result, out, as_json=as_json)


def _sampling_arguments(
    measure: list[str] | None,
    measure_end: list[str] | None,
    sample_every: int | None,
    out: Path | None,
) -> dict[str, Any]:
    """Return the arguments of `Simulation` that say what to measure, and when."""
    along_run = parse_measures(measure or ["transitivity"])
    at_end = parse_measures(measure_end)
    if out is not None:
        return {"measures": along_run, "measures_end": at_end, "sample_every": sample_every}
    # Without a folder the trajectory is not saved, so spend no time on sampling it.
    if measure and along_run:
        print_note("without --out there is no trajectory, so --measure is taken only at the end")
    return {"measures": [], "measures_end": along_run + at_end, "sample_every": sys.maxsize}
