"""The programs that steps.py times. Each gives nanoseconds of processor time for a step."""

import json
import subprocess
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import psutil
from _turns import children_seconds

import cvmnet

NO_LIMIT = 10**15


@dataclass(frozen=True)
class Case:
    """The steps from `first` to `last` are timed, or to consensus."""

    alpha: float
    gamma: float
    nodes: int = 100_000
    first: int = 4_000_000
    last: int = 14_000_000
    mean_degree: int = 4
    network: str | None = None
    rule: dict[str, Any] = field(default_factory=dict)
    zealots: float = 0

    def simulation(self, **options: Any) -> "cvmnet.Simulation":
        if self.network:
            with warnings.catch_warnings(action="ignore"):
                graph = cvmnet.io.read_network(self.network)
        else:
            graph = cvmnet.erdos_renyi(self.nodes, self.mean_degree, seed=1)
        model = cvmnet.Model(self.alpha, self.gamma, **self.rule)
        return cvmnet.Simulation(graph, model, seed=1, zealots=self.zealots, **options)


def engine(case: Case, name: str = "packed") -> float:
    stepper = case.simulation(engine=name)._stepper
    stepper.advance_to(case.first, 3600)
    start = time.process_time()
    stepper.advance_to(case.last, 3600)
    return 1e9 * (time.process_time() - start) / (stepper.engine.steps() - case.first)


def voter_state(case: Case) -> float:
    """graph-tool's own voter model, whose opinion changes are our steps at α = 0."""
    from cvmnet._common.graph_tool import graph_tool

    __import__("graph_tool.dynamics")
    state = graph_tool.dynamics.VoterState(case.simulation().graph, q=2)
    start, changes = time.process_time(), 0
    while changes < 1_000_000:
        changes += state.iterate_async(niter=500_000)
    return 1e9 * (time.process_time() - start) / changes


def command(*words: object) -> tuple[float, bytes]:
    """Its processor seconds and its output."""
    with TemporaryDirectory() as folder:
        start = children_seconds()
        done = subprocess.run(list(map(str, words)), cwd=folder, capture_output=True, check=True)
        return children_seconds() - start, done.stdout


def _late_less_early(run: Callable[[Case, int], tuple[float, int]], case: Case) -> float:
    """A run less a shorter one, which leaves out the set-up and the final measures."""
    (late, last), (early, first) = (run(case, max(x, 1)) for x in (case.last, case.first))
    return 1e9 * (late - early) / (last - first)


@dataclass(frozen=True)
class Baseline:
    program: Path

    def can_run(self, case: Case) -> bool:
        return not case.network and case.mean_degree == 4

    def run(self, case: Case, limit: int) -> tuple[float, int]:
        seconds, output = command(self.program, case.nodes, case.alpha, case.gamma, 0, 1, limit)
        return seconds, json.loads(output)["steps"]

    def __call__(self, case: Case) -> float:
        return _late_less_early(self.run, case)


@dataclass(frozen=True)
class Coauthor:
    """It seeds itself. Mode 1 rewires at random, and mode 9 closes triangles."""

    program: Path

    def can_run(self, case: Case) -> bool:
        return not case.network

    def words(self, case: Case, limit: int, gap: int) -> list[str]:
        flags = {"-n": case.nodes, "-d": case.mean_degree, "-a": case.alpha, "-g": case.gamma}
        flags |= {"-r": 9 if case.gamma else 1, "-T": limit, "-t": gap}
        return [str(self.program), *(str(word) for flag in flags.items() for word in flag)]

    def run(self, case: Case, limit: int) -> tuple[float, int]:
        """Without samples, which in mode 1 cost more than the steps. Consensus must not come."""
        return command(*self.words(case, limit, 2**31 - 1))[0], limit

    def __call__(self, case: Case) -> float:
        """Mode 9 has no step limit, so time its samples, which are cheap, and then stop it."""
        if not case.gamma:
            return _late_less_early(self.run, case)
        words = self.words(case, NO_LIMIT, gap := 10_000)
        seen: dict[int, float] = {}
        with TemporaryDirectory() as folder, subprocess.Popen(words, cwd=folder) as process:
            watched = psutil.Process(process.pid)
            while process.poll() is None and max(seen, default=0) <= case.last:
                for path in Path(folder).glob("*.process"):
                    if (rows := path.read_bytes().count(b"\n") - 1) > 0:
                        seen.setdefault((rows - 1) * gap, sum(watched.cpu_times()[:2]))
                time.sleep(0.01)
            process.kill()
        first = min(steps for steps in seen if steps >= case.first)
        last = sorted(seen)[-2]  # the very last may be the closing row
        return 1e9 * (seen[last] - seen[first]) / (last - first)
