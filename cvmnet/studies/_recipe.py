"""How the graphs of a collection are made, and at which moment of its run each is taken."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from cvmnet._sweeps.graph_output import GraphOutput
from cvmnet._sweeps.grid import Run
from cvmnet._sweeps.records import Record
from cvmnet._sweeps.settings import Settings
from cvmnet._sweeps.task_kinds import NewRun
from cvmnet._sweeps.worker import Worker

if TYPE_CHECKING:
    from cvmnet._common.graph_tool import Graph

_MIN_SETTLING_STEPS = 15  # per edge


def settling_steps(alpha: float, gamma: float) -> int:
    """The steps per edge after which the structure of the network no longer drifts.

    The formula is empirical. Hubs settle last: they grow only by rewiring, and for longer as γ
    nears 1. The floor on the rate keeps the result at 400 or less.
    """
    if alpha == 0:
        return _MIN_SETTLING_STEPS
    rate = max(alpha**0.6 * (1 - gamma) ** 1.5, 0.01)
    return max(round(4 / rate), _MIN_SETTLING_STEPS)


class GeneratedGraph(NewRun):
    """The task that makes one graph of a collection, as the folder's `GraphOutput` describes it."""

    def keep_graph(self, graph: "Graph", record: Record, worker: Worker) -> tuple["Graph", Record]:
        output = GraphOutput.from_settings(worker.settings)
        graph, record = output.select(graph, record)
        if self.save_graph and output.accepts(record):
            output.save(graph, record, worker.folder, worker.settings)
        return graph, record


@dataclass(frozen=True)
class Recipe:
    """All that determines the graphs of a collection.

    Attributes:
        point: the parameters of the runs, which differ only in their replicate number.
        moment: when a graph is taken: "arch", "consensus" or a number of steps.
        output: which part of which graphs is kept.
        network, network_options: the kind and options of the starting networks.
        seed: the collection's seed, once it has been chosen.
        rule, rule_source: as in `Settings`.
    """

    point: Run
    moment: str | int
    output: GraphOutput
    network: str
    network_options: dict[str, float]
    seed: int | None = None
    rule: dict[str, Any] = field(default_factory=dict)
    rule_source: str = ""

    @property
    def steps(self) -> int | None:
        """The steps after which a graph is taken, or None for consensus."""
        if isinstance(self.moment, int):
            return self.moment
        if self.moment == "arch":
            return settling_steps(self.point.alpha, self.point.gamma) * round(self.point.edges)
        return None

    @property
    def settings(self) -> Settings:
        """The settings of the collection's folder."""
        return Settings(
            seed=self.seed,
            network=self.network,
            network_options=self.network_options,
            max_steps=self.steps,
            sample_every=self.steps or None,  # Only the end matters, so sample as little as we can.
            product=self.output.as_setting(),
            rule=self.rule,
            rule_source=self.rule_source,
        )

    def run(self, replicate: int) -> Run:
        """The run with this replicate number."""
        return replace(self.point, replicate=replicate)

    def with_gamma(self, gamma: float) -> "Recipe":
        """The same recipe at another γ."""
        return replace(self, point=replace(self.point, gamma=gamma))

    def with_nodes(self, nodes: int) -> "Recipe":
        """The same recipe at another size. A number of steps is scaled along with the size."""
        moment = self.moment
        if isinstance(moment, int):
            moment = round(moment * nodes / self.point.nodes)
        return replace(self, point=replace(self.point, nodes=nodes), moment=moment)
