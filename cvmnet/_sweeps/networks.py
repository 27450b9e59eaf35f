"""The networks that a study's runs start from: generated for each run, or given by the user."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import cvmnet
from cvmnet._common.errors import InputWarning
from cvmnet._common.warnings import silenced
from cvmnet._sweeps.axes import rounded
from cvmnet._sweeps.given_network import network_hash
from cvmnet._sweeps.grid import GIVEN, Size
from cvmnet.model._zealots import read_zealots

if TYPE_CHECKING:
    from cvmnet._common.graph_tool import Graph


@dataclass(frozen=True)
class StartingNetworks:
    """What a study has to know about the networks of its runs.

    Attributes:
        kind, options: as `network` and `network_options` in the folder's settings.
        sizes: the sizes that occur.
        has_opinions, has_zealots: whether the networks bring their own.
        zealots_disagree: whether the network's own zealots hold different opinions.
        graph: the network, if the user gave one.
    """

    kind: str
    options: dict[str, Any]
    sizes: list[Size]
    has_opinions: bool
    has_zealots: bool = False
    zealots_disagree: bool = False
    graph: "Graph | None" = None

    @property
    def default_share(self) -> float | str:
        """The `initial_share` of the runs if the user gives none."""
        return GIVEN if self.has_opinions else 0.5


def generated_networks(
    kind: str, sizes: list[Size], options: Mapping[str, Any]
) -> StartingNetworks:
    """Describe generated networks. One of each size is made now, to refuse impossible ones."""
    has_opinions = True
    for nodes, mean_degree in sizes:
        sample = cvmnet.networks.generate(kind, nodes, mean_degree, seed=0, **options)
        if "opinion" not in sample.vp:
            has_opinions = False
    all_options = {**cvmnet.networks.KINDS[kind], **options}
    return StartingNetworks(kind, all_options, sizes, has_opinions)


def given_network(graph: "Graph", *, for_a_rule: bool = False) -> StartingNetworks:
    """Describe the user's network. A trial run is set up now, to refuse what every run would."""
    model: Any = cvmnet.rules.paper if for_a_rule else cvmnet.Model(0)  # A rule has more opinions.
    engine = "python" if for_a_rule else "auto"
    with silenced(InputWarning):
        trial_graph = cvmnet.Simulation(graph.copy(), model, seed=0, engine=engine).graph

    has_opinions = "opinion" in graph.vp
    has_zealots = len(read_zealots(graph)) > 0
    zealots_disagree = False
    if has_opinions and has_zealots:
        is_zealot = trial_graph.vp["zealot"].a > 0
        zealots_disagree = len(set(trial_graph.vp["opinion"].a[is_zealot])) > 1

    return StartingNetworks(
        kind=GIVEN,
        options={"fingerprint": network_hash(graph)},
        sizes=[size_of(graph)],
        has_opinions=has_opinions,
        has_zealots=has_zealots,
        zealots_disagree=zealots_disagree,
        graph=graph,
    )


def size_of(graph: "Graph") -> Size:
    """The number of nodes and the mean degree, as they appear in the name of a run."""
    nodes = graph.num_vertices()
    return nodes, rounded(2 * graph.num_edges() / nodes)
