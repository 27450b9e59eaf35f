"""The time of each measure, beside graph-tool's own call where it is one, as Markdown tables."""

import statistics
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import cvmnet
from cvmnet import structure
from cvmnet._common.graph_tool import Graph, graph_tool, routine

SEARCHES = "modularity", "communities", "community_alignment"
SINGLE_CALLS: dict[str, Callable[[Graph], Any]] = {
    "degree_assortativity": lambda g: routine("scalar_assortativity")(g, "out"),
    "max_core": lambda g: routine("kcore_decomposition")(g),
    **dict.fromkeys(
        ("max_degree", "degree_variance", "isolated"), lambda g: routine("vertex_hist")(g, "out")
    ),
    **dict.fromkeys(
        ("components", "s1", "s2", "mean_fragment_size"), lambda g: routine("label_components")(g)
    ),
    "transitivity": lambda g: routine("global_clustering")(g),
    "mean_clustering": lambda g: routine("local_clustering")(g),
    "opinion_assortativity": lambda g: routine("assortativity")(g, g.vp["opinion"]),
    "opinion_modularity": lambda g: routine("modularity")(g, g.vp["opinion"]),
}


def settled(nodes: int) -> Graph:
    graph = cvmnet.erdos_renyi(nodes, seed=1)
    cvmnet.Simulation(graph, cvmnet.Model(0.4, 0.4), seed=1).advance(60 * nodes)
    return graph


def seconds(*calls: Callable[[], Any], turns: int) -> list[float]:
    """The median processor time of each, taking turns."""
    times: list[list[float]] = [[] for _ in calls]
    for _ in range(turns):
        for call, taken in zip(calls, times, strict=True):
            start = time.process_time()
            call()
            taken.append(time.process_time() - start)
    return list(map(statistics.median, times))


def main() -> None:
    graph_tool.openmp_set_num_threads(1)
    small, large = settled(10_000), settled(100_000)
    structure.measure(settled(100), structure.catalogue().index)  # imports
    print("| Measure | ms | over graph-tool's call |\n|---|---|---|")
    for name in structure.catalogue().index.drop(list(SEARCHES)):
        calls = [getattr(structure, name), *filter(None, [SINGLE_CALLS.get(name)])]
        turns = 3 if name == "mean_distance" else 51
        ours, *theirs = seconds(*(partial(call, large) for call in calls), turns=turns)
        ratio = f"{ours / theirs[0]:.2f}×" if theirs else ""
        print(f"| `{name}` | {1e3 * ours:.1f} | {ratio} |", flush=True)
    print("\n| Search | N = 10,000 | N = 100,000 |\n|---|---|---|")
    for name in SEARCHES[:2]:
        times = seconds(*(partial(getattr(structure, name), g) for g in (small, large)), turns=1)
        print(f"| `{name}` | {times[0]:.1f} s | {times[1]:.0f} s |", flush=True)


if __name__ == "__main__":
    main()
