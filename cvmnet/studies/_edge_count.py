"""Finding the number of edges behind a trajectory, which sets the default length of its transient.

cvmnet's own tables carry that number. For a table from a file, there are two clues. Each value of
l01 is a whole number divided by the number of edges, unless it has been rounded. And the number of
edges also fixes how fast the time grows with the steps.
"""

import math
from fractions import Fraction

import numpy as np
import pandas as pd

from cvmnet._common.errors import InputError, InputWarning
from cvmnet._common.warnings import warn

_MAX_DENOMINATOR = 50_000_000  # The digits of a float cannot reveal a larger one.
# The search for a common denominator uses so many different values of l01.
_MIN_VALUES = 9
_MAX_VALUES = 24
_CLOCK_TOLERANCE = 0.05  # the relative error that we allow the estimate from steps and time
_ADVICE = "Give edges=, or give transient= in steps"


def edge_count(run: pd.DataFrame) -> float:
    """The number of edges that came with the trajectory, or else the number that its values show.

    Raises:
        InputError: if the trajectory does not reveal it.
    """
    if "edges" in run and run["edges"].notna().any():
        return float(run["edges"].dropna().iloc[0])
    if "edges" in run.attrs:
        return float(run.attrs["edges"])
    if "nodes" in run and "mean_degree" in run and len(run):
        return round(float(run["nodes"].max() * run["mean_degree"].max()) / 2)
    return _infer_edge_count(run)


def _infer_edge_count(run: pd.DataFrame) -> float:
    denominator = _common_denominator(run["l01"])
    if denominator is not None and not _could_come_from_rounding(denominator):
        # If every count of discordant edges was even, say, the edges are twice the denominator.
        if "time" in run and _estimate_from_clocks(run) > 1.5 * denominator:
            raise InputError(f"the trajectory does not show its number of edges. {_ADVICE}")
        return denominator

    if "time" not in run:
        raise InputError(
            "a trajectory without a time column needs its transient, because its number of edges "
            f"is unknown. {_ADVICE}"
        )
    estimate = _estimate_from_clocks(run)
    if denominator is None:
        if math.isfinite(estimate):
            warn(
                "the trajectory does not say how many edges its network had, so the transient "
                "rests on an estimate from its steps and time, which holds for link updates only. "
                f"{_ADVICE}",
                InputWarning,
            )
        return estimate

    # A round denominator, such as 1000, is the number of edges only if the clocks agree with it.
    if math.isclose(denominator, estimate, rel_tol=_CLOCK_TOLERANCE):
        return denominator
    raise InputError(
        "the trajectory does not say how many edges its network had, and its l01 looks rounded, "
        f"so the default transient of 25 steps per edge is unknown. {_ADVICE}"
    )


def _common_denominator(l01: pd.Series) -> int | None:
    """The least number that turns the values of l01 into whole numbers, if that can be told."""
    values = l01.dropna().drop_duplicates().head(_MAX_VALUES).tolist()
    if len(values) < _MIN_VALUES:
        return None
    fractions = [Fraction(value).limit_denominator(_MAX_DENOMINATOR) for value in values]
    if [float(fraction) for fraction in fractions] != values:
        return None
    denominator = math.lcm(*(fraction.denominator for fraction in fractions))
    return denominator if denominator <= _MAX_DENOMINATOR else None


def _could_come_from_rounding(denominator: int) -> bool:
    """Rounding to decimal digits gives a power of 10, and rounding to float32 a power of 2."""
    return _is_power_of(10, denominator) or _is_power_of(2, denominator)


def _is_power_of(base: int, number: int) -> bool:
    exponent = round(math.log(number, base))
    return base**exponent == number


def _estimate_from_clocks(run: pd.DataFrame) -> float:
    """Estimate the edges from the rule that a link update takes the time 1 / (2 × l01 × edges).

    The result is infinite if the time never advances.
    """
    steps = np.diff(run["steps"].to_numpy(float))
    durations = np.diff(run["time"].to_numpy(float))
    l01 = run["l01"].to_numpy(float)
    twice_mean_l01 = l01[1:] + l01[:-1]

    steps_per_edge = durations * twice_mean_l01
    is_usable = steps_per_edge > 0
    if not is_usable.any():
        return math.inf
    return float(np.median(steps[is_usable] / steps_per_edge[is_usable]))
