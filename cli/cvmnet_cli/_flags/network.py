"""The flags that choose the initial network, which is either read from a file or generated."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Annotated

import typer

from cvmnet import InputError
from cvmnet_cli._flags.common import count_flag, text_flag
from cvmnet_cli._flags.groups import given_flags, given_values
from cvmnet_cli._flags.reading import ReadingFlags

if TYPE_CHECKING:
    from cvmnet._common.graph_tool import Graph

# The flags themselves default to None, so that we can tell whether the user gave them.
DEFAULT_NODES = 100_000
DEFAULT_MEAN_DEGREE = 4

GraphSource = Annotated[
    str | None,
    typer.Option(
        "--graph",
        metavar="FILE",
        help="Start from this network file, or from this network of graph-tool's collection.",
    ),
]
Nodes = Annotated[
    int | None,
    count_flag("N", f"The number of nodes of a generated network. Default: {DEFAULT_NODES}."),
]
MeanDegree = Annotated[
    float | None,
    typer.Option(help=f"The mean degree of a generated network. Default: {DEFAULT_MEAN_DEGREE}."),
]


@dataclass(frozen=True)
class GeneratorFlags:
    """The kind of network to generate, and the options of its generator."""

    network: Annotated[
        str | None,
        text_flag(
            "KIND",
            "The kind of network to generate: erdos-renyi (default), regular, watts-strogatz, "
            "preferential or two-block.",
        ),
    ] = None
    rewiring: Annotated[
        float | None,
        typer.Option(help="For watts-strogatz: the share of edges that are moved. Default: 0.1."),
    ] = None
    mixing: Annotated[
        float | None,
        typer.Option(help="For two-block: the share of edges between the blocks. Default: 0.1."),
    ] = None

    @property
    def kind(self) -> str:
        """The kind of network, with the default filled in."""
        return self.network or "erdos-renyi"

    @property
    def options(self) -> dict[str, float]:
        """The options of the generator that the user gave."""
        return given_values({"rewiring": self.rewiring, "mixing": self.mixing})

    def describe(self) -> str:
        """Return a text such as "two-block mixing=0.2", for titles and run folders."""
        options = [f"{name}={value}" for name, value in self.options.items()]
        return " ".join([self.kind, *options])


def refuse_conflicting_network_flags(
    source: str | None, reading: ReadingFlags, generator: GeneratorFlags, **sizes: object
) -> None:
    """Refuse the flags for reading if the network is generated, and the other way round."""
    if source is None:
        flags = reading.given()
        if flags:
            raise InputError(f"{flags[0]} says how to read a file; name the file with --graph")
    else:
        flags = given_flags(sizes | asdict(generator))
        if flags:
            raise InputError(
                f"{flags[0]} is for a generated network; leave out either it or --graph"
            )


def read_or_generate_network(
    source: str | None,
    reading: ReadingFlags,
    generator: GeneratorFlags,
    *,
    nodes: int | None,
    mean_degree: float | None,
    seed: int,
) -> "Graph":
    """Read the network that `source` names, or generate one if it is None."""
    from cvmnet.networks import generate

    refuse_conflicting_network_flags(
        source, reading, generator, nodes=nodes, mean_degree=mean_degree
    )
    if source is not None:
        return reading.read(source)
    if nodes is None:
        nodes = DEFAULT_NODES
    if mean_degree is None:
        mean_degree = DEFAULT_MEAN_DEGREE
    return generate(generator.kind, nodes, mean_degree, seed=seed, **generator.options)
