"""What a folder keeps of its runs' final graphs."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

import cvmnet
from cvmnet._parameters import flag
from cvmnet._variants import departures

if TYPE_CHECKING:
    from cvmnet._graph_tool import Graph

TOLERANCE = 0.01  # in transitivity
KEPT = "kept_"  # marks the measures of the largest component, in a run's record


def of_the_file(record: Any) -> dict[str, Any]:
    """A record, or a table's columns, with the measures of the graph that is kept."""
    kept = {name.removeprefix(KEPT): record[name] for name in record if name.startswith(KEPT)}
    if kept:
        kept |= {f"initial_{name}": record[name] for name in ("nodes", "mean_degree")}
    return {name: record[name] for name in record if not name.startswith(KEPT)} | kept


@dataclass(frozen=True)
class Product:
    """The default is a sweep's: every graph, whole, as .gt."""

    suffix: str = "gt"
    largest_component: bool = False
    transitivity: float | None = None

    def shaped(self, graph: "Graph", record: dict[str, Any]) -> tuple["Graph", dict[str, Any]]:
        """The graph to keep, and the run's record with that graph's measures too."""
        from cvmnet._graph_tool import Graph, GraphView
        from cvmnet.structure._components import labelled_components

        if not self.largest_component:
            return graph, record
        labels, sizes = labelled_components(graph)
        kept = Graph(GraphView(graph, vfilt=np.asarray(labels == sizes.argmax())), prune=True)
        found = cvmnet.structure.summary(kept)
        return kept, record | {KEPT + name: x for name, x in found.items() if name != "shares"}

    def accepts(self, record: Mapping[str, Any]) -> bool:
        found = record[KEPT * self.largest_component + "transitivity"]
        return self.transitivity is None or abs(found - self.transitivity) <= TOLERANCE

    def provenance(self, record: Mapping[str, Any], options: Mapping[str, Any]) -> dict[str, Any]:
        """The record, with all else that it takes to make the graph again."""
        about = {
            **of_the_file(record),
            "release": cvmnet.__version__,
            "largest_component": self.largest_component,
        }
        if record["network"] == "given":
            return about
        names = "alpha", "gamma", "nodes", "mean_degree", "network", "seed"
        given = {name: record[name] for name in names} | dict(options) | departures(record)
        if record["initial_share"] != "given":
            given["initial_share"] = str(record["initial_share"]).replace("/", ",")
        given["max_steps"] = record["steps"]
        words = (
            flag(k) if x is True else f"{flag(k)} {shlex.quote(str(x))}" for k, x in given.items()
        )
        return about | dict(options) | {"command": f"cvmnet simulate {' '.join(words)}"}
