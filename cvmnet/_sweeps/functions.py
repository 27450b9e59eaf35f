"""Sending the user's own measures to the workers."""

import io
import pickle
import sys
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from functools import cached_property, lru_cache
from typing import Any

from cvmnet._common.errors import InputError, InputWarning
from cvmnet._common.fingerprint import fingerprint
from cvmnet._common.user_code import is_installed
from cvmnet._common.warnings import warn

_CACHED_FUNCTION: Any = type(lru_cache(len))


class Shipped:
    """A function that any executor can send, also one from a notebook. No folder ever holds it."""

    def __init__(self, name: str, function: Any) -> None:
        self._name, self._function = name, function

    def __call__(self, graph: Any) -> Any:
        return self._function(graph)

    def __reduce__(self) -> tuple[Any, ...]:
        return _Arrived, (self._payload,)

    def check(self) -> None:
        """Refuse now what could not be sent later."""
        self.__reduce__()

    @cached_property
    def _payload(self) -> bytes:
        """The function with the user's modules, as they are in this process.

        A cluster's workers lack the files beside a script. A local worker would import them
        afresh, and so miss a value that the program has changed since.
        """
        found = fingerprint(self._function)
        modules = found.own_modules
        if found.late_imports:
            warn(
                f"the measure {self._name!r} imports {', '.join(sorted(found.late_imports))} when "
                "it is called. The workers read that from its file, so they do not see values "
                "that your program has changed in it. Import it at the top of your file instead",
                InputWarning,
            )
        with suppress(Exception):
            return _pickle_with_modules(self._function, modules)
        home = getattr(getattr(self._function, "func", self._function), "__module__", None)
        try:
            payload = _pickle_with_modules(self._function, modules & {home})
        except Exception as error:
            raise InputError(
                f"the measure {self._name!r} cannot be sent to a worker ({error}); it must not "
                "refer to an open file, a lock or the like"
            ) from None
        warn(
            f"the measure {self._name!r} uses {', '.join(sorted(modules - {home}))}, which cannot "
            "be sent to the workers. They import it themselves, so they do not see values that "
            "your program has changed in it",
            InputWarning,
        )
        return payload


def _pickle_with_modules(function: Any, module_names: Iterable[str]) -> bytes:
    import cloudpickle

    class Pickler(cloudpickle.Pickler):
        def reducer_override(self, value: Any) -> Any:
            # A cached function would go by its name, which a worker cannot look up in a script.
            if isinstance(value, _CACHED_FUNCTION) and not is_installed(value.__module__):
                return _cached_again, (value.__wrapped__, value.cache_parameters())
            return super().reducer_override(value)

    registered = cloudpickle.list_registry_pickle_by_value()
    with ExitStack() as stack:
        for name in module_names:
            if name in sys.modules and name not in registered:
                cloudpickle.register_pickle_by_value(sys.modules[name])
                stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
        buffer = io.BytesIO()
        Pickler(buffer).dump(function)
        return buffer.getvalue()


def _cached_again(function: Any, parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


class _Arrived:
    """Unpacked on first use, so that what it lacks here is that measure's failure alone."""

    def __init__(self, payload: bytes) -> None:
        self._payload = payload

    @cached_property
    def _function(self) -> Any:
        return pickle.loads(self._payload)

    def __call__(self, graph: Any) -> Any:
        return self._function(graph)
