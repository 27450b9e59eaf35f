"""How long `generate` takes, and how its graphs differ from those of other clustered models."""

import time
from collections.abc import Callable
from statistics import fmean
from tempfile import TemporaryDirectory

import networkx as nx
import pandas as pd
from _tables import print_row, table
from scipy.optimize import brentq

import cvmnet
from cvmnet._common.graph_tool import Graph

NODES = 10_000
COUNT = 5
TRANSITIVITY = 0.05  # Holme and Kim's graphs reach 0.067 at most.
MEASURES = [
    "transitivity",
    "mean_clustering",
    "degree_variance",
    "max_degree",
    "degree_assortativity",
    "s1",
    "mean_distance",
]


def watts_strogatz(rewiring: float, seed: int) -> Graph:
    return cvmnet.networks.generate("watts-strogatz", NODES, 4, seed=seed, rewiring=rewiring)


def holme_kim(triangle_probability: float, seed: int) -> Graph:
    return cvmnet.io.as_graph(nx.powerlaw_cluster_graph(NODES, 2, triangle_probability, seed=seed))


def tune_to_transitivity(generator: Callable[[float, int], Graph]) -> tuple[float, list[Graph]]:
    """Find the generator's parameter that gives the target transitivity. Also return its graphs."""

    def graphs_at(parameter: float) -> list[Graph]:
        return [generator(parameter, seed) for seed in range(COUNT)]

    def excess_transitivity(parameter: float) -> float:
        mean = fmean(cvmnet.structure.transitivity(graph) for graph in graphs_at(parameter))
        return mean - TRANSITIVITY

    parameter = brentq(excess_transitivity, 0, 1, xtol=0.005)
    return parameter, graphs_at(parameter)


def print_time_of_large_collection() -> None:
    with table("100 graphs of 100,000 nodes, as .gt", "seconds"), TemporaryDirectory() as folder:
        start = time.monotonic()
        cvmnet.studies.generate(100, out=folder, transitivity=0.1, seed=1)
        print_row("transitivity 0.1", f"{time.monotonic() - start:.0f}")


def print_structure_beside_other_models() -> None:
    collection = cvmnet.studies.generate(COUNT, nodes=NODES, transitivity=TRANSITIVITY, seed=1)
    models = {
        "cvmnet": (collection.gamma, list(collection)),
        "Watts–Strogatz": tune_to_transitivity(watts_strogatz),
        "Holme–Kim": tune_to_transitivity(holme_kim),
    }
    with table(f"Means of {COUNT} graphs of {NODES:,} nodes", "parameter", *MEASURES):
        for name, (parameter, graphs) in models.items():
            rows = [cvmnet.structure.measure(graph, MEASURES, seed=1) for graph in graphs]
            means = pd.DataFrame(rows).mean()
            print_row(name, *(f"{value:.3g}" for value in (parameter, *means)))


def main() -> None:
    print_time_of_large_collection()
    print_structure_beside_other_models()


if __name__ == "__main__":
    main()
