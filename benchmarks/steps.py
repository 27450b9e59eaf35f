"""The speed of cvmnet beside other simulators, as Markdown tables of medians and ranges."""

import argparse
import os
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import _contenders
import psutil
from _contenders import NO_LIMIT, Baseline, Case, Coauthor, engine
from _turns import apart, print_row, ratio, spread, table, take_turns

import cvmnet

EARLY: dict[str, Any] = {"first": 0, "last": 2_000_000}
REGIMES = {
    "α = 0.4, γ = 0": Case(0.4, 0),
    "α = 0.4, γ = 0.4": Case(0.4, 0.4),
    "near α_c: α = 0.72, γ = 0": Case(0.72, 0),
    "above α_c: α = 0.9, γ = 0.4": Case(0.9, 0.4, first=0),
    "shattering: α = 0.2, γ = 1": Case(0.2, 1, first=1_000_000, last=3_000_000),
    "⟨k⟩ = 20, α = γ = 0.4": Case(0.4, 0.4, mean_degree=20, first=0, last=300_000),
}
DIRECT = {"update": "direct"}
VARIANTS: dict[str, dict[str, Any]] = {
    "`--target same`": {"rule": {"target": "same"}},
    "`--noise 0.001`": {"rule": {"noise": 0.001}},
    "`--zealots 0.02`": {"zealots": 0.02},
    "`--update direct`": {"rule": DIRECT},
    "`--update reverse`": {"rule": {"update": "reverse"}},
    "`--exponent 0.5`": {"rule": DIRECT | {"exponent": 0.5}},
    "`--keep-degrees`": {"rule": {"keep_degrees": True}},
}
# Node updates leave their arch within O(N) steps, so these are timed early.
SETTINGS = {
    "α = 0.3, γ = 0": Case(0.3, 0, **EARLY),
    "α = 0.3, γ = 0.4": Case(0.3, 0.4, **EARLY),
    "α = 0.9, γ = 0.4, to consensus": Case(0.9, 0.4, **EARLY),
    "email-Enron, α = 0.3, γ = 0.4": Case(0.3, 0.4, network="email-Enron", first=0, last=300_000),
}
LONG_RUN = Case(0.4, 0.4, last=2_000_000_000)

Peers = dict[str, Baseline | Coauthor]


def regimes(peers: Peers, rounds: int) -> None:
    others: dict[str, Any] = {"in place": partial(engine, name="graph-tool"), **peers}
    with table("N = 100,000", "ns per step", *others):
        for label, case in REGIMES.items():
            able = {k: x for k, x in others.items() if k not in peers or x.can_run(case)}
            found = take_turns(
                {k: partial(x, case) for k, x in ({"": engine} | able).items()}, rounds
            )
            cells = (ratio(found[name], found[""]) if name in able else "–" for name in others)
            print_row(label, spread(found[""]), *cells)


def voter(_: Peers, rounds: int) -> None:
    case = Case(0, 0)
    trials = {"": partial(engine, case), "theirs": partial(_contenders.voter_state, case)}
    with table("The plain voter model", "ns per change", "graph-tool's VoterState"):
        found = take_turns(trials, rounds)
        print_row("α = 0", spread(found[""]), ratio(found["theirs"], found[""]))


def variants(_: Peers, rounds: int) -> None:
    with table("A variant's step over the paper's", *SETTINGS):
        columns = []
        for case in SETTINGS.values():
            cases = {"": case} | {name: replace(case, **how) for name, how in VARIANTS.items()}
            columns.append(take_turns({k: partial(engine, x) for k, x in cases.items()}, rounds))
        print_row("the paper's rule, ns", *(spread(found[""]) for found in columns))
        for name in VARIANTS:
            print_row(name, *(ratio(found[name], found[""]) for found in columns))


