"""The values of one parameter of a sweep, from numbers, lists and text such as 0:1:0.1."""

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

MAX_RUNS = 1_000_000

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
# 0/1 and 1/0 are the shares of two opinions. A denominator above 1 cannot be a share.
_FRACTION = re.compile(r"\d+ */ *([2-9]|[1-9]\d+)")
_LARGEST_LIKELY_COUNT = 100
_MOST_VALUES_SHOWN = 11


def axis(name: str, given: Axis) -> list[Any]:
    """Values from a number, a list, or text such as "0.1,0.2" and "0:1:0.1", stop included."""
    if isinstance(given, str):
        if re.search(r"\d,0\d\d\b", given):
            raise InputError(f"commas separate the values of {name}; write 100,000 as 100000")
        return [value for part in given.split(",") for value in _parse(name, part.strip())]
    if isinstance(given, np.ndarray):
        given = np.atleast_1d(given)
    items = list(given) if isinstance(given, Iterable) else [given]
    if not items:
        raise InputError(f"{name} needs at least one value")
    return [v for item in items for v in (axis(name, item) if isinstance(item, str) else [item])]


def tidy(value: float) -> float:
    """Rounded, so that 0.1 + 0.2 names the same runs as 0.3."""
    return round(value, 12)


def probabilities(name: str, given: Axis) -> list[float]:
    return list(dict.fromkeys(tidy(probability(name, value)) for value in axis(name, given)))


def starts(initial_share: Axis) -> list[float | str]:
    """The share of opinion 1, or for more than two opinions all shares, as "0.2/0.3/0.5"."""
    values = axis("initial_share", initial_share)
    is_text = isinstance(initial_share, str)
    is_range = is_text and ":" in str(initial_share)
    if not is_range and _could_be_one_start(values):
        has_fractions = is_text and "/" in str(initial_share)
        if has_fractions and len(set(values)) < len(values):
            values = [tuple(values)]  # nobody lists a point twice, so 1/3,1/3,1/3 is one start
        else:
            _warn_of_separate_starts(values)

    found: list[float | str] = []
    for value in values:
        shares = [tidy(share) for share in opinion_shares(value)]
        found.append(shares[1] if len(shares) == 2 else "/".join(map(str, shares)))
    return list(dict.fromkeys(found))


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


def _parse(name: str, text: str) -> list[Any]:
    """The values that one piece of text stands for. It has no commas."""
    if name in VARIANTS and isinstance(VARIANT_DEFAULTS[name], bool):
        return [_TRUTH.get(text.lower(), text)]
    if name in VARIANTS and not isinstance(VARIANT_DEFAULTS[name], float):
        return [text]
    try:
        if name == "initial_share" and _FRACTION.fullmatch(text):
            return [parse_share(text)]
        if name == "initial_share" and "/" in text:
            return [_parse_start(text)]
        if ":" not in text:
            return [float(text)]
        start, stop, step = map(Decimal, text.split(":"))
        count = math.floor((stop - start) / step) + 1
        if not step.is_finite():
            raise ValueError(step)
    except InputError:
        raise
    except (ValueError, OverflowError, DecimalException):
        raise InputError(
            f"{name} takes numbers, lists such as 0.1,0.2 and ranges such as 0:1:0.1 "
            f"(start:stop:step), not {text!r}"
        ) from None
    _check_range(f"{name} {text!r}", start, stop, step, count)
    return [float(start + index * step) for index in range(count)]


def _parse_start(text: str) -> tuple[float, ...]:
    """The shares of several opinions, written as 0.2/0.3/0.5."""
    shares = tuple(float(part) for part in text.split("/"))
    if max(shares) > 1:
        raise InputError(
            f"in the initial share {text!r}, the slashes separate the shares of the opinions, so "
            "they cannot also write fractions. Use decimals, as in 0.333/0.333/0.333"
        )
    return shares


def _check_range(quoted: str, start: Decimal, stop: Decimal, step: Decimal, count: int) -> None:
    """Catch above all a range whose third number was meant as a count, as for numpy's linspace."""
    span = abs(stop - start)
    if 0 < span < abs(step):
        raise InputError(
            f"the range {quoted} has a step of {step}, which is larger than its span of {span}. "
            + _how_to_write(start, stop, step)
        )
    if not 1 <= count <= MAX_RUNS:
        raise InputError(
            f"{quoted} gives {max(count, 0):,} values; a range is start:stop:step and may "
            f"give 1 to {MAX_RUNS:,}"
        )
    misses_its_stop = start + (count - 1) * step != stop
    is_odd = misses_its_stop or count > _LARGEST_LIKELY_COUNT
    if is_odd and _could_be_a_count(step) and step <= _LARGEST_LIKELY_COUNT:
        warn(
            f"the range {quoted} gives {count:,} values, {step} apart. "
            + _how_to_write(start, stop, step),
            InputWarning,
        )


def _could_be_a_count(number: Decimal) -> bool:
    return 2 <= number <= MAX_RUNS and number == int(number)


def _how_to_write(start: Decimal, stop: Decimal, third: Decimal) -> str:
    rule = "A range is start:stop:step, not start:stop:count as for linspace."
    if not _could_be_a_count(third):
        return f"{rule} Give a smaller step, or list the values, as in {start},{stop}"

    count = int(third)
    step = (stop - start) / (count - 1)
    spellings = []
    if float(f"{step:.6g}") == float(step):
        spellings.append(f"{start}:{stop}:{step.normalize():f}")
    if count <= _MOST_VALUES_SHOWN:
        spellings.append(",".join(f"{float(start + i * step):.6g}" for i in range(count)))
    if not spellings:
        spellings.append(f"a range with a step near {float(step):.2g}")
    return f"{rule} For {count} values from {start} to {stop}, write {' or '.join(spellings)}"
