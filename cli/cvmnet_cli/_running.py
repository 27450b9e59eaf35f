"""What `simulate` and `resume` show of a run."""

import shlex
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from cvmnet._common.progress import describe_run
from cvmnet.model._variants import without_defaults
from cvmnet_cli._output import note, print_record
from cvmnet_cli._progress import interruptible, progress_line

if TYPE_CHECKING:
    from cvmnet import Result, Simulation


@contextmanager
def watching(out: Path | None, max_steps: int | None) -> Iterator[Callable[["Simulation"], None]]:
    """Yield a run's `progress`, and turn Ctrl-C and SIGTERM into a word on how to go on."""
    before: tuple[float, int] | None = None

    def progress(simulation: "Simulation") -> None:
        nonlocal before
        now, steps = time.monotonic(), simulation.steps
        if before is not None and now - before[0] < 0.25:
            return
        text = describe_run(simulation)
        if before is not None:
            text += f"  {(steps - before[1]) / (now - before[0]) / 1e6:.1f}M/s"
        before = now, steps
        show(text, steps / max_steps if max_steps else None)

    advice = "a run with --out can be resumed"
    if out is not None:
        advice = f"go on with: cvmnet resume {shlex.quote(str(out))}"
    with interruptible(advice), progress_line() as show:
        yield progress


def report(result: "Result", out: Path | None, *, as_json: bool) -> None:
    print_record(
        result.summary() if as_json else without_defaults(result.summary()), as_json=as_json
    )
    if out is not None:
        note(f"results are in {out}; the figure is {out / 'overview.png'}")
