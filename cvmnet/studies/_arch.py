"""Fitting the arch l01 = c₁n₁(1 − n₁) + c₂, the parabola on which trajectories settle."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from cvmnet._common.checks import whole_number
from cvmnet._common.errors import InputError, InterpretationWarning
from cvmnet._common.warnings import warn
from cvmnet.model._variants import PARAMETERS
from cvmnet.studies._edge_count import edge_count

TRANSIENT_STEPS_PER_EDGE = 25
MAX_MSE = 0.001  # This is the paper's rule, from the caption of its Figure S4.

_JACKKNIFE_BLOCKS = 16
_MIN_SAMPLES = 2 * _JACKKNIFE_BLOCKS
_MIN_STANDARD_ERRORS = 3  # by which c1 must be above 0
_MIN_WIDTH = 0.05  # in n1. An arch must also be wider than it is high, so c1 is at most 80.
_Z95 = 1.96


@dataclass(frozen=True)
class Arch:
    """A fitted arch. Each `_se` is a standard error, and a value that is not known is NaN.

    Attributes:
        found: whether there is an arch.
        c1, c2: the coefficients in l01 = c₁n₁(1 − n₁) + c₂.
        ratio: c₂/c₁.
        rho: the smaller root, (1 − √(1 + 4c₂/c₁))/2, or 0 if that is negative.
        apex: l01 at n₁ = ½.
        mse: the mean squared error of the fit.
        samples: the number of rows after the transient.
        reason: why no arch was found. It is empty if one was.
    """

    found: bool
    c1: float = math.nan
    c1_se: float = math.nan
    c2: float = math.nan
    c2_se: float = math.nan
    ratio: float = math.nan
    ratio_se: float = math.nan
    rho: float = math.nan
    rho_se: float = math.nan
    apex: float = math.nan
    apex_se: float = math.nan
    mse: float = math.nan
    samples: int = 0
    reason: str = ""


def fit_arch(
    trajectories: pd.DataFrame | Iterable[pd.DataFrame],
    *,
    transient: int | None = None,
    edges: int | None = None,
) -> Arch:
    """Fit l01 = c₁n₁(1 − n₁) + c₂ to trajectories of one α and γ.

    Each row is weighted by the steps that it stands for, so uneven sampling does not bias the fit.
    The errors come from a jackknife over long blocks of consecutive rows, so they allow for
    autocorrelation.

    Args:
        trajectories: one trajectory, a list of them, or a long table with a `run` column.
        transient: the steps to drop from the start of each run. Default: 25 per edge.
        edges: the number of edges, for that default. cvmnet's own tables carry it, so it is
            needed only for a table that was read from a file or built by hand.

    Returns:
        The fit. If there is no arch, its `found` is false and its `reason` says why.

    Example:
        >>> import cvmnet
        >>> graph = cvmnet.erdos_renyi(2000, seed=1)
        >>> result = cvmnet.Simulation(graph, cvmnet.Model(alpha=0.4), seed=1).run()
        >>> arch = cvmnet.studies.fit_arch(result.trajectory)
        >>> arch.found, round(arch.rho, 1)
        (True, 0.1)
    """
    if edges is not None and transient is not None:
        raise InputError("edges only sets the default transient, so give only one of the two")
    steps_to_drop = transient
    if edges is not None:
        steps_to_drop = TRANSIENT_STEPS_PER_EDGE * whole_number("edges", edges, 1)
    arch = fit_parabola(trajectories, steps_to_drop)
    if arch.found:
        warn_about_fit(transient)
    return arch


def warn_about_fit(transient: int | None) -> None:
    """Warn of how a fitted arch can mislead. `transient` is the user's choice, if there was one."""
    warn(
        "this rho is the parabola's root, not a value at which a run ended. Runs of the paper's "
        "model end up to 0.015 from it, which rho_se does not cover, and a variant's runs may end "
        "far from it, or never",
        InterpretationWarning,
    )
    if transient is not None:
        warn(
            "with too short a transient (--transient), the first fall of l01 is fitted as an "
            "arch, above all near gamma 1. Look at the trajectories",
            InterpretationWarning,
        )


