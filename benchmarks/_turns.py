"""Timing side by side: in processor time, with the programs taking turns."""

import multiprocessing
import resource
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from statistics import median
from typing import Any

import psutil

_BUSY = 0.1  # of a core, used by other programs


def apart(function: Callable[..., Any], *arguments: Any) -> Any:
    """In a process of its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def children_seconds() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def take_turns(
    contenders: Mapping[str, Callable[[], float]], rounds: int
) -> dict[str, list[float]]:
    results = [{name: trial() for name, trial in contenders.items()} for _ in range(rounds)]
    return {name: [each[name] for each in results] for name in contenders}


def spread(values: Iterable[float], unit: str = "") -> str:
    """The median and the range."""
    ordered = sorted(values)
    middle = median(ordered)
    digits = 0 if middle >= 20 else 1 if middle >= 3 else 2
    low, high = (f"{value:,.{digits}f}" for value in (ordered[0], ordered[-1]))
    return f"{middle:,.{digits}f}{unit} ({low}–{high})"


def ratio(theirs: list[float], ours: list[float]) -> str:
    return spread((one / other for one, other in zip(theirs, ours, strict=True)), "×")


def print_row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


@contextmanager
def table(title: str, *columns: str) -> Iterator[None]:
    """Prints the head of a Markdown table, and after it whether the machine was busy."""

    def others() -> float:
        used = psutil.cpu_times()
        busy = used.user + used.nice + used.system + getattr(used, "steal", 0)
        return float(busy - time.process_time() - children_seconds())

    print(f"\n{title}\n")
    print_row("", *columns)
    print_row(*["---"] * (len(columns) + 1))
    before, start = others(), time.monotonic()
    yield
    if (load := (others() - before) / (time.monotonic() - start)) > _BUSY:
        print(f"\nThe machine was busy: other work took {load:.1f} cores. Do not publish these.")
