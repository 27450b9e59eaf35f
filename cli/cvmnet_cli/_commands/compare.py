from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import cvmnet
from cvmnet import InputError
from cvmnet.model._parameters import parameter_values
from cvmnet_cli._network import Generating, MeanDegree, Nodes, starting_network
from cvmnet_cli._options import Json, Seed, shares
from cvmnet_cli._output import print_json, print_record, print_table
from cvmnet_cli._reading import Reading, expand_flags
from cvmnet_cli._solving import Closure, Files, InitialShare, KMax, Variants, solved_variants

if TYPE_CHECKING:
    from cvmnet._common.graph_tool import Graph


@expand_flags
def compare(
    *,
    source: Annotated[
        str | None,
        typer.Argument(help="A run folder, snapshot or network. Default: a generated network."),
    ] = None,
    alpha: Annotated[
        float | None, typer.Option(help="Probability of rewiring. Default: the snapshot's.")
    ] = None,
    gamma: Annotated[
        float | None,
        typer.Option(
            help="Probability of seeking a friend's friend. Default: the snapshot's, or 0."
        ),
    ] = None,
    initial_share: InitialShare = None,
    nodes: Nodes = None,
    mean_degree: MeanDegree = None,
    generating: Generating,
    closure: Closure = "clustered",
    time: Annotated[float, typer.Option(help="How long to compare, in simulated time.")] = 50.0,
    k_max: KMax = None,
    arch: Annotated[bool, typer.Option(help="Compare the arches too, which is slower.")] = True,
    seed: Seed = None,
    files: Files,
    as_json: Json = False,
    variants: Variants,
    reading: Reading,
) -> None:
    """Set a simulation beside the master equations that start from its measured network."""
    from cvmnet._common.seeds import resolve_seed

    files.check()
    rule = {"alpha": alpha, "gamma": gamma} | solved_variants(variants)
    making = {"nodes": nodes, "mean_degree": mean_degree} | asdict(generating)
    how: dict[str, Any] = {"time": time, "closure": closure, "k_max": k_max, "arch": arch}
    if source is not None and Path(source).is_dir():
        flags = rule | making | {"initial_share": initial_share} | asdict(reading)
        _refuse(flags, f"the run in {source} has its own network and parameters")
        run = cvmnet.runs.load_run(source)
        found, network = cvmnet.studies.compare(run, seed=seed, **how), run.source
    else:
        if source is not None:
            _refuse(making, f"the network comes from {source}")
        elif alpha is None:
            raise InputError("name a run folder or a snapshot, or give --alpha")
        if initial_share is not None:
            reading.refuse_drawn_opinions(initial_share)
            how["initial_share"] = shares(initial_share)
        seed = resolve_seed(seed)
        graph = starting_network(source, reading, generating, nodes, mean_degree, seed)
        found = cvmnet.studies.compare(graph, _model(graph, rule), seed=seed, **how)
        network = source or generating.describe()

    files.write(found.trajectory, lambda: cvmnet.plots.comparison(found, network=network))
    record = found.summary()
    if as_json:
        print_json(record | {"degree_distribution": found.degrees.to_dict("list")})
    else:
        tabled = {name + end for name in found.table.index for end in ("", "_theory", "_error")}
        print_record({key: x for key, x in record.items() if key not in tabled}, as_json=False)
        print()
        print_table([["", *found.table], *found.table.itertuples()])


def _refuse(flags: dict[str, Any], reason: str) -> None:
    for name, value in flags.items():
        if value is not None:
            raise InputError(f"leave out --{name.replace('_', '-')}: {reason}")


def _model(graph: "Graph", rule: dict[str, Any]) -> cvmnet.Model:
    """The flags, and where there is none, what a snapshot knows of its run."""
    merged = parameter_values(cvmnet.Model, cvmnet.io.snapshot_parameters(graph))
    merged |= {name: flag for name, flag in rule.items() if flag is not None}
    if "alpha" not in merged:
        raise InputError("this network is not the snapshot of a run; give --alpha")
    return cvmnet.Model(**merged)
