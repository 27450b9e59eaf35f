"""The fingerprint of a function as it is stored in folder format 2 (cvmnet 0.2.0).

It is needed only to continue such a folder. It must give exactly the text that 0.2.0 gave, so do
not improve it.
"""

import hashlib
import inspect
from collections.abc import Iterator
from functools import partial
from types import BuiltinFunctionType, CodeType, ModuleType
from typing import Any

from cvmnet._common.fingerprint import PYTHON
from cvmnet._common.user_code import closure_values, instructions, is_installed


class OldFingerprint:
    """A hash of a function's code and of the numbers, text and helper functions that it uses.

    Attributes:
        text: as folder format 2 stored it.
        is_complete: False if the function uses a list, an array, an object or one of the user's
            modules. The hash covers only the type of those, so it misses a change in them.
    """

    def __init__(self, function: Any) -> None:
        self.is_complete = True
        self._visited_functions: set[int] = set()
        description = " ".join(self._describe(function))
        digest = hashlib.blake2b(description.encode(), digest_size=8)
        self.text = f"{PYTHON}:{digest.hexdigest()}"

    def _describe(self, value: Any) -> Iterator[str]:
        """The words that stand for a value and for all that it contains."""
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
        elif inspect.isfunction(value) and id(value) not in self._visited_functions:
            is_helper = bool(self._visited_functions)
            if is_helper and is_installed(value.__module__):
                yield f"{value.__module__}.{value.__qualname__}"
            else:
                self._visited_functions.add(id(value))
                parts = _parts_of_function(value)
                if vars(value):  # The hash does not cover attributes that were set on a function.
                    self.is_complete = False
        else:
            if not _is_identified_by_name(value):
                self.is_complete = False
            yield getattr(value, "__qualname__", type(value).__qualname__)
        for part in parts:
            yield from self._describe(part)


def _parts_of_function(function: Any) -> list[Any]:
    """Its code, its defaults, and the values that it reads from its closure and its module."""
    global_values = [
        function.__globals__.get(instruction.argval)
        for instruction in instructions(function.__code__)
        if instruction.opname == "LOAD_GLOBAL"
    ]
    return [
        function.__code__,
        function.__defaults__,
        *(function.__kwdefaults__ or {}).items(),
        *closure_values(function).values(),
        *global_values,
    ]


def _is_identified_by_name(value: Any) -> bool:
    """Whether the name of a value says all about it, as for a class of an installed library."""
    if isinstance(value, ModuleType):
        return is_installed(value.__name__)
    if isinstance(value, BuiltinFunctionType):
        return isinstance(value.__self__, ModuleType)  # and so not a method of some object
    if isinstance(value, type):
        return is_installed(value.__module__)
    return inspect.isfunction(value)  # It gets here only if it has been described already.
