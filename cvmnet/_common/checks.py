"""Checks of single parameters, with messages that name the parameter."""

import math
import re
from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any

from cvmnet._common.errors import InputError

MAX_OPINIONS = 256  # the engines of a Model store an opinion in one byte
MAX_RULE_OPINIONS = 10_000_000  # each has a count in memory; as in rules/cpp/net.hh

_UNIT_PREFIXES = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12}


def probability(name: str, value: Any) -> float:
    if not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise InputError(f"{name} must be a number from 0 to 1, not {value!r}")
    return abs(float(value))  # -0.0 would print, and seed a sweep, differently from 0.0


def positive(name: str, value: Any) -> float:
    if not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise InputError(f"{name} must be a positive number, not {value!r}")
    return float(value)


def whole_number(name: str, value: Any, minimum: int = 0) -> int:
    """Accept floats that are whole, because people write 1e8."""
    whole = isinstance(value, Integral) or (isinstance(value, Real) and float(value).is_integer())
    if not whole or value < minimum:
        raise InputError(f"{name} must be a whole number, {minimum} or more, not {value!r}")
    return int(value)


def byte_count(name: str, value: Any) -> int:
    """A number of bytes, or text such as 500MB."""
    if not isinstance(value, str):
        return whole_number(name, value, 1)
    match = re.fullmatch(r"(\d+\.?\d*(?:e\d\d?)?) *([kmgt]?)b?", value.strip().lower())
    if match is None:
        raise InputError(f"{name} must be a size such as 500MB or 2GB, not {value!r}")
    number, prefix = match.groups()
    return whole_number(name, round(float(number) * _UNIT_PREFIXES[prefix]), 1)


def yes_or_no(name: str, value: Any) -> bool:
    if isinstance(value, str) or value not in (0, 1):
        raise InputError(f"{name} must be true or false, not {value!r}")
    return bool(value)


def one_of(name: str, value: Any, choices: Iterable[str]) -> None:
    known = list(choices)
    if value not in known:
        raise InputError(f"{name} must be one of {', '.join(known)}, not {value!r}")
