"""The speed of cvmnet beside other simulators, as Markdown tables of medians and ranges."""

import argparse
import os
import sys
import time
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import psutil
from _contenders import (
    NO_STEP_LIMIT,
    Baseline,
    Case,
    Coauthor,
    run_program,
    stepper_of,
    time_engine,
    time_voter_state,
)
from _tables import format_ratio, format_spread, print_row, table
from _timing import call_in_new_process, take_turns

import cvmnet

# The other simulators that the user has built, by the name of their column.
Peers = dict[str, Baseline | Coauthor]

REGIMES = {
    "α = 0.4, γ = 0": Case(0.4, 0),
    "α = 0.4, γ = 0.4": Case(0.4, 0.4),
    "near α_c: α = 0.72, γ = 0": Case(0.72, 0),
    "above α_c: α = 0.9, γ = 0.4": Case(0.9, 0.4, first_step=0),
    "shattering: α = 0.2, γ = 1": Case(0.2, 1, first_step=1_000_000, last_step=3_000_000),
    "⟨k⟩ = 20, α = γ = 0.4": Case(0.4, 0.4, mean_degree=20, first_step=0, last_step=300_000),
}

# What each variant changes in a `Case`.
VARIANTS: dict[str, dict[str, Any]] = {
    "`--target same`": {"variants": {"target": "same"}},
    "`--noise 0.001`": {"variants": {"noise": 0.001}},
    "`--zealots 0.02`": {"zealots": 0.02},
    "`--update direct`": {"variants": {"update": "direct"}},
    "`--update reverse`": {"variants": {"update": "reverse"}},
    "`--exponent 0.5`": {"variants": {"update": "direct", "exponent": 0.5}},
    "`--keep-degrees`": {"variants": {"keep_degrees": True}},
}

# Runs with node updates leave their arch within O(N) steps, so the variants are timed early.
FIRST_STEPS: dict[str, Any] = {"first_step": 0, "last_step": 2_000_000}
VARIANT_CASES = {
    "α = 0.3, γ = 0": Case(0.3, 0, **FIRST_STEPS),
    "α = 0.3, γ = 0.4": Case(0.3, 0.4, **FIRST_STEPS),
    "α = 0.9, γ = 0.4, to consensus": Case(0.9, 0.4, **FIRST_STEPS),
    "email-Enron, α = 0.3, γ = 0.4": Case(
        0.3, 0.4, network="email-Enron", first_step=0, last_step=300_000
    ),
}

SIZES = (10**4, 10**5, 10**6)
SINGLE_STEPS = 500  # calls of `advance(1)` to time at each size
LONG_RUN = Case(0.4, 0.4, last_step=2_000_000_000)
EVENT_LOG_STEPS = 30_000_000


class RunSeconds(NamedTuple):
    """The processor time of a whole run, and the part of it that went into taking steps."""

    total: float
    stepping: float


def print_regimes(peers: Peers, rounds: int) -> None:
    """Time the packed engine in each regime, beside the in-place engine and the peers."""
    others = ["in place", *peers]
    with table("N = 100,000", "ns per step", *others):
        for label, case in REGIMES.items():
            trials = {
                "packed": partial(time_engine, case),
                "in place": partial(time_engine, case, engine="graph-tool"),
            }
            for name, peer in peers.items():
                if peer.can_run(case):
                    trials[name] = partial(peer.time_step, case)
            times = take_turns(trials, rounds)
            ratios = [
                format_ratio(times[name], times["packed"]) if name in times else "–"
                for name in others
            ]
            print_row(label, format_spread(times["packed"]), *ratios)


def print_voter_model(rounds: int) -> None:
    """Time the model at α = 0 beside graph-tool's voter model."""
    case = Case(0, 0)
    trials = {"cvmnet": partial(time_engine, case), "graph-tool": partial(time_voter_state, case)}
    with table("The plain voter model", "ns per change", "graph-tool's VoterState"):
        times = take_turns(trials, rounds)
        ratio = format_ratio(times["graph-tool"], times["cvmnet"])
        print_row("α = 0", format_spread(times["cvmnet"]), ratio)


def print_variants(rounds: int) -> None:
    """Time a step of each variant, as a multiple of a step of the paper's rule."""
    with table("A variant's step over the paper's", *VARIANT_CASES):
        columns = []
        for case in VARIANT_CASES.values():
            trials = {"paper": partial(time_engine, case)}
            for name, changes in VARIANTS.items():
                trials[name] = partial(time_engine, replace(case, **changes))
            columns.append(take_turns(trials, rounds))
        print_row("the paper's rule, ns", *(format_spread(times["paper"]) for times in columns))
        for name in VARIANTS:
            print_row(name, *(format_ratio(times[name], times["paper"]) for times in columns))


def print_sizes(rounds: int) -> None:
    """Time the engine and single steps from Python, and measure the memory, at each size."""
    with table("α = γ = 0.4", "ns per step", "`advance(1)`, µs", "MB in use"):
        for nodes in SIZES:
            case = Case(0.4, 0.4, nodes, **FIRST_STEPS)
            results = [call_in_new_process(_measure_size, case) for _ in range(rounds)]
            step_times, single_step_times, megabytes = zip(*results, strict=True)
            print_row(
                f"N = {nodes:,}",
                format_spread(step_times),
                format_spread(single_step_times),
                f"{max(megabytes):,.0f}",
            )


