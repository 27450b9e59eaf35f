"""How a job of `cvmnet check` reports that its answer is wrong, or that its part is absent."""

from typing import Any

from cvmnet._common.errors import CvmnetError

_MAX_VALUE_LENGTH = 80  # characters of a value in a message


class NotInstalledError(Exception):
    """An optional part is not installed, which does not count as a failure."""


def expect(actual: Any, expected: Any) -> None:
    """Fail the check unless these values or arrays are equal. Floats need only be close."""
    if not _are_equal(actual, expected):
        actual_text = str(actual)[:_MAX_VALUE_LENGTH]
        expected_text = str(expected)[:_MAX_VALUE_LENGTH]
        raise CvmnetError(f"it gave {actual_text} in place of {expected_text}")


def _are_equal(actual: Any, expected: Any) -> bool:
    import numpy as np  # only here, so that a broken numpy is reported as a failed check

    if np.shape(actual) != np.shape(expected):
        return False
    if np.asarray(expected).dtype.kind == "f":
        return np.allclose(actual, expected)
    return np.array_equal(actual, expected)
