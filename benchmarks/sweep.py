"""A sweep's speed-up on two workers and its overhead per run, as Markdown tables."""

import time
from tempfile import TemporaryDirectory
from typing import Any

from _tables import print_header, print_row

import cvmnet
from cvmnet import studies

# For the speed-up: long runs that all stop at the step limit, so that they take equally long.
LONG_RUNS = {"alpha": 0.4, "nodes": 100_000, "max_steps": 100_000_000, "replicates": 12}

# For the overhead: runs that end almost at once.
TINY_ALPHA = 0.9
TINY_NODES = 50
RUNS_IN_SWEEPS = (1000, 10_000)
RUNS_IN_BARE_LOOP = 1000


def seconds_of_sweep(**arguments: Any) -> float:
    with TemporaryDirectory() as folder:
        start = time.perf_counter()
        studies.sweep(folder, seed=1, **arguments)
        return time.perf_counter() - start


def seconds_of_bare_loop(runs: int) -> float:
    """Time the tiny runs in a plain loop that saves nothing."""
    start = time.perf_counter()
    for seed in range(runs):
        graph = cvmnet.erdos_renyi(TINY_NODES, seed=seed)
        cvmnet.Simulation(graph, cvmnet.Model(TINY_ALPHA), seed=seed).run()
    return time.perf_counter() - start


def print_speed_up() -> None:
    one_worker = seconds_of_sweep(jobs=1, **LONG_RUNS)
    two_workers = seconds_of_sweep(jobs=2, **LONG_RUNS)
    print_header("1 worker", "2 workers", "speed-up")
    print_row(f"{one_worker:.1f} s", f"{two_workers:.1f} s", f"{one_worker / two_workers:.2f}×")


def print_overhead() -> None:
    start_up = seconds_of_sweep(alpha=TINY_ALPHA, nodes=TINY_NODES, jobs=1)
    print(f"\nStart-up, left out below: {start_up:.1f} s\n")
    print_header("runs", "in a sweep, per run", "in a bare loop", "overhead")
    for runs in RUNS_IN_SWEEPS:
        seconds = seconds_of_sweep(alpha=TINY_ALPHA, nodes=TINY_NODES, jobs=1, replicates=runs)
        sweep_ms = 1e3 * (seconds - start_up) / runs
        bare_ms = 1e3 * seconds_of_bare_loop(RUNS_IN_BARE_LOOP) / RUNS_IN_BARE_LOOP
        overhead_ms = sweep_ms - bare_ms
        print_row(f"{runs:,}", f"{sweep_ms:.1f} ms", f"{bare_ms:.1f} ms", f"{overhead_ms:.1f} ms")


def main() -> None:
    seconds_of_bare_loop(1)  # This makes sure that no timing includes an import.
    print_speed_up()
    print_overhead()


if __name__ == "__main__":
    main()