def print_whole_command(peers: Peers, rounds: int) -> None:
    """Time `cvmnet simulate` from start to finish, with its imports."""
    program = Path(sys.executable).with_name("cvmnet")
    case = Case(0.9, 0.4)
    arguments = ["simulate", "--alpha", case.alpha, "--gamma", case.gamma, "--seed", 1]
    trials = {"cvmnet": lambda: run_program(program, *arguments)[0]}
    baseline = peers.get("baseline")
    if isinstance(baseline, Baseline):
        trials["baseline"] = lambda: baseline.run(case, NO_STEP_LIMIT)[0]
    with table("A whole command", "seconds", "over the baseline's run"):
        times = take_turns(trials, rounds)
        ratio = format_ratio(times["cvmnet"], times["baseline"]) if "baseline" in times else "–"
        print_row("`simulate --alpha 0.9 --gamma 0.4`", format_spread(times["cvmnet"]), ratio)


def print_overhead() -> None:
    """Time what a run folder adds to a long run: samples, checkpoints and progress."""
    with table("All that `simulate --out` adds", "run", "steps alone", "overhead"):
        record_long_run = partial(_time_recorded_run, LONG_RUN, ["transitivity"], events=False)
        seconds = call_in_new_process(record_long_run)
        print_row(
            "up to 2 × 10⁹ steps",
            f"{seconds.total:.1f} s",
            f"{seconds.stepping:.1f} s",
            f"{seconds.total / seconds.stepping - 1:.1%}",
        )


def print_event_log(rounds: int) -> None:
    """Time a run with an event log, as a multiple of the same run without one."""
    with table("A run with `--events` over one without", "whole run", "steps and log alone"):
        for gamma in (0, 0.4):
            case = Case(0.4, gamma, last_step=EVENT_LOG_STEPS)
            trials = {
                "with log": partial(_time_recorded_run, case, [], events=True),
                "without": partial(_time_recorded_run, case, [], events=False),
            }
            runs = take_turns(trials, rounds)
            total_with_log, stepping_with_log = zip(*runs["with log"], strict=True)
            total_without, stepping_without = zip(*runs["without"], strict=True)
            print_row(
                f"α = 0.4, γ = {gamma}, 3 × 10⁷ steps",
                format_ratio(total_with_log, total_without),
                format_ratio(stepping_with_log, stepping_without),
            )


def _measure_size(case: Case) -> tuple[float, float, float]:
    """Return the nanoseconds per step, the microseconds per `advance(1)`, and the megabytes."""
    nanoseconds = time_engine(case)
    simulation = case.new_simulation()
    simulation.advance(1)  # Leave out what only the first call does.
    start = time.process_time()
    for _ in range(SINGLE_STEPS):
        simulation.advance(1)
    microseconds = 1e6 * (time.process_time() - start) / SINGLE_STEPS
    megabytes = psutil.Process().memory_info().rss / 1e6
    return nanoseconds, microseconds, megabytes


def _time_recorded_run(case: Case, measures: list[str], *, events: bool) -> RunSeconds:
    """Record a run in a folder, with a stopwatch around each call of the engine."""
    simulation = case.new_simulation(measures=measures)
    stepper: Any = stepper_of(simulation)
    advance_to = stepper.advance_to
    stepping_seconds = 0.0

    def timed_advance_to(last_step: int, seconds: float) -> bool:
        nonlocal stepping_seconds
        start = time.process_time()
        is_running = advance_to(last_step, seconds)
        stepping_seconds += time.process_time() - start
        return is_running

    def progress(running: "cvmnet.Simulation") -> Any:
        """Read what the command's progress bar shows."""
        return running.n1, running.l01

    stepper.advance_to = timed_advance_to
    with TemporaryDirectory() as folder:
        start = time.process_time()
        cvmnet.runs.record(
            simulation, folder, max_steps=case.last_step, events=events, progress=progress
        )
        return RunSeconds(time.process_time() - start, stepping_seconds)


def main() -> None:
    table_names = ["regimes", "voter", "variants", "sizes", "command", "overhead", "events"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baseline", type=Path, help="the compiled textbook simulator")
    parser.add_argument("--coauthor", type=Path, help="the compiled bill10/Evolving-Voter")
    parser.add_argument("--repeats", type=int, default=3, help="how often to time each program")
    parser.add_argument("--only", choices=table_names, help="print only this table")
    options = parser.parse_args()
    os.environ["OMP_NUM_THREADS"] = "1"

    peers: Peers = {}
    if options.coauthor:
        peers["co-author's"] = Coauthor(options.coauthor.resolve())
    if options.baseline:
        peers["baseline"] = Baseline(options.baseline.resolve())

    selected = [options.only] if options.only else table_names
    if "regimes" in selected:
        print_regimes(peers, options.repeats)
    if "voter" in selected:
        print_voter_model(options.repeats)
    if "variants" in selected:
        print_variants(options.repeats)
    if "sizes" in selected:
        print_sizes(options.repeats)
    if "command" in selected:
        print_whole_command(peers, options.repeats)
    if "overhead" in selected:
        print_overhead()
    if "events" in selected:
        print_event_log(options.repeats)


if __name__ == "__main__":
    main()
