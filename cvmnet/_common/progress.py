"""In a notebook, long work shows a line of progress. Elsewhere nothing here has an effect."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

_SECONDS_BEFORE_SHOWING = 1.0
_SECONDS_BETWEEN_UPDATES = 0.3


def _display() -> Any:
    """IPython's `display` in a notebook, and None anywhere else."""
    ipython = sys.modules.get("IPython")
    in_kernel = ipython is not None and hasattr(ipython.get_ipython(), "kernel")
    return sys.modules["IPython.display"].display if in_kernel else None


@contextmanager
def progress_in_notebook(given: Any, describe: Callable[..., str]) -> Iterator[Any]:
    """Yield the user's own progress function if there is one.

    Otherwise, in a notebook, yield one that shows what `describe` makes of its arguments.
    """
    if given is not None or (display := _display()) is None:
        yield given
        return
    due, line = time.monotonic() + _SECONDS_BEFORE_SHOWING, None

    def progress(*state: Any) -> None:
        nonlocal due, line
        if time.monotonic() >= due:
            text = {"text/plain": describe(*state)}
            if line is None:
                line = display(text, raw=True, display_id=True)
            else:
                line.update(text, raw=True)
            due = time.monotonic() + _SECONDS_BETWEEN_UPDATES

    try:
        yield progress
    finally:
        if line is not None:
            line.update({"text/plain": ""}, raw=True)


def describe_run(simulation: Any) -> str:
    return f"{simulation.steps:,} steps  n1 {simulation.n1:.3f}  l01 {simulation.l01:.3f}"


def describe_many_runs(done: int, total: int, seconds_left: float | None) -> str:
    left = "" if seconds_left is None else f", about {timedelta(seconds=round(seconds_left))} left"
    return f"{done:,} of {total:,} runs{left}"
