"""A rule's source text, which folders record for people to read. It is never run."""

import inspect
import textwrap
from collections.abc import Iterable
from numbers import Real
from types import FunctionType
from typing import Any

from cvmnet._common.user_code import is_installed, values_read


def source_of(function: Any) -> str:
    try:
        return textwrap.dedent(inspect.getsource(function))
    except (OSError, TypeError):  # it was typed at a prompt, or made by exec
        return f"# The source of {function.__name__} is not available.\n"


def with_helpers(functions: Iterable[Any]) -> list[FunctionType]:
    """These functions, and those that they call from the same module or from the user's own."""
    found = [function for function in functions if isinstance(function, FunctionType)]
    for function in found:  # the list grows as helpers turn up
        for value in values_read(function)[0].values():
            value = getattr(value, "py_func", value)  # a helper may be compiled by numba already
            if not isinstance(value, FunctionType) or value in found:
                continue
            if value.__module__ == function.__module__ or not is_installed(value.__module__):
                found.append(value)
    return found


def source_with_helpers(step_source: str, functions: Iterable[Any]) -> str:
    """The numbers and functions that a rule uses, and then its step, which is `functions[0]`."""
    step, *others = with_helpers(functions)
    constants = {}
    for function in (step, *others):
        for name, value in values_read(function)[0].items():
            if isinstance(value, Real | str | tuple):
                constants[name] = f"{name} = {value!r}\n"
    pieces = ["".join(constants.values()), *map(source_of, others)]
    # A lambda in the decorator is part of the step's source already.
    pieces = [piece for piece in dict.fromkeys(pieces) if piece.strip() not in step_source]
    return "\n\n".join([*pieces, step_source])
