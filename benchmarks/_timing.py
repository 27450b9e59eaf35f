"""Timing programs side by side. They take turns, so that a change in load affects them all."""

import multiprocessing
import resource
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor
from typing import Any, TypeVar

Value = TypeVar("Value")


def take_turns(trials: Mapping[str, Callable[[], Value]], rounds: int) -> dict[str, list[Value]]:
    """Call each trial once in every round, and return the results of each under its name."""
    results: dict[str, list[Value]] = {name: [] for name in trials}
    for _ in range(rounds):
        for name, trial in trials.items():
            results[name].append(trial())
    return results


def timed(function: Callable[[], Value]) -> tuple[Value, float]:
    """Call the function, and return its result and the seconds of processor time that it took."""
    start = time.process_time()
    result = function()
    return result, time.process_time() - start


def seconds_of_child_processes() -> float:
    """Return the processor time of all child processes that have ended so far."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def call_in_new_process(function: Callable[..., Value], *arguments: Any) -> Value:
    """Call the function in a fresh process, so that earlier work does not count in its memory."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()
