"""Fitting Poisson and Weibull distributions to a degree histogram.

SciPy is imported inside the functions, so that the workers of a sweep do not wait for it to load.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from cvmnet._common.checks import one_of, positive
from cvmnet._common.errors import InputError

# The grids on which the search for a Weibull distribution starts.
_SHAPES = np.geomspace(0.05, 50, 61)
_RELATIVE_SCALES = np.geomspace(1e-3, 4, 25)


@dataclass(frozen=True)
class DegreeFit:
    """A distribution fitted to the degrees. Call it on degrees to get its p(k).

    Attributes:
        law: ``"poisson"``; ``"weibull_density"``, the paper's density f(k); or
            ``"weibull_mass"``, F(k + 1) − F(k).
        shape: the Weibull shape, the paper's b₁. Larger is narrower. It is None for Poisson.
        scale: the Weibull scale, or the Poisson mean.
        distance: ½ Σ |p(k) − observed share| over all k, the share of nodes that is misplaced.
    """

    law: str
    shape: float | None
    scale: float
    distance: float = np.nan

    def __call__(self, degrees: ArrayLike) -> np.ndarray:
        """Evaluate the fitted distribution.

        Args:
            degrees: one degree k, or an array of them.

        Returns:
            p(k) for each degree.
        """
        from scipy.special import gammaln, xlogy

        k = np.asarray(degrees, dtype=float)
        if self.shape is None:
            return np.exp(xlogy(k, self.scale) - self.scale - gammaln(k + 1))
        if self.law == "weibull_mass":
            return np.exp(_weibull_log_mass(k, self.shape, self.scale))
        return _weibull_density(k, self.shape, self.scale)


def fit_poisson(histogram: ArrayLike) -> DegreeFit:
    """Fit a Poisson distribution to the degrees.

    Args:
        histogram: the number of nodes with each degree, as `degree_histogram` gives it.

    Returns:
        A `DegreeFit` whose `scale` is the mean degree.

    Example:
        >>> import cvmnet
        >>> cvmnet.structure.fit_poisson([1, 2, 1]).scale
        1.0
    """
    k, shares = _degree_distribution(histogram)
    fit = DegreeFit("poisson", shape=None, scale=float(k @ shares))
    return _add_distance(fit, shares)


def fit_weibull(
    histogram: ArrayLike,
    *,
    method: Literal["paper", "likelihood"] = "paper",
    scale_factor: float | None = 1.25,
) -> DegreeFit:
    """Fit a Weibull distribution to the degrees.

    Args:
        histogram: the number of nodes with each degree, as `degree_histogram` gives it.
        method: ``"paper"`` fits the density in the paper's Equation 1 by least squares at whole k.
            It gives isolated nodes no mass. ``"likelihood"`` fits the mass F(k + 1) − F(k) by
            maximum likelihood. That is a true distribution on k = 0, 1, 2, …
        scale_factor: the scale as a multiple of the mean degree, or None to fit the scale too.

    Returns:
        A `DegreeFit`, with a shape between 0.05 and 50.
    """
    one_of("method", method, ("paper", "likelihood"))
    k, shares = _degree_distribution(histogram)
    occurs = shares > 0
    if occurs.sum() < 3:
        raise InputError("a Weibull fit needs nodes of at least three different degrees")
    mean_degree = float(k @ shares)

    def loss(shape: float, scale: float) -> float:
        with np.errstate(all="ignore"):  # extreme shapes and scales overflow
            if method == "paper":
                value = np.sum((_weibull_density(k, shape, scale) - shares) ** 2)
            else:
                value = -shares[occurs] @ _weibull_log_mass(k[occurs], shape, scale)
        return float(value) if np.isfinite(value) else np.inf

    def best_shape(scale: float) -> float:
        return _minimize(lambda shape: loss(shape, scale), _SHAPES)

    if scale_factor is None:
        # The degree k stands for the interval from k to k + 1, which adds ½ to the mean.
        scales = (mean_degree + 0.5) * _RELATIVE_SCALES
        scale = _minimize(lambda scale: loss(best_shape(scale), scale), scales)
    else:
        scale = positive("scale_factor", scale_factor) * mean_degree
    law = "weibull_density" if method == "paper" else "weibull_mass"
    return _add_distance(DegreeFit(law, best_shape(scale), scale), shares)


def _weibull_density(k: np.ndarray, shape: float, scale: float) -> np.ndarray:
    """The paper's Equation 1.

    At k = 0 it is 0 for shapes above 1. It is set to 0 for the other shapes too, for which it
    could diverge.
    """
    power = (k / scale) ** shape
    return shape * power * np.exp(-power) / np.where(k > 0, k, 1)


def _weibull_log_mass(k: np.ndarray, shape: float, scale: float) -> np.ndarray:
    """log(F(k + 1) − F(k)), in a form that stays finite for hubs."""
    power = (k / scale) ** shape
    next_power = ((k + 1) / scale) ** shape
    return np.log(-np.expm1(power - next_power)) - power


def _degree_distribution(histogram: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """The degrees 0, 1, 2, … and the share of nodes with each."""
    counts = np.asarray(histogram)
    if not _is_histogram(counts):
        raise InputError(
            "the histogram must list the number of nodes with degree 0, 1, 2, …, and count at "
            "least one node. structure.degree_histogram(graph) makes one"
        )
    counts = np.trim_zeros(counts, "b")
    return np.arange(len(counts), dtype=float), counts / counts.sum()


def _is_histogram(counts: np.ndarray) -> bool:
    if counts.ndim != 1 or counts.dtype.kind not in "iuf":  # integers or floats
        return False
    return bool(np.isfinite(counts).all() and (counts >= 0).all() and counts.any())


def _add_distance(fit: DegreeFit, shares: np.ndarray) -> DegreeFit:
    """A copy of the fit, with its total variation distance from the observed shares."""
    predicted = fit(np.arange(len(shares)))
    mass_above_largest_degree = max(1 - predicted.sum(), 0)
    distance = float(np.abs(predicted - shares).sum() + mass_above_largest_degree) / 2
    return replace(fit, distance=distance)


def _minimize(loss: Callable[[float], float], grid: np.ndarray) -> float:
    """The point with the least loss. A grid is searched first, as there can be several minima."""
    from scipy.optimize import minimize_scalar

    best = int(np.argmin([loss(point) for point in grid]))
    below = grid[max(best - 1, 0)]
    above = grid[min(best + 1, len(grid) - 1)]
    result = minimize_scalar(loss, bounds=(below, above), method="bounded", options={"xatol": 1e-7})
    return float(result.x)