def fit_parabola(
    trajectories: pd.DataFrame | Iterable[pd.DataFrame], transient: int | None = None
) -> Arch:
    """Do the work of `fit_arch`, without its warnings."""
    if transient is not None:
        transient = whole_number("transient", transient)
    runs = list(_split_into_runs(trajectories))
    if not runs:
        raise InputError("there is no trajectory to fit an arch to")

    # With x = n₁(1 − n₁), the arch is the straight line l01 = c₁x + c₂.
    samples = [_samples_after_transient(run, transient) for run in runs]
    x, l01, steps = np.concatenate(samples, axis=1)
    count = len(x)
    if count == 0:
        return Arch(False, reason=_why_no_samples(runs))
    if count < _MIN_SAMPLES:
        return Arch(False, samples=count, reason=f"only {count} samples follow the transient")
    if np.ptp(x) == 0:  # The slope would be one rounding error divided by another.
        return Arch(False, samples=count, reason="the samples show no downward curve: n1 is fixed")

    with np.errstate(all="ignore"):  # A flat line gives NaN, which `_why_not_an_arch` rejects.
        numbers = _fit_with_errors(x, l01, weights=steps / steps.sum())
    arch = Arch(True, samples=count, reason="", **numbers)
    reason = _why_not_an_arch(arch)
    if reason is not None:
        return replace(arch, found=False, rho=math.nan, rho_se=math.nan, reason=reason)
    return replace(arch, rho=max(arch.rho, 0.0))


def _fit_with_errors(x: np.ndarray, y: np.ndarray, weights: np.ndarray) -> dict[str, float]:
    """The numbers of an `Arch`, from the line through these points."""
    c1, c2 = _jackknife_lines(x, y, weights)
    estimates = {
        "c1": c1,
        "c2": c2,
        "ratio": c2 / c1,
        "rho": (1 - np.sqrt(np.maximum(1 + 4 * c2 / c1, 0))) / 2,
        "apex": c1 / 4 + c2,
    }
    numbers = {}
    for name, values in estimates.items():
        numbers[name] = float(values[0])
        numbers[f"{name}_se"] = _jackknife_error(values[1:])
    residuals = y - c1[0] * x - c2[0]
    numbers["mse"] = float(weights @ residuals**2)
    return numbers


