"""What Pajek and Matrix Market share: lines of numbers, with nodes counted from 1."""

import io
import warnings
from typing import Any

import numpy as np

from cvmnet._common.errors import InputError
from cvmnet.io._messages import shown
from cvmnet.io._tables.fields import numeric


def numbers(text: str, columns: int, first_line: int) -> np.ndarray:
    """The first columns of lines of numbers, among which lines with % or # are comments."""
    text = text.replace("#", "%").replace(",", " ")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # that there are no lines
            lines = io.BytesIO(text.encode())
            return np.loadtxt(lines, comments="%", usecols=range(columns), ndmin=2)
    except ValueError:
        for number, line in enumerate(text.split("\n"), first_line):
            fields = line.partition("%")[0].split()[:columns]
            if fields and (len(fields) < columns or not numeric(fields)):
                raise InputError(
                    f"line {number}, {shown(line)}, does not start with {columns} numbers; mend it"
                ) from None
        raise InputError(f"the lines from {first_line} on are not all numbers; mend them") from None


def node_numbers(ends: np.ndarray, sizes: Any) -> np.ndarray:
    """From numbers that start at 1."""
    wrong = ~((ends >= 1) & (ends <= sizes) & (ends == np.floor(ends))).all(axis=1)
    if wrong.any():
        first, second = ends[wrong][0]
        raise InputError(
            f"the edge {first:.15g} {second:.15g} lies outside the declared nodes, which are "
            f"numbered from 1 to {np.max(sizes):,}; mend the edge or the declared size"
        )
    return ends.astype(np.int64) - 1
