"""`cvmnet compare`: compare a simulation with the solution of the master equations."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import cvmnet
from cvmnet import InputError
from cvmnet.model._parameters import parameter_values
from cvmnet_cli._flags.common import Json, Seed, parse_initial_share
from cvmnet_cli._flags.groups import expand_flags, given_flags, given_values
from cvmnet_cli._flags.network import GeneratorFlags, MeanDegree, Nodes, read_or_generate_network
from cvmnet_cli._flags.reading import ReadingFlags
from cvmnet_cli._flags.theory import (
    Closure,
    InitialShare,
    KMax,
    OutputFlags,
    VariantFlags,
    model_variants,
)
from cvmnet_cli._output import print_json, print_record, print_table

if TYPE_CHECKING:
    from cvmnet._common.graph_tool import Graph
    from cvmnet.studies import Comparison


@expand_flags
def compare(
    *,
    source: Annotated[
        str | None,
        typer.Argument(
            help="A run folder, a snapshot or another network. Default: a generated network."
        ),
    ] = None,
    alpha: Annotated[
        float | None, typer.Option(help="Probability of rewiring. Default: the snapshot's.")
    ] = None,
    gamma: Annotated[
        float | None,
        typer.Option(
            help="Probability that a rewiring seeks a friend of a friend. Default: the "
            "snapshot's, or else 0."
        ),
    ] = None,
    initial_share: InitialShare = None,
    nodes: Nodes = None,
    mean_degree: MeanDegree = None,
    generator: GeneratorFlags,
    closure: Closure = "clustered",
    time: Annotated[float, typer.Option(help="Compare over this much simulated time.")] = 50.0,
    k_max: KMax = None,
    arch: Annotated[bool, typer.Option(help="Also compare the arches, which takes longer.")] = True,
    seed: Seed = None,
    output: OutputFlags,
    as_json: Json = False,
    variants: VariantFlags,
    reading: ReadingFlags,
) -> None:
    """Compare a simulation with the master equations, started from the same network."""
    from cvmnet._common.seeds import resolve_seed

    output.check()
    model_flags = {"alpha": alpha, "gamma": gamma} | model_variants(variants)
    generator_flags = {"nodes": nodes, "mean_degree": mean_degree} | asdict(generator)
    options: dict[str, Any] = {"time": time, "closure": closure, "k_max": k_max, "arch": arch}

    if source is not None and Path(source).is_dir():
        start_flags = generator_flags | {"initial_share": initial_share} | asdict(reading)
        _refuse_flags(
            model_flags | start_flags, f"the run in {source} has its own network and parameters"
        )
        run = cvmnet.runs.load_run(source)
        comparison = cvmnet.studies.compare(run, seed=seed, **options)
        network_name = run.source
    else:
        if source is not None:
            _refuse_flags(generator_flags, f"the network comes from {source}")
        elif alpha is None:
            raise InputError("name a run folder or a snapshot, or give --alpha")
        if initial_share is not None:
            reading.refuse_conflicting_opinions(initial_share)
            options["initial_share"] = parse_initial_share(initial_share)
        seed = resolve_seed(seed)
        graph = read_or_generate_network(
            source, reading, generator, nodes=nodes, mean_degree=mean_degree, seed=seed
        )
        model = _choose_model(graph, model_flags)
        comparison = cvmnet.studies.compare(graph, model, seed=seed, **options)
        network_name = source or generator.describe()

    output.write(
        comparison.trajectory, lambda: cvmnet.plots.comparison(comparison, network=network_name)
    )
    if as_json:
        degrees = comparison.degrees.to_dict("list")
        print_json(comparison.summary() | {"degree_distribution": degrees})
    else:
        _print_comparison(comparison)


def _refuse_flags(values: dict[str, Any], reason: str) -> None:
    flags = given_flags(values)
    if flags:
        raise InputError(f"leave out {flags[0]}, because {reason}")


def _choose_model(graph: "Graph", model_flags: dict[str, Any]) -> cvmnet.Model:
    """Return the model that a snapshot stores, with the flags in place of its parameters."""
    from cvmnet.rules._stored import refuse_rule

    stored = cvmnet.io.snapshot_parameters(graph)
    if "rule" in stored:
        if model_flags["alpha"] is None:
            refuse_rule(stored["rule"], "the theory")
        stored = {}  # the network is only the start of a run of the paper's model
    parameters = parameter_values(cvmnet.Model, stored)
    parameters |= given_values(model_flags)
    if "alpha" not in parameters:
        raise InputError("this network is not the snapshot of a run; give --alpha")
    return cvmnet.Model(**parameters)


def _print_comparison(comparison: "Comparison") -> None:
    """Print the parameters, and then the table of simulated and predicted values."""
    table = comparison.table
    keys_in_table = set()
    for name in table.index:
        keys_in_table |= {name, f"{name}_theory", f"{name}_error"}
    summary = comparison.summary()
    print_record({key: value for key, value in summary.items() if key not in keys_in_table})
    print()
    print_table([["", *table.columns], *table.itertuples()])
