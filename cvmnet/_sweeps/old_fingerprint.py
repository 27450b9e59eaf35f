"""The fingerprints in sweep folders of version 2, which saw only a function's plain values."""

import dis
import hashlib
import inspect
from collections.abc import Iterator
from functools import partial
from types import BuiltinFunctionType, CodeType, ModuleType
from typing import Any

from cvmnet._common.fingerprint import PYTHON
from cvmnet._common.user_code import closure_values, instructions, is_installed


class OldFingerprint:
    """
    Attributes:
        text: as version 2 stored it.
        is_complete: False if the function uses a list, an array, an object or one of the user's
            modules. Those counted by their type alone.
    """

    def __init__(self, function: Any) -> None:
        self.is_complete = True
        self._seen: set[int] = set()
        words = " ".join(self._words(function))
        self.text = f"{PYTHON}:{hashlib.blake2b(words.encode(), digest_size=8).hexdigest()}"

    def _words(self, value: Any) -> Iterator[str]:
        parts: list[Any] = []
        if value is None or isinstance(value, int | float | str | bytes):
            yield repr(value)
        elif isinstance(value, tuple):
            parts = list(value)
        elif isinstance(value, frozenset):
            parts = sorted(value, key=repr)
        elif isinstance(value, CodeType):
            parts = [value.co_code, value.co_consts, value.co_names]
        elif isinstance(value, partial):
            parts = [value.func, value.args, *sorted(value.keywords.items())]
        elif inspect.isfunction(value) and id(value) not in self._seen:
            if self._seen and is_installed(value.__module__):
                yield f"{value.__module__}.{value.__qualname__}"
            else:
                self._seen.add(id(value))
                parts = _parts_of_function(value)
                if vars(value):
                    self.is_complete = False
        else:
            if not _is_told_by_its_name(value):
                self.is_complete = False
            yield getattr(value, "__qualname__", type(value).__qualname__)
        for part in parts:
            yield from self._words(part)


def _parts_of_function(function: Any) -> list[Any]:
    code: list[dis.Instruction] = list(instructions(function.__code__))
    names = [instruction.argval for instruction in code if instruction.opname == "LOAD_GLOBAL"]
    return [
        function.__code__,
        function.__defaults__,
        *(function.__kwdefaults__ or {}).items(),
        *closure_values(function).values(),
        *(function.__globals__.get(name) for name in names),
    ]


def _is_told_by_its_name(value: Any) -> bool:
    if isinstance(value, ModuleType):
        return is_installed(value.__name__)
    if isinstance(value, BuiltinFunctionType):
        return isinstance(value.__self__, ModuleType)
    if isinstance(value, type):
        return is_installed(value.__module__)
    return inspect.isfunction(value)  # one that was seen before
