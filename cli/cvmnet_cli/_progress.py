"""Long work: a line of progress, shown only on a terminal, and a word when it is interrupted."""

import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import typer

from cvmnet.structure._catalogue import LISTENER
from cvmnet_cli._output import note

Show = Callable[[str, float | None], None]


@contextmanager
def progress_line() -> Iterator[Show]:
    """Yield ``show(text, fraction)``. Without a fraction, the bar only pulses."""
    if not sys.stderr.isatty():
        yield lambda text, fraction: None
        return

    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = BarColumn(15), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, refresh_per_second=4) as progress:
        task = progress.add_task("", total=None)

        latest = ""

        def show(text: str, fraction: float | None) -> None:
            nonlocal latest
            latest = text
            total = None if fraction is None else 1
            progress.update(task, description=text, completed=fraction, total=total)

        def measuring(name: str) -> None:  # at once: graph-tool may hold the interpreter
            progress.update(task, description=f"{latest}  measuring {name}".strip(), refresh=True)

        token = LISTENER.set(measuring)
        try:
            yield show
        finally:
            LISTENER.reset(token)


@contextmanager
def interruptible(advice: str) -> Iterator[None]:
    """Turn Ctrl-C and SIGTERM into a word on how to go on, and the shell's usual exit code."""

    def interrupt(number: int, _: object) -> None:
        raise KeyboardInterrupt(number)

    signal.signal(signal.SIGTERM, interrupt)
    try:
        yield
    except KeyboardInterrupt as interruption:
        note(f"interrupted; {advice}")
        raise typer.Exit(128 + (interruption.args or (signal.SIGINT,))[0]) from None
