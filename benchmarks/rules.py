"""A user's version of the paper's rule beside a plain C++ program and epydemic.

Usage: python benchmarks/rules.py [--baseline PROGRAM] [--rounds R]

The row for epydemic appears if that package is installed.
"""

import argparse
import random
import time
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import psutil
from _contenders import Baseline, Case, stepper_of, time_engine
from _tables import format_ratio, format_spread, print_row, table
from _timing import call_in_new_process, take_turns, timed

import cvmnet
from cvmnet.rules import Net, rule

CASE = Case(alpha=0.4, gamma=0, first_step=2_000_000, last_step=7_000_000)
UNCOMPILED_STEPS = 200_000
EPYDEMIC_STEPS = 50_000


@rule
def own_rule(net: Net, alpha: float = 0.5) -> None:
    a, b = net.random_discordant_pair()
    if net.random() >= alpha:
        net.set_opinion(a, net.opinion(b))
        return
    w = net.random_node()
    while w == a or net.linked(a, w):
        w = net.random_node()
    net.rewire(a, b, w)


def time_rule(nodes: int, first: int, last: int, engine: str = "auto") -> float:
    """Return the nanoseconds of processor time for a step, between these two steps."""
    graph = cvmnet.erdos_renyi(nodes, seed=1)
    stepper = stepper_of(
        cvmnet.Simulation(graph, own_rule(alpha=CASE.alpha), seed=1, engine=engine)
    )
    stepper.advance_to(first, 3600)
    _, seconds = timed(lambda: stepper.advance_to(last, 3600))
    return 1e9 * seconds / (last - first)


def time_epydemic() -> float:
    """The same rule as an epydemic process, which keeps the discordant edges in a locus."""
    import epydemic
    import networkx

    class Voters(epydemic.Process):  # type: ignore[misc]
        def build(self, parameters: dict[str, Any]) -> None:
            super().build(parameters)
            self.addLocus("discordant")
            self.addEventPerElement("discordant", 1.0, self.step)

        def setUp(self, parameters: dict[str, Any]) -> None:
            super().setUp(parameters)
            self.opinions = [random.randrange(2) for _ in range(CASE.nodes)]
            for a, b in self.network().edges:
                self.update(a, b)
            self.steps = 0
            self.began = time.process_time()

        def update(self, a: int, b: int) -> None:
            locus = self.locus("discordant")
            is_discordant = self.opinions[a] != self.opinions[b] and self.network().has_edge(a, b)
            (locus.add if is_discordant else locus.discard)((min(a, b), max(a, b)))

        def step(self, _: float, edge: tuple[int, int]) -> None:
            a, b = edge if random.random() < 0.5 else edge[::-1]
            network = self.network()
            if random.random() >= CASE.alpha:
                self.opinions[a] = self.opinions[b]
                for neighbor in network[a]:
                    self.update(a, neighbor)
            else:
                w = random.randrange(CASE.nodes)
                while w == a or network.has_edge(a, w):
                    w = random.randrange(CASE.nodes)
                network.remove_edge(a, b)
                network.add_edge(a, w)
                self.update(a, b)
                self.update(a, w)
            self.steps += 1

        def atEquilibrium(self, _: float) -> bool:
            self.seconds = time.process_time() - self.began
            return self.steps >= EPYDEMIC_STEPS

    process = Voters()
    network = networkx.gnm_random_graph(CASE.nodes, 2 * CASE.nodes, seed=1)
    epydemic.StochasticDynamics(process, network).set({}).run(fatal=True)
    return 1e9 * process.seconds / process.steps


def seconds_to_compile() -> float:
    """In a fresh process, so it includes the import of numba."""
    graph = cvmnet.erdos_renyi(10, seed=1)
    cvmnet.Simulation(graph, cvmnet.Model(0.5))
    return timed(lambda: cvmnet.Simulation(graph, own_rule))[1]


def time_and_memory(nodes: int) -> tuple[float, float]:
    """In a fresh process: the nanoseconds for a step, and the bytes per node with the Graph."""
    seconds_to_compile()
    tracked = psutil.Process()
    before = tracked.memory_info().rss
    run = cvmnet.Simulation(cvmnet.erdos_renyi(nodes, seed=1), own_rule(alpha=CASE.alpha), seed=1)
    run.advance(10 * nodes)
    used_bytes = tracked.memory_info().rss - before
    return time_rule(nodes, 10 * nodes, 10 * nodes + 3_000_000), used_bytes / nodes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baseline", type=Path)
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()

    trials = {
        "the rule, compiled": partial(time_rule, CASE.nodes, CASE.first_step, CASE.last_step),
        "`Model`": partial(time_engine, CASE),
        "the rule, uncompiled": partial(time_rule, CASE.nodes, 0, UNCOMPILED_STEPS, "python"),
    }
    if arguments.baseline:
        trials["a plain C++ program"] = partial(Baseline(arguments.baseline).time_step, CASE)
    if find_spec("epydemic"):
        trials["epydemic"] = partial(time_epydemic)
    with table("The paper's rule", "ns per step", "over the compiled rule"):
        times = take_turns(trials, arguments.rounds)
        for name, nanoseconds in times.items():
            ratio = format_ratio(nanoseconds, times["the rule, compiled"])
            print_row(name, format_spread(nanoseconds), ratio)

    with table("Growth", "ns per step", "bytes per node"):
        for nodes in (100_000, 1_000_000):
            step_time, memory = call_in_new_process(time_and_memory, nodes)
            print_row(f"N = {nodes:,}", f"{step_time:.0f}", f"{memory:.0f}")
    print(f"\nCompiling takes {call_in_new_process(seconds_to_compile):.1f} s.")


if __name__ == "__main__":
    main()
