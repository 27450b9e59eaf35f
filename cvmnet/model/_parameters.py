"""How a parameter is declared. Its flag, key, axis, column, tag and caption follow from that."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from cvmnet._common.checks import one_of


@dataclass(frozen=True)
class Parameter:
    """
    Attributes:
        check: takes the name and a value, and returns the value in its plain form.
        label: what an axis says.
        caption: how a title or a legend gives a value.
    """

    default: Any
    check: Callable[[str, Any], Any]
    help: str
    label: str
    caption: str
    choices: tuple[str, ...] = ()


def parameter(default: Any, check: Any, help: str, label: str, caption: str) -> Any:
    """A dataclass field. In place of a function, `check` may be a tuple of the allowed words."""

    def chosen(name: str, value: Any) -> str:
        one_of(name, value, check)
        return str(value)

    choices = () if callable(check) else check
    declaration = Parameter(default, chosen if choices else check, help, label, caption, choices)
    return field(default=default, metadata={Parameter: declaration})


def declared(kind: Any) -> dict[str, Parameter]:
    return {each.name: each.metadata[Parameter] for each in fields(kind) if each.metadata}


def parameter_values(kind: Any, source: Any) -> dict[str, Any]:
    """Those of `kind`'s parameters that a mapping or an object has."""
    held = source if isinstance(source, Mapping) else vars(source)
    return {name: held[name] for name in declared(kind) if name in held}


def check_fields(frozen: Any) -> None:
    for name, each in declared(frozen).items():
        object.__setattr__(frozen, name, each.check(name, getattr(frozen, name)))


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def name_with_flag(name: str, value: Any) -> str:
    """For a message that both the library and the command line show."""
    return f"{name} ({flag(name)})" if value is True else f"{name} {value} ({flag(name)})"
