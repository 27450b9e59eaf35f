"""How long a collection takes, and how its graphs differ from other clustered ones."""

import time
from collections.abc import Callable
from functools import partial
from tempfile import TemporaryDirectory
from typing import Any

import networkx as nx
import pandas as pd
from _turns import print_row, table
from scipy.optimize import brentq

import cvmnet

NODES, TRANSITIVITY, COUNT = 10_000, 0.05, 5  # Holme and Kim's reach 0.067 at most
MEASURES = [
    *("transitivity", "mean_clustering", "degree_variance", "max_degree"),
    *("degree_assortativity", "s1", "mean_distance"),
]


def watts_strogatz(rewiring: float, seed: int) -> Any:
    return cvmnet.networks.generate("watts-strogatz", NODES, 4, seed=seed, rewiring=rewiring)


def holme_kim(closure: float, seed: int) -> Any:
    return cvmnet.io.as_graph(nx.powerlaw_cluster_graph(NODES, 2, closure, seed=seed))


def tuned(make: Callable[[float, int], Any]) -> tuple[float, list[Any]]:
    def graphs(parameter: float) -> list[Any]:
        return list(map(partial(make, parameter), range(COUNT)))

    def miss(parameter: float) -> float:
        return sum(map(cvmnet.structure.transitivity, graphs(parameter))) / COUNT - TRANSITIVITY

    found = brentq(miss, 0, 1, xtol=0.005)
    return found, graphs(found)


def main() -> None:
    with table("100 graphs of 100,000 nodes, as .gt", "seconds"), TemporaryDirectory() as folder:
        start = time.monotonic()
        cvmnet.studies.generate(100, out=folder, transitivity=0.1, seed=1)
        print_row("transitivity 0.1", f"{time.monotonic() - start:.0f}")
    ours = cvmnet.studies.generate(COUNT, nodes=NODES, transitivity=TRANSITIVITY, seed=1)
    kinds = {"cvmnet": (ours.gamma, list(ours))}
    kinds |= {"Watts–Strogatz": tuned(watts_strogatz), "Holme–Kim": tuned(holme_kim)}
    with table(f"Means of {COUNT} graphs of {NODES:,} nodes", "parameter", *MEASURES):
        for name, (parameter, graphs) in kinds.items():
            means = pd.DataFrame(
                [cvmnet.structure.measure(x, MEASURES, seed=1) for x in graphs]
            ).mean()
            print_row(name, *(f"{value:.3g}" for value in (parameter, *means)))


if __name__ == "__main__":
    main()
