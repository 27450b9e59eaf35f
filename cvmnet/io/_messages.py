"""The wording that the readers' notes and errors share."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from typing import Any

from cvmnet._common.errors import InputError
from cvmnet._common.warnings import warn

_NOTES: ContextVar[dict[str, None]] = ContextVar("notes")


@contextmanager
def notes_on_success() -> Iterator[None]:
    """Wraps a public function: its caller gets each note once, or else just the error."""
    token = _NOTES.set({})
    try:
        yield
        for message in _NOTES.get():
            warn(message)
    finally:
        _NOTES.reset(token)


@contextmanager
def about(name: str) -> Iterator[None]:
    """Put the file's name before any error."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def note(message: str) -> None:
    _NOTES.get()[message] = None


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def shown(value: Any) -> str:
    """A piece of the user's file, quoted and short enough for a one-line message."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(values: Collection[Any], most: int = 5) -> str:
    more = f" and {len(values) - most:,} more" if len(values) > most else ""
    return ", ".join(map(shown, islice(values, most))) + more
