"""Sending the user's own functions to the workers."""

import itertools
import pickle
import traceback
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from typing import Any

from cvmnet._common.errors import InputError, InputWarning
from cvmnet._common.fingerprint import fingerprint
from cvmnet._common.user_code import pickle_by_value
from cvmnet._common.warnings import warn


class PortableFunction:
    """A measure of the user's that any executor can send, even if it was defined in a notebook.

    It is pickled only to be sent to a worker. It is never written to disk.
    """

    def __init__(self, name: str, function: Any) -> None:
        self._name = name
        self._function = function

    def __call__(self, graph: Any) -> Any:
        return self._function(graph)

    def __reduce__(self) -> tuple[Any, ...]:
        return _ReceivedFunction, (self._pickled,)

    def check_can_be_sent(self) -> None:
        """Raise now the error that sending the function would raise later."""
        self.__reduce__()

    @cached_property
    def _pickled(self) -> bytes:
        """The function together with the user's modules, as they are in this process.

        A cluster's workers lack the files beside a script. A local worker would import them
        afresh, and so miss a value that the program has changed since.
        """
        dependencies = fingerprint(self._function)
        if dependencies.late_imports:
            self._warn_of_late_imports(dependencies.late_imports)
        modules = dependencies.own_modules
        with suppress(Exception):
            return pickle_by_value(self._function, modules)

        # Some module holds a value that cannot be pickled. Try with the function's own alone.
        defining_module = _defining_module(self._function)
        try:
            pickled = pickle_by_value(self._function, modules & {defining_module})
        except Exception as error:
            raise InputError(
                f"the measure {self._name!r} cannot be sent to a worker ({error}). It must not "
                "refer to an open file, a lock or the like"
            ) from None
        self._warn_of_unsent_modules(modules - {defining_module})
        return pickled

    def _warn_of_late_imports(self, modules: Iterable[str]) -> None:
        warn(
            f"the measure {self._name!r} imports {', '.join(sorted(modules))} when it is called. "
            "The workers read that from its file, so they do not see values that your program has "
            "changed in it. Import it at the top of your file instead",
            InputWarning,
        )

    def _warn_of_unsent_modules(self, modules: Iterable[str]) -> None:
        warn(
            f"the measure {self._name!r} uses {', '.join(sorted(modules))}, which cannot be sent "
            "to the workers. They import it themselves, so they do not see values that your "
            "program has changed in it",
            InputWarning,
        )


class _ReceivedFunction:
    """A `PortableFunction` on a worker.

    It is unpickled on first use. If the worker lacks a module that it needs, then only this
    measure fails, and not the whole task.
    """

    def __init__(self, pickled: bytes) -> None:
        self._pickled = pickled

    @cached_property
    def _function(self) -> Any:
        return pickle.loads(self._pickled)

    def __call__(self, graph: Any) -> Any:
        return self._function(graph)


def place_in_user_function(error: Exception) -> str | None:
    """The name and line of the user's function in which the error arose, if it arose in one."""
    frames = traceback.extract_tb(error.__traceback__)
    for caller, frame in itertools.pairwise(frames):
        if caller.name == "__call__" and caller.filename == __file__:
            return f"{frame.name}, line {frame.lineno}"
    return None


def _defining_module(function: Any) -> Any:
    unwrapped = getattr(function, "func", function)  # It may be a functools.partial.
    return getattr(unwrapped, "__module__", None)
