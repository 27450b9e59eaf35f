"""The flags that choose a starting network."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Annotated

import typer

from cvmnet import InputError
from cvmnet_cli._options import count
from cvmnet_cli._reading import Reading

if TYPE_CHECKING:
    from cvmnet._common.graph_tool import Graph

GraphSource = Annotated[
    str | None,
    typer.Option(
        "--graph", metavar="FILE", help="A network file, or a name from graph-tool's collection."
    ),
]
Nodes = Annotated[
    int | None, typer.Option(parser=count, metavar="N", help="Nodes to generate. Default: 100000.")
]
MeanDegree = Annotated[float | None, typer.Option(help="Mean degree to generate. Default: 4.")]


@dataclass(frozen=True)
class Generating:
    """The kind of network to generate, and its options."""

    network: Annotated[
        str | None,
        typer.Option(
            metavar="KIND",
            help="erdos-renyi (default), regular, watts-strogatz, preferential or two-block.",
        ),
    ] = None
    rewiring: Annotated[
        float | None, typer.Option(help="watts-strogatz: the share of moved edges. Default: 0.1.")
    ] = None
    mixing: Annotated[
        float | None, typer.Option(help="two-block: the share of edges between them. Default: 0.1.")
    ] = None

    @property
    def kind(self) -> str:
        return self.network or "erdos-renyi"

    @property
    def options(self) -> dict[str, float]:
        given = {"rewiring": self.rewiring, "mixing": self.mixing}
        return {name: value for name, value in given.items() if value is not None}

    def describe(self) -> str:
        return " ".join([self.kind, *(f"{name}={value}" for name, value in self.options.items())])


def refuse_mixed_flags(
    source: str | None, reading: Reading, generating: Generating, **sizes: object
) -> None:
    """A network is either read or generated, and a flag for the other way would go unheeded."""
    if source is None and (flags := reading.given()):
        raise InputError(f"{flags[0]} says how to read a file; name one with --graph")
    for name, value in (sizes | asdict(generating)).items():
        if source is not None and value is not None:
            flag = "--" + name.replace("_", "-")
            raise InputError(f"{flag} is for a generated network; leave out either it or --graph")


def starting_network(
    source: str | None,
    reading: Reading,
    generating: Generating,
    nodes: int | None,
    mean_degree: float | None,
    seed: int,
) -> "Graph":
    from cvmnet.networks import generate

    refuse_mixed_flags(source, reading, generating, nodes=nodes, mean_degree=mean_degree)
    if source is not None:
        return reading.read(source)
    nodes, mean_degree = (
        100_000 if nodes is None else nodes,
        4 if mean_degree is None else mean_degree,
    )
    return generate(generating.kind, nodes, mean_degree, seed=seed, **generating.options)