def _sized(nodes: int) -> tuple[float, float, float]:
    case = Case(0.4, 0.4, nodes, **EARLY)
    step, simulation = engine(case), case.simulation()
    simulation.advance(1)
    start = time.process_time()
    for _ in range(500):
        simulation.advance(1)
    single = 1e6 * (time.process_time() - start) / 500
    return step, single, psutil.Process().memory_info().rss / 1e6


def sizes(_: Peers, rounds: int) -> None:
    with table("α = γ = 0.4", "ns per step", "`advance(1)`, µs", "MB in use"):
        for nodes in (10**4, 10**5, 10**6):
            step, single, used = zip(*(apart(_sized, nodes) for _ in range(rounds)), strict=True)
            print_row(f"N = {nodes:,}", spread(step), spread(single), f"{max(used):,.0f}")


def command(peers: Peers, rounds: int) -> None:
    words = Path(sys.executable).with_name("cvmnet"), "simulate", "--alpha", 0.9, "--gamma", 0.4
    trials = {"": lambda: _contenders.command(*words, "--seed", 1)[0]}
    if isinstance(baseline := peers.get("baseline"), Baseline):
        trials["baseline"] = lambda: baseline.run(Case(0.9, 0.4), NO_LIMIT)[0]
    with table("A whole command", "seconds", "over the baseline's run"):
        found = take_turns(trials, rounds)
        over = ratio(found[""], found["baseline"]) if "baseline" in found else "–"
        print_row("`simulate --alpha 0.9 --gamma 0.4`", spread(found[""]), over)


def _recorded(case: Case, measures: list[str], events: bool) -> tuple[float, float]:
    """The seconds of a run into a folder, and those inside the compiled loop."""
    simulation = case.simulation(measures=measures)
    stepper: Any = simulation._stepper
    advance_to, stepping = stepper.advance_to, 0.0

    def timed_advance_to(steps: int, seconds: float) -> bool:
        nonlocal stepping
        start = time.process_time()
        alive = advance_to(steps, seconds)
        stepping += time.process_time() - start
        return bool(alive)

    stepper.advance_to = timed_advance_to
    with TemporaryDirectory() as folder:
        start = time.process_time()
        how: dict[str, Any] = {"events": events, "progress": lambda run: (run.n1, run.l01)}
        cvmnet.runs.record(simulation, folder, max_steps=case.last, **how)
        return time.process_time() - start, stepping


def overhead(_: Peers, __: int) -> None:
    with table("All that `simulate --out` adds", "run", "steps alone", "overhead"):
        whole, stepping = apart(_recorded, LONG_RUN, ["transitivity"], False)
        print_row(
            "up to 2 × 10⁹ steps",
            f"{whole:.1f} s",
            f"{stepping:.1f} s",
            f"{whole / stepping - 1:.1%}",
        )


def events(_: Peers, rounds: int) -> None:
    with table("A run with `--events` over one without", "whole run", "steps and log alone"):
        for gamma in (0, 0.4):
            case = Case(0.4, gamma, last=30_000_000)
            runs = [[_recorded(case, [], log) for log in (True, False)] for _ in range(rounds)]
            cells = (spread((log[part] / bare[part] for log, bare in runs), "×") for part in (0, 1))
            print_row(f"α = 0.4, γ = {gamma}, 3 × 10⁷ steps", *cells)


TABLES: list[Callable[[Peers, int], None]] = [
    regimes,
    voter,
    variants,
    sizes,
    command,
    overhead,
    events,
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baseline", type=Path, help="the textbook simulator, built")
    parser.add_argument("--coauthor", type=Path, help="bill10/Evolving-Voter, built")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--only", choices=[each.__name__ for each in TABLES])
    options = parser.parse_args()
    os.environ["OMP_NUM_THREADS"] = "1"

    peers: Peers = {}
    if options.coauthor:
        peers["co-author's"] = Coauthor(options.coauthor.resolve())
    if options.baseline:
        peers["baseline"] = Baseline(options.baseline.resolve())
    for each in TABLES:
        if options.only in (None, each.__name__):
            each(peers, options.repeats)


if __name__ == "__main__":
    main()
