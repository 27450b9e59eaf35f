"""The arch l01 = c₁n₁(1 − n₁) + c₂ on which trajectories stay, fitted with honest errors."""

import math
from collections.abc import Iterable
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
MAX_MSE = 0.001  # the paper's rule, in the caption of its Figure S4

_BLOCKS = 16
_SIGNIFICANT = 3  # standard errors
_NARROWEST = 0.05  # in n1. With the rule on the height, it bounds c1 by 80.


@dataclass(frozen=True)
class Arch:
    """A fitted arch. Each `_se` is a standard error, and what could not be had is NaN.

    Attributes:
        found: whether there is an arch. If not, `reason` says why.
        ratio: c₂/c₁.
        rho: the smaller root, (1 − √(1 + 4c₂/c₁))/2, or 0 if that is negative.
        apex: l01 at n₁ = ½.
        mse: the mean squared error of the fit.
        samples: the number of rows after the transient.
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

    Rows count by the steps that they stand for, so the sampling does not bias the fit. Errors
    come from a jackknife over long blocks of consecutive rows, and so respect autocorrelation.

    Args:
        trajectories: one trajectory, several, or a long table with a `run` column.
        transient: the steps to drop from the start of each run. Default: 25 per edge.
        edges: the number of edges, for that default. cvmnet's own tables carry it, so it is
            needed only for a table that was read from a file or built by hand.
    """
    if edges is not None and transient is not None:
        raise InputError("edges only sets the default transient; give one of the two")
    if edges is not None:
        arch = fit_parabola(
            trajectories, TRANSIENT_STEPS_PER_EDGE * whole_number("edges", edges, 1)
        )
    else:
        arch = fit_parabola(trajectories, transient)
    if arch.found:
        warn_about_fit(transient)
    return arch


def warn_about_fit(transient: int | None) -> None:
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
    """`fit_arch` without its warnings about rho."""
    if transient is not None:
        transient = whole_number("transient", transient)
    runs = list(_runs(trajectories))
    parts = [_settled(run, transient) for run in runs]
    if not parts:
        raise InputError("there is no trajectory to fit an arch to")
    x, y, weight = np.concatenate(parts, axis=1)
    if not len(x) and any(run["l01"].iloc[-1] > 0 for run in runs if len(run)):
        return Arch(
            False, reason="unknown, as runs were stopped within their transient; raise max_steps"
        )
    if not len(x) and not any(run["steps"].any() for run in runs):
        return Arch(False, reason="unknown, as every run started at consensus")
    if not len(x):
        return Arch(False, reason="every run ended within its transient")
    if len(x) < 2 * _BLOCKS:
        return Arch(False, samples=len(x), reason=f"only {len(x)} samples follow the transient")
    if np.ptp(x) == 0:  # the slope would be one rounding error over another
        return Arch(False, samples=len(x), reason="the samples show no downward curve: n1 is fixed")

    # One row of moments for all the data, and one for each block left out.
    weight = weight / weight.sum()
    block = ((np.cumsum(weight) - weight / 2) * _BLOCKS).astype(int)
    centre = weight @ x
    terms = (1, x - centre, y, (x - centre) ** 2, (x - centre) * y)
    sums = np.array([np.bincount(block, weight * term) for term in terms])
    sums = sums[:, sums[0] > 0]
    total = sums.sum(axis=1, keepdims=True)
    moments = np.hstack([total, total - sums])
    with np.errstate(all="ignore"):
        mean_x, mean_y, mean_xx, mean_xy = moments[1:] / moments[0]
        c1 = (mean_xy - mean_x * mean_y) / (mean_xx - mean_x**2)
        c2 = mean_y - c1 * (mean_x + centre)
        root = (1 - np.sqrt(np.maximum(1 + 4 * c2 / c1, 0))) / 2
        fits = {"c1": c1, "c2": c2, "ratio": c2 / c1, "rho": root, "apex": c1 / 4 + c2}
        numbers = {name: float(fit[0]) for name, fit in fits.items()}
        numbers |= {f"{name}_se": _jackknife_error(fit[1:]) for name, fit in fits.items()}
        numbers["mse"] = float(weight @ (y - c1[0] * x - c2[0]) ** 2)
    arch = Arch(True, samples=len(x), reason="", **numbers)
    if reason := _objection(arch):
        return replace(arch, found=False, rho=math.nan, rho_se=math.nan, reason=reason)
    return replace(arch, rho=max(arch.rho, 0.0))


def _jackknife_error(left_out: np.ndarray) -> float:
    """Widened by Student's t, so that 1.96 errors give 95%. The few blocks near the arch's ends
    can carry most of the variance, and then count as few degrees of freedom.
    """
    squares = (left_out - left_out.mean()) ** 2
    freedom = np.clip(np.nan_to_num(2 * squares.sum() ** 2 / (squares**2).sum()), 2, _BLOCKS - 1)
    return float(np.sqrt((len(left_out) - 1) * squares.mean()) * stdtrit(freedom, 0.975) / 1.96)


def _objection(arch: Arch) -> str:
    if arch.mse > MAX_MSE:
        return f"no parabola fits: the mean squared error is {arch.mse:.3g}, above {MAX_MSE}"
    if not arch.c1 > _SIGNIFICANT * arch.c1_se or not arch.apex > 0:
        return f"the samples show no downward curve: c1 is {arch.c1:.2g} ± {arch.c1_se:.2g}"
    if (width := 1 - 2 * arch.rho) < max(arch.apex, _NARROWEST):
        return (
            f"n1 spans only {width:.2g} between the roots while l01 falls by {arch.apex:.2g}: a "
            "spike, as when the network shatters and l01 falls at any n1"
        )
    return ""


def _runs(trajectories: pd.DataFrame | Iterable[pd.DataFrame]) -> Iterable[pd.DataFrame]:
    parameters: dict[str, set[object]] = {name: set() for name in (*PARAMETERS, "mean_degree")}
    for table in [trajectories] if isinstance(trajectories, pd.DataFrame) else trajectories:
        if not isinstance(table, pd.DataFrame) or not {"steps", "n1", "l01"} <= set(table):
            raise InputError("a trajectory is a DataFrame with the columns steps, n1 and l01")
        if "n2" in table and table["n2"].any():
            raise InputError("the arch is a curve for two opinions, and these runs have more")
        shares = table[["n1", "l01"]].to_numpy(float)
        if ((shares < 0) | (shares > 1)).any():
            raise InputError("n1 and l01 must be shares from 0 to 1, not counts or percentages")
        for name, seen in parameters.items():
            if name in table:
                seen.update(table[name].dropna().unique())
            if len(seen) > 1:
                raise InputError(f"the trajectories differ in {name}; select one, or use arches()")
        runs = [run for _, run in table.groupby("run", sort=False)] if "run" in table else [table]
        for run in runs:
            run.attrs = table.attrs  # older pandas drops them when it groups
            if not run["steps"].is_monotonic_increasing:
                raise InputError("steps go backwards; give runs as a list or with a run column")
            yield run


def _settled(run: pd.DataFrame, transient: int | None) -> np.ndarray:
    """n₁(1 − n₁), l01 and the steps since the row before, for the rows after the transient."""
    steps, n1, l01 = (run[name].to_numpy(float) for name in ("steps", "n1", "l01"))
    start = TRANSIENT_STEPS_PER_EDGE * edge_count(run) if transient is None else transient
    rows = np.array([n1 * (1 - n1), l01, np.diff(steps, prepend=steps[:1])])
    return rows[:, (steps > start) & (l01 > 0) & (rows[2] > 0)]
