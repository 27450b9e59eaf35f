"""Reading the values of one axis of a sweep, from numbers, lists and text such as 0:1:0.1."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal, DecimalException
from typing import Any

import numpy as np

from cvmnet._common.checks import probability
from cvmnet._common.errors import InputError, InputWarning
from cvmnet._common.warnings import warn
from cvmnet.model._shares import add_up_to_one, opinion_shares, parse_share
from cvmnet.model._variants import VARIANT_DEFAULTS, VARIANTS

Axis = float | str | Iterable[Any]
"""What a user may give for an axis: one value, a list of values, or text."""

MAX_RUNS = 1_000_000

_BOOLEANS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_THOUSANDS_SEPARATOR = re.compile(r"\d,0\d\d\b")
# In an initial share, a slash writes either a fraction (1/3) or the shares of several opinions
# (0.2/0.8, or 0/1). No share is above 1, so a whole number from 2 up after it marks a fraction.
_FRACTION = re.compile(r"\d+ */ *([2-9]|[1-9]\d+)")
_LARGEST_LIKELY_COUNT = 100  # of values on one axis
_MOST_VALUES_SHOWN = 11  # in a message


def axis_values(name: str, axis: Axis) -> list[Any]:
    """The values of an axis. Text is a list, "0.1,0.2", or a range with its stop, "0:1:0.1"."""
    if isinstance(axis, str):
        return _parse_list(name, axis)
    if isinstance(axis, np.ndarray):
        axis = np.atleast_1d(axis)
    items = list(axis) if isinstance(axis, Iterable) else [axis]
    if not items:
        raise InputError(f"{name} needs at least one value")

    values = []
    for item in items:
        if isinstance(item, str):
            values.extend(_parse_list(name, item))
        else:
            values.append(item)
    return values


def rounded(value: float) -> float:
    """Round a parameter, so that 0.1 + 0.2 names the same runs as 0.3."""
    return round(value, 12)


def without_duplicates(values: Iterable[Any]) -> list[Any]:
    """The different values, in the order in which they first occur."""
    return list(dict.fromkeys(values))


def probabilities(name: str, axis: Axis) -> list[float]:
    """The different values of an axis that runs from 0 to 1, such as alpha."""
    values = [probability(name, value) for value in axis_values(name, axis)]
    return without_duplicates(map(rounded, values))


def initial_shares(axis: Axis) -> list[float | str]:
    """The different starts on the axis `initial_share`, as the tables show them.

    A start with two opinions is the share of opinion 1. A start with more is text with all the
    shares, such as "0.2/0.3/0.5".
    """
    values = axis_values("initial_share", axis)
    text = axis if isinstance(axis, str) else ""
    is_range = ":" in text
    if not is_range and _could_be_one_start(values):
        has_fractions = "/" in text
        has_duplicates = len(set(values)) < len(values)
        if has_fractions and has_duplicates:
            values = [tuple(values)]  # Nobody lists a point twice, so 1/3,1/3,1/3 is one start.
        else:
            _warn_of_separate_starts(values)
    return without_duplicates(map(_start_label, values))


def _start_label(start: Any) -> float | str:
    shares = [rounded(share) for share in opinion_shares(start)]
    if len(shares) == 2:
        return shares[1]
    return "/".join(map(str, shares))


def _could_be_one_start(values: list[Any]) -> bool:
    """Whether a `Simulation` would take this list for the shares of its opinions."""
    if len(values) < 2 or any(isinstance(value, Iterable) for value in values):
        return False
    return add_up_to_one([probability("initial_share", value) for value in values])


def _warn_of_separate_starts(values: list[Any]) -> None:
    shares = [f"{float(value):.4g}" for value in values]
    warn(
        f"in a sweep, each of the initial shares {', '.join(shares)} is a point of the grid: a "
        "start with two opinions and this share of opinion 1. For one start with these shares of "
        f"{len(shares)} opinions, write initial_share=[({', '.join(shares)})] "
        f"(--initial-share {'/'.join(shares)})",
        InputWarning,
    )


def _parse_list(name: str, text: str) -> list[Any]:
    if _THOUSANDS_SEPARATOR.search(text):
        raise InputError(f"commas separate the values of {name}, so write 100,000 as 100000")
    values = []
    for item in text.split(","):
        values.extend(_parse_item(name, item.strip()))
    return values


def _parse_item(name: str, text: str) -> list[Any]:
    """The values that the text between two commas stands for."""
    if name in VARIANTS:
        default = VARIANT_DEFAULTS[name]
        if isinstance(default, bool):
            return [_BOOLEANS.get(text.lower(), text)]
        if not isinstance(default, float):
            return [text]  # It is one of several choices, which the parameter checks itself.
    try:
        return _parse_numbers(name, text)
    except InputError:
        raise
    except (ValueError, OverflowError, DecimalException):
        raise InputError(
            f"{name} takes numbers, lists such as 0.1,0.2 and ranges such as 0:1:0.1 "
            f"(start:stop:step), not {text!r}"
        ) from None


def _parse_numbers(name: str, text: str) -> list[Any]:
    if name == "initial_share" and _FRACTION.fullmatch(text):
        return [parse_share(text)]
    if name == "initial_share" and "/" in text:
        return [_parse_shares(text)]
    if ":" in text:
        return _parse_range(name, text)
    return [float(text)]


def _parse_shares(text: str) -> tuple[float, ...]:
    """The shares of several opinions, written as 0.2/0.3/0.5."""
    shares = tuple(float(part) for part in text.split("/"))
    if max(shares) > 1:
        raise InputError(
            f"in the initial share {text!r}, the slashes separate the shares of the opinions, so "
            "they cannot also write fractions. Use decimals, as in 0.333/0.333/0.333"
        )
    return shares


def _parse_range(name: str, text: str) -> list[float]:
    """The values of start:stop:step. Decimal arithmetic lets 0:1:0.1 reach exactly 1."""
    start, stop, step = map(Decimal, text.split(":"))
    if not step.is_finite():
        raise ValueError(step)
    count = math.floor((stop - start) / step) + 1
    _check_range(f"{name} {text!r}", start, stop, step, count)
    return [float(start + index * step) for index in range(count)]


def _check_range(label: str, start: Decimal, stop: Decimal, step: Decimal, count: int) -> None:
    """Catch above all a range whose third number was meant as a count, as for numpy's linspace."""
    span = abs(stop - start)
    if 0 < span < abs(step):
        raise InputError(
            f"the range {label} has a step of {step}, which is larger than its span of {span}. "
            + _range_advice(start, stop, step)
        )
    if not 1 <= count <= MAX_RUNS:
        raise InputError(
            f"{label} gives {max(count, 0):,} values. A range is start:stop:step, and may give "
            f"from 1 to {MAX_RUNS:,} values"
        )
    misses_its_stop = start + (count - 1) * step != stop
    looks_unintended = misses_its_stop or count > _LARGEST_LIKELY_COUNT
    if looks_unintended and _could_be_a_count(step) and step <= _LARGEST_LIKELY_COUNT:
        warn(
            f"the range {label} gives {count:,} values, {step} apart. "
            + _range_advice(start, stop, step),
            InputWarning,
        )


def _could_be_a_count(number: Decimal) -> bool:
    return 2 <= number <= MAX_RUNS and number == int(number)


def _range_advice(start: Decimal, stop: Decimal, third_number: Decimal) -> str:
    """Say how to write the range that the user probably meant."""
    rule = "A range is start:stop:step, not start:stop:count as for linspace."
    if not _could_be_a_count(third_number):
        return f"{rule} Give a smaller step, or list the values, as in {start},{stop}"

    count = int(third_number)
    step = (stop - start) / (count - 1)
    spellings = []
    step_has_few_digits = float(f"{step:.6g}") == float(step)
    if step_has_few_digits:
        spellings.append(f"{start}:{stop}:{step.normalize():f}")
    if count <= _MOST_VALUES_SHOWN:
        values = [float(start + index * step) for index in range(count)]
        spellings.append(",".join(f"{value:.6g}" for value in values))
    if not spellings:
        spellings.append(f"a range with a step near {float(step):.2g}")
    return f"{rule} For {count} values from {start} to {stop}, write {' or '.join(spellings)}"
