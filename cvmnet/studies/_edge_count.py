"""The number of edges behind a trajectory, which sets the default length of its transient."""

import math
from fractions import Fraction

import numpy as np
import pandas as pd

from cvmnet._common.errors import InputError, InputWarning
from cvmnet._common.warnings import warn

# The digits of a float cannot reveal a larger denominator.
_MOST_EDGES = 50_000_000
# So many different values of l01 are searched for a common denominator.
_FEWEST_VALUES, _MOST_VALUES = 9, 24
_CLOCK_TOLERANCE = 0.05
_HOW_TO_GIVE = "Give edges=, or give transient= in steps"


def edge_count(run: pd.DataFrame) -> float:
    """The number that came with the trajectory, or else the number that its values show.

    Raises:
        InputError: if l01 may have been rounded, so that its digits say nothing about the edges.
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
    if denominator and not _could_come_from_rounding(denominator):
        # It is only a divisor of the edges if, say, every count of discordant edges was even.
        if "time" in run and _estimate_from_clocks(run) > 1.5 * denominator:
            raise InputError(f"the trajectory does not show its number of edges. {_HOW_TO_GIVE}")
        return denominator
    if "time" not in run:
        raise InputError(
            "a trajectory without a time column needs its transient, because its number of edges "
            f"is unknown. {_HOW_TO_GIVE}"
        )
    estimate = _estimate_from_clocks(run)
    if denominator is None:
        if math.isfinite(estimate):
            warn(
                "the trajectory does not say how many edges its network had, so the transient "
                f"rests on an estimate from its steps and time, which holds for link updates only. "
                f"{_HOW_TO_GIVE}",
                InputWarning,
            )
        return estimate
    if math.isclose(denominator, estimate, rel_tol=_CLOCK_TOLERANCE):
        return denominator
    raise InputError(
        "the trajectory does not say how many edges its network had, and its l01 looks rounded, "
        f"so the default transient of 25 steps per edge is unknown. {_HOW_TO_GIVE}"
    )


def _common_denominator(l01: pd.Series) -> int | None:
    """l01 is a whole number of edges divided by the number of all edges."""
    values = l01.dropna().drop_duplicates().head(_MOST_VALUES).tolist()
    if len(values) < _FEWEST_VALUES:
        return None
    fractions = [Fraction(value).limit_denominator(_MOST_EDGES) for value in values]
    if [float(fraction) for fraction in fractions] != values:
        return None
    denominator = math.lcm(*(fraction.denominator for fraction in fractions))
    return denominator if denominator <= _MOST_EDGES else None


def _could_come_from_rounding(denominator: int) -> bool:
    """Rounding to decimal digits gives a power of 10, and rounding to float32 a power of 2."""
    return any(base ** round(math.log(denominator, base)) == denominator for base in (10, 2))


def _estimate_from_clocks(run: pd.DataFrame) -> float:
    """Under link updates, a step takes the time 1 / (2 × l01 × edges)."""
    steps, time, l01 = (run[name].to_numpy(float) for name in ("steps", "time", "l01"))
    steps_per_edge = np.diff(time) * (l01[1:] + l01[:-1])
    moving = steps_per_edge > 0
    if not moving.any():
        return math.inf
    return float(np.median(np.diff(steps)[moving] / steps_per_edge[moving]))