def _jackknife_lines(
    x: np.ndarray, y: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The slopes and intercepts of weighted least-squares lines.

    The first line is fitted to all points. Each of the others leaves out one block of consecutive
    points. The blocks have about equal weight, and the weights add up to 1.
    """
    block_of_point = ((np.cumsum(weights) - weights / 2) * _JACKKNIFE_BLOCKS).astype(int)
    x_centre = weights @ x
    dx = x - x_centre  # Centring avoids a loss of digits in the variance.

    # These arrays have a row for each term, and a column for each block or each line.
    terms = (1, dx, y, dx**2, dx * y)
    block_sums = np.array([np.bincount(block_of_point, weights * term) for term in terms])
    block_sums = block_sums[:, block_sums[0] > 0]  # One heavy point can leave a block empty.
    total_sums = block_sums.sum(axis=1, keepdims=True)
    sums = np.hstack([total_sums, total_sums - block_sums])

    mean_dx, mean_y, mean_dx_squared, mean_dx_y = sums[1:] / sums[0]
    slopes = (mean_dx_y - mean_dx * mean_y) / (mean_dx_squared - mean_dx**2)
    intercepts = mean_y - slopes * (mean_dx + x_centre)
    return slopes, intercepts


def _jackknife_error(estimates: np.ndarray) -> float:
    """The standard error from the estimates that each leave out one block.

    It is widened by Student's t, so that ±1.96 errors cover 95%. A few blocks near the arch's ends
    can carry most of the variance, so the degrees of freedom are estimated from the blocks' shares.
    """
    squares = (estimates - estimates.mean()) ** 2
    error = np.sqrt((len(estimates) - 1) * squares.mean())
    degrees_of_freedom = np.nan_to_num(2 * squares.sum() ** 2 / (squares**2).sum())
    degrees_of_freedom = np.clip(degrees_of_freedom, 2, _JACKKNIFE_BLOCKS - 1)
    return float(error * stdtrit(degrees_of_freedom, 0.975) / _Z95)


def _why_no_samples(runs: list[pd.DataFrame]) -> str:
    final_l01 = [run["l01"].iloc[-1] for run in runs if len(run)]
    if any(value > 0 for value in final_l01):
        return "unknown, as runs were stopped within their transient; raise max_steps"
    if not any(run["steps"].any() for run in runs):
        return "unknown, as every run started at consensus"
    return "every run ended within its transient"


def _why_not_an_arch(arch: Arch) -> str | None:
    """The reason to reject a fitted parabola, or None if it is an arch."""
    if arch.mse > MAX_MSE:
        return f"no parabola fits: the mean squared error is {arch.mse:.3g}, above {MAX_MSE}"
    curves_downward = arch.c1 > _MIN_STANDARD_ERRORS * arch.c1_se and arch.apex > 0
    if not curves_downward:
        return f"the samples show no downward curve: c1 is {arch.c1:.2g} ± {arch.c1_se:.2g}"
    width = 1 - 2 * arch.rho
    if width < max(arch.apex, _MIN_WIDTH):
        return (
            f"n1 spans only {width:.2g} between the roots while l01 falls by {arch.apex:.2g}: a "
            "spike, as when the network shatters and l01 falls at any n1"
        )
    return None


def _split_into_runs(
    trajectories: pd.DataFrame | Iterable[pd.DataFrame],
) -> Iterator[pd.DataFrame]:
    """The checked trajectory of each run."""
    tables = [trajectories] if isinstance(trajectories, pd.DataFrame) else trajectories
    values_seen: dict[str, set[object]] = {name: set() for name in (*PARAMETERS, "mean_degree")}
    for table in tables:
        _check_columns(table)
        for name, values in values_seen.items():
            if name in table:
                values.update(table[name].dropna().unique())
            if len(values) > 1:
                raise InputError(
                    f"the trajectories differ in {name}. Select one value, or use Sweep.arches()"
                )

        runs = [table]
        if "run" in table:
            runs = [run for _, run in table.groupby("run", sort=False)]
        for run in runs:
            run.attrs = table.attrs  # Older versions of pandas drop them in groupby.
            if not run["steps"].is_monotonic_increasing:
                raise InputError(
                    "the steps go backwards. Give several runs as a list, or with a run column"
                )
            yield run


def _check_columns(table: pd.DataFrame) -> None:
    if not isinstance(table, pd.DataFrame) or not {"steps", "n1", "l01"} <= set(table):
        raise InputError("a trajectory is a DataFrame with the columns steps, n1 and l01")
    if "n2" in table and table["n2"].any():
        raise InputError("the arch is a curve for two opinions, and these runs have more")
    shares = table[["n1", "l01"]].to_numpy(float)
    if ((shares < 0) | (shares > 1)).any():
        raise InputError("n1 and l01 must be shares from 0 to 1, not counts or percentages")


def _samples_after_transient(run: pd.DataFrame, transient: int | None) -> np.ndarray:
    """Three rows: n₁(1 − n₁), l01 and the steps since the previous sample, until consensus."""
    steps = run["steps"].to_numpy(float)
    n1 = run["n1"].to_numpy(float)
    l01 = run["l01"].to_numpy(float)
    steps_since_previous = np.diff(steps, prepend=steps[:1])

    start = TRANSIENT_STEPS_PER_EDGE * edge_count(run) if transient is None else transient
    is_on_arch = (steps > start) & (l01 > 0) & (steps_since_previous > 0)
    return np.array([n1 * (1 - n1), l01, steps_since_previous])[:, is_on_arch]
