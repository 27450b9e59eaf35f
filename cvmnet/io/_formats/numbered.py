"""What Pajek, Matrix Market and LEDA share: lines of numbers, with nodes counted from 1."""

import io
import warnings
from typing import Any

import numpy as np

from cvmnet._common.errors import InputError
from cvmnet.io._messages import quote
from cvmnet.io._tables.fields import are_numbers


def read_numbers(text: str, column_count: int, first_line: int) -> np.ndarray:
    """Return the first columns of lines of numbers. Both % and # start a comment."""
    text = text.replace("#", "%").replace(",", " ")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # numpy warns if there are no lines
            stream = io.BytesIO(text.encode())
            return np.loadtxt(stream, comments="%", usecols=range(column_count), ndmin=2)
    except ValueError:
        raise _bad_line_error(text, column_count, first_line) from None


def _bad_line_error(text: str, column_count: int, first_line: int) -> InputError:
    for line_number, line in enumerate(text.split("\n"), first_line):
        fields = line.partition("%")[0].split()[:column_count]
        if fields and (len(fields) < column_count or not are_numbers(fields)):
            return InputError(
                f"line {line_number}, {quote(line)}, does not start with {column_count} numbers; "
                "correct it"
            )
    return InputError(f"the lines from {first_line} on are not all numbers; correct them")


def to_node_indices(ends: np.ndarray, sizes: Any) -> np.ndarray:
    """Turn node numbers from 1 into indices from 0.

    `sizes` is the number of nodes, or a pair of numbers for the rows and the columns of a matrix.
    """
    is_valid = ((ends >= 1) & (ends <= sizes) & (ends == np.floor(ends))).all(axis=1)
    if not is_valid.all():
        source, target = ends[~is_valid][0]
        raise InputError(
            f"the edge {source:.15g} {target:.15g} lies outside the declared nodes, which are "
            f"numbered from 1 to {np.max(sizes):,}; correct the edge or the declared size"
        )
    return ends.astype(np.int64) - 1
