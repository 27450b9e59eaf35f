"""Sending the user's own functions to the workers."""

import io
import itertools
import pickle
import sys
import traceback
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from functools import cached_property, lru_cache
from typing import Any

from cvmnet._common.errors import InputError, InputWarning
from cvmnet._common.fingerprint import fingerprint
from cvmnet._common.user_code import is_installed
from cvmnet._common.warnings import warn

_CACHED_FUNCTION_TYPE: Any = type(lru_cache(len))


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
            return _pickle_with_modules(self._function, modules)

        # Some module holds a value that cannot be pickled. Try with the function's own alone.
        defining_module = _defining_module(self._function)
        try:
            pickled = _pickle_with_modules(self._function, modules & {defining_module})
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


def _pickle_with_modules(function: Any, module_names: Iterable[str]) -> bytes:
    """Pickle a function with the contents of these modules, and not just with their names."""
    import cloudpickle

    class Pickler(cloudpickle.Pickler):
        def reducer_override(self, value: Any) -> Any:
            # A cached function would be sent by name, which a worker cannot look up in a script.
            if isinstance(value, _CACHED_FUNCTION_TYPE) and not is_installed(value.__module__):
                return _with_cache, (value.__wrapped__, value.cache_parameters())
            return super().reducer_override(value)

    already_registered = cloudpickle.list_registry_pickle_by_value()
    with ExitStack() as stack:
        for name in module_names:
            if name in sys.modules and name not in already_registered:
                cloudpickle.register_pickle_by_value(sys.modules[name])
                stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
        buffer = io.BytesIO()
        Pickler(buffer).dump(function)
        return buffer.getvalue()


def _with_cache(function: Any, cache_parameters: dict[str, Any]) -> Any:
    return lru_cache(**cache_parameters)(function)
