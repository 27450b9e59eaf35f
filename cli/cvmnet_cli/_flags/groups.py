"""Groups of flags. A group is a dataclass whose fields are flags, which commands can share."""

import functools
import inspect
from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass
from typing import Any

from cvmnet.model._parameters import flag


def expand_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Let a command take groups of flags as parameters.

    Typer reads the flags from a function's signature, and knows nothing of groups. So this returns
    a function whose signature has each group's fields in place of the group. That function builds
    the groups from the values, and calls the command:

        @expand_flags
        def analyze(file: str, reading: ReadingFlags, as_json: Json = False) -> None: ...
    """
    group_classes: dict[str, Any] = {}
    parameters: list[inspect.Parameter] = []
    for parameter in _parameters_of(command):
        if is_dataclass(parameter.annotation):
            group_classes[parameter.name] = parameter.annotation
            parameters += _parameters_of(parameter.annotation)
        else:
            parameters.append(parameter)

    @functools.wraps(command)
    def expanded_command(**values: Any) -> None:
        groups = {}
        for name, group_class in group_classes.items():
            members = {field.name: values.pop(field.name) for field in fields(group_class)}
            groups[name] = group_class(**members)
        command(**values, **groups)

    _set_signature(expanded_command, parameters)
    return expanded_command


def given_values(values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the values that the user gave. A flag that was left out has the value None."""
    return {name: value for name, value in values.items() if value is not None}


def given_flags(values: Mapping[str, Any]) -> list[str]:
    """Return the flags that the user gave, spelled as on the command line."""
    return [flag(name) for name in given_values(values)]


def _parameters_of(function: Any) -> list[inspect.Parameter]:
    return list(inspect.signature(function, eval_str=True).parameters.values())


def _set_signature(function: Any, parameters: list[inspect.Parameter]) -> None:
    # Only among keyword-only parameters may a required one follow one with a default.
    keywords = [parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for parameter in parameters]
    function.__signature__ = inspect.Signature(keywords)
    function.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
