"""Fits the constants of the paper to new runs. Standard errors are taken across the points."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import least_squares, minimize_scalar

from cvmnet_analyses._data import points_with_arch

_MIN_ROWS_FOR_TWO_CONSTANTS = 4  # the jackknife leaves one out, and a fit needs one to spare


class Estimate(NamedTuple):
    """A value with its standard error."""

    value: float
    error: float


def mean(values: pd.Series) -> Estimate:
    """Return the mean and its standard error."""
    return Estimate(float(values.mean()), float(values.sem()))


def jackknife(
    statistic: Callable[[pd.DataFrame], float], rows: pd.DataFrame, min_rows: int = 2
) -> Estimate:
    """Return a statistic of the rows, with the standard error from leaving out one at a time.

    Both are NaN if there are fewer than `min_rows` rows.
    """
    count = len(rows)
    if count < min_rows:
        return Estimate(np.nan, np.nan)
    positions = np.arange(count)
    leave_one_out = [statistic(rows.iloc[positions != omitted]) for omitted in positions]
    error = np.sqrt((count - 1) * np.var(leave_one_out))
    return Estimate(float(statistic(rows)), float(error))


def slope(rows: pd.DataFrame, x: str, y: str) -> Estimate:
    """Return the slope of the least-squares line of the column `y` against the column `x`."""
    rows = rows.dropna(subset=[x, y])
    return jackknife(lambda sample: np.polyfit(sample[x], sample[y], 1)[0], rows, min_rows=3)


def rescaled_alpha(rows: pd.DataFrame, rate: float) -> np.ndarray:
    """Return α^exp(−rate γ) for each row."""
    return (rows["alpha"] ** np.exp(-rate * rows["gamma"])).to_numpy()


def critical_law(critical: pd.DataFrame) -> tuple[Estimate, Estimate]:
    """Fit the base and the rate of α_c = base^exp(rate γ). Like the paper, it sets γ = 1 apart."""

    def residuals(rows: pd.DataFrame, base: float, rate: float) -> pd.Series:
        return base ** np.exp(rate * rows["gamma"]) - rows["alpha_c"]

    return _fit_two_constants(residuals, critical.query("gamma < 1").dropna(subset=["alpha_c"]))


def ratio_law(points: pd.DataFrame) -> tuple[Estimate, Estimate]:
    """Fit the power and the rate of c₂/c₁ = −½ α^(power exp(−rate γ))."""

    def residuals(rows: pd.DataFrame, power: float, rate: float) -> pd.Series:
        return rows["ratio"] + rescaled_alpha(rows, rate) ** power / 2

    return _fit_two_constants(residuals, points_with_arch(points))


def _fit_two_constants(
    residuals: Callable[[pd.DataFrame, float, float], pd.Series], rows: pd.DataFrame
) -> tuple[Estimate, Estimate]:
    def fit(sample: pd.DataFrame) -> np.ndarray:
        result = least_squares(
            lambda constants: residuals(sample, *constants), x0=(0.5, 0.5), bounds=(0, 9)
        )
        return result.x

    first = jackknife(lambda sample: fit(sample)[0], rows, _MIN_ROWS_FOR_TWO_CONSTANTS)
    second = jackknife(lambda sample: fit(sample)[1], rows, _MIN_ROWS_FOR_TWO_CONSTANTS)
    return first, second


def collapse_points(points: pd.DataFrame) -> pd.DataFrame:
    """Return the points that the paper says fall on one curve: below α_c, with γ < 0.8."""
    return points.query("0 < alpha and gamma < 0.8 and rho < 0.4")


def collapse_scatter(rows: pd.DataFrame, x: np.ndarray) -> float:
    """Return the root-mean-square distance of ρ from the best polynomial of degree 4 in x."""
    rho = rows["rho"].to_numpy()
    curve = np.polynomial.Polynomial.fit(x, rho, 4)
    return float(np.std(rho - curve(x)))


def collapse_rate(rows: pd.DataFrame) -> float:
    """Return the rate for which ρ against α^exp(−rate γ) scatters least."""
    best = minimize_scalar(
        lambda rate: collapse_scatter(rows, rescaled_alpha(rows, rate)), bounds=(0, 2)
    )
    return float(best.x)
