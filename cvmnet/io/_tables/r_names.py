"""The names that R gives to the rows and columns of a matrix."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np

_RESERVED = {"if", "else", "repeat", "while", "function", "for", "in", "next", "break"}
_RESERVED |= {"TRUE", "FALSE", "NULL", "Inf", "NaN", "NA"}


def _made_valid(names: list[str]) -> list[str]:
    """As make.names(unique=TRUE) does to the columns of a data frame, but not to its rows."""
    valid, seen = [], Counter[str]()
    for name in names:
        name = re.sub(r"[^\w.]", ".", name if re.match(r"[^\W\d_]|\.(?!\d)", name) else "X" + name)
        name += "." * (name in _RESERVED)
        valid.append(f"{name}.{seen[name]}" if seen[name] else name)
        seen[name] += 1
    return valid


def same_nodes(rows: Iterable[Any], columns: Iterable[Any]) -> np.ndarray | None:
    """The row that each column stands for, if their names show that they are the same nodes."""
    down, across = list(map(str, rows)), list(map(str, columns))
    if down == across:
        return np.arange(len(down))
    if len(down) != len(across):
        return None
    valid = _made_valid(down)
    for names in (down, valid):
        place = {name: row for row, name in enumerate(names)}
        if len(place) == len(across) and place.keys() == set(across):
            return np.array([place[name] for name in across])
    # Another locale rewrites some letters in another way.
    alike = sum(
        column in (row, name) for column, row, name in zip(across, down, valid, strict=True)
    )
    rest = set(across).difference(a for a, b in zip(across, valid, strict=True) if a == b)
    return np.arange(len(down)) if alike > len(down) / 2 and rest.isdisjoint(valid) else None


def is_counter(names: Iterable[Any]) -> bool:
    """Whether they are made up, as 1, 2, … and V1, V2, … are."""
    found = [re.fullmatch(r"(?:[VX]|\.\.\.|\[,?)?([0-9]{1,9})(?:,?\])?", str(x)) for x in names]
    numbers = [int(match[1]) for match in found if match]
    return numbers in (list(range(len(found))), list(range(1, len(found) + 1)))
