"""Printing the results of benchmarks as Markdown tables."""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from statistics import median

import psutil
from _timing import seconds_of_child_processes

# If other programs use more cores than this on average, the timings are not to be trusted.
_MAX_OTHER_LOAD = 0.1


def print_row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def print_header(*columns: str) -> None:
    print_row(*columns)
    print_row(*("---" for _ in columns))


@contextmanager
def table(title: str, *columns: str) -> Iterator[None]:
    """Print a table's title and header, and afterwards a warning if the machine was busy.

    The first column, for the labels of the rows, is added and has no name.
    """
    print(f"\n{title}\n")
    print_header("", *columns)
    other_seconds_before = _seconds_of_other_programs()
    start = time.monotonic()
    yield
    other_seconds = _seconds_of_other_programs() - other_seconds_before
    load = other_seconds / (time.monotonic() - start)
    if load > _MAX_OTHER_LOAD:
        print(f"\nThe machine was busy: other work took {load:.1f} cores. Do not publish these.")


def format_spread(values: Iterable[float], unit: str = "") -> str:
    """Return the median and the range, such as "4.5× (3.2–4.6)"."""
    values = list(values)
    middle = median(values)
    number = f",.{_decimals_for(middle)}f"
    return f"{middle:{number}}{unit} ({min(values):{number}}–{max(values):{number}})"


def format_ratio(numerators: Iterable[float], denominators: Iterable[float]) -> str:
    """Return the median and the range of the ratios, which are taken round by round."""
    pairs = zip(numerators, denominators, strict=True)
    return format_spread((numerator / denominator for numerator, denominator in pairs), "×")


def _decimals_for(value: float) -> int:
    """Return the number of decimals that gives two or three significant digits."""
    if value >= 20:
        return 0
    if value >= 3:
        return 1
    return 2


def _seconds_of_other_programs() -> float:
    """Return the processor time that the machine has spent on anything but this benchmark."""
    times = psutil.cpu_times()
    stolen = getattr(times, "steal", 0)  # by other virtual machines; only Linux reports it
    total = times.user + times.nice + times.system + stolen
    return float(total - time.process_time() - seconds_of_child_processes())
