"""The simulators that steps.py compares, and how to time a step of each.

Every `time_...` function and method returns nanoseconds of processor time per step.
"""

import json
import subprocess
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import psutil
from _timing import seconds_of_child_processes

import cvmnet

if TYPE_CHECKING:
    from cvmnet.simulation._stepper import Stepper

NO_STEP_LIMIT = 10**15
_NO_TIME_LIMIT = 3600  # seconds, far more than any case takes

_VOTER_STATE_CHANGES = 1_000_000  # the least number of opinion changes to time
_VOTER_STATE_BATCH = 500_000  # update attempts per call

# The modes of the co-author's program, and the steps between the samples that it writes.
_REWIRE_AT_RANDOM = 1
_CLOSE_TRIANGLES = 9
_NO_SAMPLES = 2**31 - 1
_STEPS_PER_SAMPLE = 10_000


@dataclass(frozen=True)
class Case:
    """A run to time, from `first_step` to `last_step` or to consensus if that comes earlier.

    Attributes:
        network: the name of a bundled network, or None for an Erdős–Rényi network.
        variants: further arguments of `Model`.
    """

    alpha: float
    gamma: float
    nodes: int = 100_000
    first_step: int = 4_000_000
    last_step: int = 14_000_000
    mean_degree: int = 4
    network: str | None = None
    variants: dict[str, Any] = field(default_factory=dict)
    zealots: float = 0

    def new_simulation(self, **options: Any) -> "cvmnet.Simulation":
        if self.network:
            with warnings.catch_warnings(action="ignore"):
                graph = cvmnet.io.read_network(self.network)
        else:
            graph = cvmnet.erdos_renyi(self.nodes, self.mean_degree, seed=1)
        model = cvmnet.Model(self.alpha, self.gamma, **self.variants)
        return cvmnet.Simulation(graph, model, seed=1, zealots=self.zealots, **options)


def stepper_of(simulation: "cvmnet.Simulation") -> "Stepper":
    """Return the private object that drives a simulation's engine.

    Each public way to take steps also samples the trajectory or checks the Graph for edits. To
    time the engine alone, the benchmarks go around them. This is their only use of a private
    member.
    """
    return simulation._stepper  # noqa: SLF001


def time_engine(case: Case, engine: str = "packed") -> float:
    """Time one of cvmnet's engines."""
    stepper = stepper_of(case.new_simulation(engine=engine))
    stepper.advance_to(case.first_step, _NO_TIME_LIMIT)
    start = time.process_time()
    stepper.advance_to(case.last_step, _NO_TIME_LIMIT)
    seconds = time.process_time() - start
    return 1e9 * seconds / (stepper.engine.steps() - case.first_step)


def time_voter_state(case: Case) -> float:
    """Time graph-tool's own voter model. A change of opinion there is a step of ours at α = 0."""
    graph = case.new_simulation().graph
    state = import_module("graph_tool.dynamics").VoterState(graph, q=2)
    changes = 0
    start = time.process_time()
    while changes < _VOTER_STATE_CHANGES:
        changes += state.iterate_async(niter=_VOTER_STATE_BATCH)
    return 1e9 * (time.process_time() - start) / changes


def run_program(*arguments: object) -> tuple[float, bytes]:
    """Run a program in an empty folder, and return its processor seconds and its output."""
    command = [str(argument) for argument in arguments]
    with TemporaryDirectory() as folder:
        start = seconds_of_child_processes()
        process = subprocess.run(command, cwd=folder, capture_output=True, check=True)
        return seconds_of_child_processes() - start, process.stdout


def _time_by_difference(run: Callable[[Case, int], tuple[float, int]], case: Case) -> float:
    """Subtract a short run from a long one, which cancels the set-up and the final measures."""
    long_seconds, long_steps = run(case, case.last_step)
    short_seconds, short_steps = run(case, max(case.first_step, 1))
    return 1e9 * (long_seconds - short_seconds) / (long_steps - short_steps)


@dataclass(frozen=True)
class Baseline:
    """A textbook simulator in C++, for Erdős–Rényi networks of mean degree 4."""

    program: Path

    def can_run(self, case: Case) -> bool:
        return not case.network and case.mean_degree == 4

    def time_step(self, case: Case) -> float:
        return _time_by_difference(self.run, case)

    def run(self, case: Case, max_steps: int) -> tuple[float, int]:
        """Return the processor seconds and the steps of one run."""
        rule = 0  # The program knows several readings of the paper's rule, and this one is ours.
        seed = 1
        seconds, output = run_program(
            self.program, case.nodes, case.alpha, case.gamma, rule, seed, max_steps
        )
        return seconds, json.loads(output)["steps"]


@dataclass(frozen=True)
class Coauthor:
    """The simulator of the paper's co-author, bill10/Evolving-Voter. It chooses its own seed."""

    program: Path

    def can_run(self, case: Case) -> bool:
        return not case.network

    def time_step(self, case: Case) -> float:
        if case.gamma == 0:
            return _time_by_difference(self._run, case)
        # The mode that closes triangles ignores the step limit, but its samples are cheap.
        seconds_at_step = self._watch_samples(case)
        steps = sorted(seconds_at_step)
        first = min(step for step in steps if step >= case.first_step)
        last = steps[-2]  # The very last row may be the one that the program writes as it ends.
        return 1e9 * (seconds_at_step[last] - seconds_at_step[first]) / (last - first)

    def _run(self, case: Case, max_steps: int) -> tuple[float, int]:
        """Return the processor seconds and the steps of a run, which must not reach consensus."""
        # When it rewires at random, its samples would cost more than its steps.
        seconds, _ = run_program(*self._command(case, max_steps, _NO_SAMPLES))
        return seconds, max_steps

    def _watch_samples(self, case: Case) -> dict[int, float]:
        """Run past the case's last step, and return the processor time at which samples appear."""
        command = self._command(case, NO_STEP_LIMIT, _STEPS_PER_SAMPLE)
        seconds_at_step: dict[int, float] = {}
        with TemporaryDirectory() as folder, subprocess.Popen(command, cwd=folder) as process:
            monitor = psutil.Process(process.pid)
            while process.poll() is None and max(seconds_at_step, default=0) <= case.last_step:
                for path in Path(folder).glob("*.process"):
                    samples = path.read_bytes().count(b"\n") - 1  # The first line is a header.
                    if samples > 0:
                        step = (samples - 1) * _STEPS_PER_SAMPLE  # The first sample is at step 0.
                        times = monitor.cpu_times()
                        seconds_at_step.setdefault(step, times.user + times.system)
                time.sleep(0.01)
            process.kill()
        return seconds_at_step

    def _command(self, case: Case, max_steps: int, steps_per_sample: int) -> list[str]:
        flags = {
            "-n": case.nodes,
            "-d": case.mean_degree,
            "-a": case.alpha,
            "-g": case.gamma,
            "-r": _CLOSE_TRIANGLES if case.gamma else _REWIRE_AT_RANDOM,
            "-T": max_steps,
            "-t": steps_per_sample,
        }
        command = [str(self.program)]
        for flag, value in flags.items():
            command += [flag, str(value)]
        return command
