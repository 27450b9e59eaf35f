"""Declaring a parameter once.

Its flag, its axis in a sweep, its column in tables and its caption all follow from the declaration.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from cvmnet._common.checks import one_of


@dataclass(frozen=True)
class Parameter:
    """The declaration of one parameter.

    Attributes:
        check: takes the name and a value, and returns the value in its plain form.
        help: the help text of its flag.
        label: what an axis says.
        caption: how a title or a legend gives a value.
        choices: the allowed words, for a parameter that is a word.
    """

    default: Any
    check: Callable[[str, Any], Any]
    help: str
    label: str
    caption: str
    choices: tuple[str, ...] = ()


def parameter(default: Any, check: Any, help: str, label: str, caption: str) -> Any:
    """A dataclass field. In place of a function, `check` may be a tuple of the allowed words."""

    def check_choice(name: str, value: Any) -> str:
        one_of(name, value, check)
        return str(value)

    choices = () if callable(check) else check
    declaration = Parameter(
        default, check_choice if choices else check, help, label, caption, choices
    )
    return field(default=default, metadata={Parameter: declaration})


def declared(kind: Any) -> dict[str, Parameter]:
    """The parameters of a dataclass such as `Model`, by name."""
    return {each.name: each.metadata[Parameter] for each in fields(kind) if each.metadata}


def parameter_values(kind: Any, source: Any) -> dict[str, Any]:
    """The values that a mapping or an object has for the parameters of the dataclass `kind`."""
    values = source if isinstance(source, Mapping) else vars(source)
    return {name: values[name] for name in declared(kind) if name in values}


def check_fields(instance: Any) -> None:
    """Check each parameter of a frozen dataclass, and put it in its plain form."""
    for name, declaration in declared(instance).items():
        value = declaration.check(name, getattr(instance, name))
        object.__setattr__(instance, name, value)


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def name_with_flag(name: str, value: Any) -> str:
    """Such as "noise 0.1 (--noise)", for a message that library and command line both show."""
    return f"{name} ({flag(name)})" if value is True else f"{name} {value} ({flag(name)})"
