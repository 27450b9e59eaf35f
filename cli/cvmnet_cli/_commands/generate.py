"""`cvmnet generate`: use the model to make a collection of graphs."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import cvmnet
from cvmnet_cli._flags.common import (
    Jobs,
    Json,
    Scheduler,
    count_flag,
    parse_count,
    parse_initial_share,
    text_flag,
)
from cvmnet_cli._flags.groups import expand_flags, given_values
from cvmnet_cli._flags.measures import measure_flag, parse_measures
from cvmnet_cli._flags.network import GeneratorFlags, MeanDegree, Nodes
from cvmnet_cli._flags.rule import RuleFlags
from cvmnet_cli._flags.variants import make_variant_flags
from cvmnet_cli._output import print_json, print_message, print_record
from cvmnet_cli._progress import progress_of_many_runs

if TYPE_CHECKING:
    from cvmnet.studies import Collection

VariantFlags: Any = make_variant_flags()


@expand_flags
def generate(
    *,
    count: Annotated[int, count_flag("C", "The number of graphs to make.")],
    out: Annotated[Path, text_flag("DIR", "The folder for the graphs and their index.csv.")],
    nodes: Nodes = None,
    mean_degree: MeanDegree = None,
    transitivity: Annotated[
        float | None,
        typer.Option(help="Choose gamma so that each graph's transitivity is within 0.01 of this."),
    ] = None,
    alpha: Annotated[
        float | None,
        typer.Option(
            help="Probability of rewiring. If you give a transitivity, the default is 0.4, or 0.9 "
            "for graphs at consensus."
        ),
    ] = None,
    gamma: Annotated[
        float | None,
        typer.Option(help="Probability that a rewiring seeks a friend of a friend. Default: 0."),
    ] = None,
    rule_flags: RuleFlags,
    moment: Annotated[
        str,
        text_flag(
            "arch|consensus|STEPS",
            "When to take each graph: once its run has settled on the arch, at consensus, or "
            "after this many steps.",
        ),
    ] = "arch",
    largest_component: Annotated[
        bool,
        typer.Option("--largest-component", help="Keep only the largest component of each graph."),
    ] = False,
    file_format: Annotated[
        str,
        typer.Option(
            "--format",
            metavar="SUFFIX",
            help="The format of the graphs: gt, graphml, gexf, json, csv, …",
        ),
    ] = "gt",
    measure: Annotated[
        list[str] | None, measure_flag("Additional measures, as columns of index.csv.")
    ] = None,
    seed: Annotated[
        int | None,
        typer.Option(help="The seed of the collection. Default: the folder's, or a fresh one."),
    ] = None,
    run_seed: Annotated[
        int | None,
        typer.Option(
            help="Make one graph again, from the seed in its file or its row of index.csv."
        ),
    ] = None,
    initial_share: Annotated[
        str | None,
        text_flag(
            "U[,U…]",
            "The initial share of opinion 1, or the shares of opinions 0, 1, 2, … Default: 0.5.",
        ),
    ] = None,
    variants: VariantFlags,
    generator: GeneratorFlags,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
) -> None:
    """Make a collection of independent graphs. Repeat the command to resume or extend it."""
    rule = rule_flags.load()
    is_step_count = moment[:1].isdigit()
    with progress_of_many_runs(out) as progress:
        collection = cvmnet.studies.generate(
            count,
            out=out,
            transitivity=transitivity,
            rule=rule,
            opinions=None if rule_flags.opinions is None else parse_count(rule_flags.opinions),
            moment=parse_count(moment) if is_step_count else moment,
            largest_component=largest_component,
            file_format=file_format,
            measures=parse_measures(measure),
            initial_share=parse_initial_share(initial_share),
            network=generator.kind,
            network_options=generator.options,
            seed=seed,
            run_seed=run_seed,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
            **given_values({"nodes": nodes, "mean_degree": mean_degree}),
            **rule_flags.single_values(rule, {"alpha": alpha, "gamma": gamma} | vars(variants)),
        )
    _print_collection(collection, out, as_json)


def _print_collection(collection: "Collection", out: Path, as_json: bool) -> None:
    index = collection.index
    assert index is not None  # Only a collection without a folder has no index.
    record = {
        "out": out,
        "count": len(collection),
        "seed": collection.seed,
        "alpha": collection.alpha,
        "gamma": collection.gamma,
        "steps": collection.steps,
        "rejected": collection.rejected,
        "transitivity": index["transitivity"].mean(),
        "transitivity_min": index["transitivity"].min(),
        "transitivity_max": index["transitivity"].max(),
    }
    if "rule" in index:  # the index has its parameters
        record = {name: value for name, value in record.items() if value is not None}
        record["rule"] = index["rule"].iloc[0]
    if as_json:
        print_json(record | {"files": list(index["file"])})
    else:
        print_record(record)
    print_message(f"the index is {out / 'index.csv'}")
