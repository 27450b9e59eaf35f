"""The time of each measure, beside that of graph-tool's routine for it, as Markdown tables."""

from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any

from _tables import print_header, print_row
from _timing import take_turns, timed

import cvmnet
from cvmnet import structure
from cvmnet._common.graph_tool import Graph, graph_tool, routine

SMALL_NODES = 10_000
LARGE_NODES = 100_000
STEPS_PER_NODE = 60  # enough for a run to settle on its arch
ROUNDS = 51
ROUNDS_OF_MEAN_DISTANCE = 3  # It is far slower than the others.

# These search for communities, which takes so long that they get a table of their own.
SEARCHES = ["modularity", "communities", "community_alignment"]


def degree_histogram(graph: Graph) -> Any:
    return routine("vertex_hist")(graph, "out")


def label_components(graph: Graph) -> Any:
    return routine("label_components")(graph)


# For each measure that rests on a single call of graph-tool, that call.
GRAPH_TOOL_CALLS: dict[str, Callable[[Graph], Any]] = {
    "degree_assortativity": lambda graph: routine("scalar_assortativity")(graph, "out"),
    "max_core": lambda graph: routine("kcore_decomposition")(graph),
    "max_degree": degree_histogram,
    "degree_variance": degree_histogram,
    "isolated": degree_histogram,
    "components": label_components,
    "s1": label_components,
    "s2": label_components,
    "mean_fragment_size": label_components,
    "transitivity": lambda graph: routine("global_clustering")(graph),
    "mean_clustering": lambda graph: routine("local_clustering")(graph),
    "opinion_assortativity": lambda graph: routine("assortativity")(graph, graph.vp["opinion"]),
    "opinion_modularity": lambda graph: routine("modularity")(graph, graph.vp["opinion"]),
}


def graph_on_arch(nodes: int) -> Graph:
    graph = cvmnet.erdos_renyi(nodes, seed=1)
    cvmnet.Simulation(graph, cvmnet.Model(0.4, 0.4), seed=1).advance(STEPS_PER_NODE * nodes)
    return graph


def seconds_of(measure: Callable[[Graph], Any], graph: Graph) -> float:
    _, seconds = timed(partial(measure, graph))
    return seconds


def print_measures(graph: Graph) -> None:
    print_header("Measure", "ms", "over graph-tool's call")
    for name in structure.catalogue().index.drop(SEARCHES):
        trials = {"cvmnet": partial(seconds_of, getattr(structure, name), graph)}
        if name in GRAPH_TOOL_CALLS:
            trials["graph-tool"] = partial(seconds_of, GRAPH_TOOL_CALLS[name], graph)
        rounds = ROUNDS_OF_MEAN_DISTANCE if name == "mean_distance" else ROUNDS
        times = take_turns(trials, rounds)
        seconds = median(times["cvmnet"])
        ratio = f"{seconds / median(times['graph-tool']):.2f}×" if "graph-tool" in times else ""
        print_row(f"`{name}`", f"{1e3 * seconds:.1f}", ratio)


def print_searches(small_graph: Graph, large_graph: Graph) -> None:
    print_header("Search", f"N = {SMALL_NODES:,}", f"N = {LARGE_NODES:,}")
    for name in ("modularity", "communities"):  # `community_alignment` repeats the second search.
        small_seconds = seconds_of(getattr(structure, name), small_graph)
        large_seconds = seconds_of(getattr(structure, name), large_graph)
        print_row(f"`{name}`", f"{small_seconds:.1f} s", f"{large_seconds:.0f} s")


def main() -> None:
    graph_tool.openmp_set_num_threads(1)
    small_graph = graph_on_arch(SMALL_NODES)
    large_graph = graph_on_arch(LARGE_NODES)
    # Take every measure once on a tiny graph, so that no timing includes an import.
    structure.measure(graph_on_arch(100), structure.catalogue().index)
    print_measures(large_graph)
    print()
    print_searches(small_graph, large_graph)


if __name__ == "__main__":
    main()
