"""Hold back Ctrl-C and SIGTERM while something must not be left half done."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def deferred_signals(*, until_repeated: bool = False) -> Iterator[list[int]]:
    """Yield the list of signals that have arrived; the first is delivered on leaving.

    Python handles signals in its main thread alone, so in any other there is nothing to hold.

    Args:
        until_repeated: let a second signal interrupt at once, in case the block never ends.
    """
    arrived: list[int] = []

    def hold(number: int, _: object) -> None:
        if until_repeated and arrived:
            raise KeyboardInterrupt
        arrived.append(number)

    previous = {}
    if threading.current_thread() is threading.main_thread():
        for number in (signal.SIGINT, signal.SIGTERM):
            if signal.getsignal(number) not in (None, signal.SIG_IGN):
                previous[number] = signal.signal(number, hold)
    try:
        yield arrived
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
        if arrived:
            signal.raise_signal(arrived[0])
