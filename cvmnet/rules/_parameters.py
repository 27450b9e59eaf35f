"""A rule's parameters in text and in tables."""

from collections.abc import Iterable
from itertools import dropwhile, takewhile
from typing import Any

from cvmnet._common.errors import InputError
from cvmnet.rules._checks import RESERVED_NAMES
from cvmnet.rules._rule import Rule

_TRUTH = {"true": True, "yes": True, "false": False, "no": False}


def parse_value(rule: Rule, name: str, text: str) -> Any:
    """One value of a parameter, as it is written on a command line."""
    default = rule.defaults.get(name)
    if isinstance(default, str):
        return text
    if text.lower() in _TRUTH:
        return _TRUTH[text.lower()]
    try:
        number = float(text)
    except ValueError:
        if default is None:  # the rule says whether it has this parameter
            return text
        raise InputError(f"{name} takes one number here, not {text!r}") from None
    is_whole = number.is_integer() and (isinstance(default, int) or text.lstrip("-").isdecimal())
    return int(number) if is_whole else number


def rule_parameter_names(names: Iterable[str]) -> list[str]:
    """A rule's parameters among the keys of a record or the columns of a table.

    cvmnet always puts them right after the key "rule", and follows them with a key of its own.
    In a sweep, the number of opinions counts as one of them.
    """
    after_rule = list(dropwhile(lambda name: name != "rule", names))[1:]
    return list(takewhile(lambda name: name not in RESERVED_NAMES - {"opinions"}, after_rule))
