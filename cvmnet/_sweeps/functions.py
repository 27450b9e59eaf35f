"""The user's own measures: how they reach a worker, and how a folder tells them apart."""

import dis
import hashlib
import inspect
import pickle
import site
import sys
import sysconfig
from collections.abc import Iterator
from functools import cached_property, partial
from types import CellType, CodeType, ModuleType
from typing import Any

from cvmnet._errors import InputError

_PYTHON = f"python{sys.version_info.major}.{sys.version_info.minor}"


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
        import cloudpickle

        home = inspect.getmodule(getattr(self._function, "func", self._function))
        # A cluster's workers have the installed packages, but not the files beside a script.
        local = (
            home is not None
            and not _is_installed(home)
            and home.__name__ not in cloudpickle.list_registry_pickle_by_value()
        )
        try:
            if local:
                cloudpickle.register_pickle_by_value(home)
            return bytes(cloudpickle.dumps(self._function))
        except Exception as error:
            raise InputError(
                f"the measure {self._name!r} cannot be sent to a worker ({error}); it must not "
                "refer to an open file, a lock or the like"
            ) from None
        finally:
            if local:
                cloudpickle.unregister_pickle_by_value(home)


class _Arrived:
    """Unpacked on first use, so that what it lacks here is that measure's failure alone."""

    def __init__(self, payload: bytes) -> None:
        self._payload = payload

    @cached_property
    def _function(self) -> Any:
        return pickle.loads(self._payload)

    def __call__(self, graph: Any) -> Any:
        return self._function(graph)


def _is_installed(module: ModuleType) -> bool:
    places = (*site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("stdlib"))
    file = getattr(module, "__file__", None)
    if module.__name__ == "__main__":
        return False
    return module.__name__.startswith("cvmnet.") or file is None or file.startswith(places)


def fingerprint(function: Any) -> str:
    """Changes with a function's code, with the plain values that it uses, and with its helpers."""
    digest = hashlib.blake2b(" ".join(_parts(function, set())).encode(), digest_size=8)
    return f"{_PYTHON}:{digest.hexdigest()}"


def differ(one: str | None, other: str | None) -> bool:
    """Whether these are known to be two measures. None stands for that of the catalogue."""
    if one is None or other is None:
        return one != other
    return one != other and one.partition(":")[0] == other.partition(":")[0]  # bytecode varies


def _parts(value: Any, seen: set[int]) -> Iterator[str]:
    """Lists, arrays and other objects count by their type alone, as they change all the time."""
    inner: list[Any] = []
    if value is None or isinstance(value, int | float | str | bytes):
        yield repr(value)
    elif isinstance(value, tuple | frozenset):
        inner = list(value) if isinstance(value, tuple) else sorted(value, key=repr)
    elif isinstance(value, CodeType):
        inner = [value.co_code, value.co_consts, value.co_names]
    elif isinstance(value, partial):
        inner = [value.func, value.args, *sorted(value.keywords.items())]
    elif inspect.isfunction(value) and id(value) not in seen:
        home = sys.modules.get(value.__module__ or "")
        if seen and home is not None and _is_installed(home):
            yield f"{value.__module__}.{value.__qualname__}"
        else:
            seen.add(id(value))
            inner = [value.__code__, value.__defaults__, *(value.__kwdefaults__ or {}).items()]
            inner += [cell.cell_contents for cell in value.__closure__ or () if cell != CellType()]
            inner += [value.__globals__.get(name) for name in _names(value.__code__)]
    else:
        yield getattr(value, "__qualname__", type(value).__qualname__)
    for each in inner:
        yield from _parts(each, seen)


def _names(code: CodeType) -> Iterator[str]:
    """The globals that it reads."""
    yield from (op.argval for op in dis.get_instructions(code) if op.opname == "LOAD_GLOBAL")
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
