"""Poisson and Weibull laws for a degree histogram.

SciPy is imported on use, to spare the workers of a sweep its start-up.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from cvmnet._common.checks import one_of, positive
from cvmnet._common.errors import InputError

_SHAPES = np.geomspace(0.05, 50, 61)


@dataclass(frozen=True)
class DegreeFit:
    """A law fitted to the degrees. Call it on degrees to get its p(k).

    Attributes:
        law: ``"poisson"``; ``"weibull_density"``, the paper's density f(k); or
            ``"weibull_mass"``, F(k + 1) − F(k).
        shape: the Weibull shape, the paper's b₁. Larger is narrower. None for Poisson.
        scale: the Weibull scale, or the Poisson mean.
        distance: ½ Σ |p(k) − observed share| over all k, the share of nodes that is misplaced.
    """

    law: str
    shape: float | None
    scale: float
    distance: float = np.nan

    def __call__(self, degrees: ArrayLike) -> np.ndarray:
        from scipy.special import gammaln, xlogy

        k = np.asarray(degrees, dtype=float)
        if self.shape is None:
            return np.exp(xlogy(k, self.scale) - self.scale - gammaln(k + 1))
        if self.law == "weibull_mass":
            return np.exp(_log_mass(k, self.shape, self.scale))
        return _density(k, self.shape, self.scale)


def _density(k: np.ndarray, shape: float, scale: float) -> np.ndarray:
    """Equation 1. It is 0 at k = 0 for shapes above 1; we keep that where it would diverge."""
    power = (k / scale) ** shape
    return shape * power * np.exp(-power) / np.where(k > 0, k, 1)


def _log_mass(k: np.ndarray, shape: float, scale: float) -> np.ndarray:
    """log(F(k + 1) − F(k)), in a form that stays finite for hubs."""
    low, high = (k / scale) ** shape, ((k + 1) / scale) ** shape
    return np.log(-np.expm1(low - high)) - low


def _observed(histogram: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """The degrees 0, 1, 2, … and the share of nodes with each."""
    counts = np.asarray(histogram)
    numeric = counts.ndim == 1 and counts.dtype.kind in "iuf"
    if not numeric or not (np.isfinite(counts) & (counts >= 0)).all() or not counts.any():
        raise InputError("expected the numbers of nodes by degree, as degree_histogram gives them")
    counts = np.trim_zeros(counts, "b")
    return np.arange(len(counts), dtype=float), counts / counts.sum()


def _with_distance(fit: DegreeFit, share: np.ndarray) -> DegreeFit:
    predicted = fit(np.arange(len(share)))
    beyond = max(1 - predicted.sum(), 0)
    return replace(fit, distance=float(np.abs(predicted - share).sum() + beyond) / 2)


def _minimum(loss: Callable[[float], float], grid: np.ndarray) -> float:
    """The best point of the grid, refined: the squared error can have several minima."""
    from scipy.optimize import minimize_scalar

    best = int(np.argmin([loss(point) for point in grid]))
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    return float(minimize_scalar(loss, bounds=bounds, method="bounded", options={"xatol": 1e-7}).x)


def fit_poisson(histogram: ArrayLike) -> DegreeFit:
    """The Poisson law with the mean degree of `histogram`, the numbers of nodes by degree."""
    k, share = _observed(histogram)
    return _with_distance(DegreeFit("poisson", None, float(k @ share)), share)


def fit_weibull(
    histogram: ArrayLike,
    *,
    method: Literal["paper", "likelihood"] = "paper",
    scale_factor: float | None = 1.25,
) -> DegreeFit:
    """Fit a Weibull law to `histogram`, the numbers of nodes by degree.

    Args:
        method: ``"paper"`` is the paper's Equation 1, least squares on the density at whole k,
            which gives isolated nodes no mass. ``"likelihood"`` is maximum likelihood for the mass
            F(k + 1) − F(k), a true distribution on k = 0, 1, 2, …
        scale_factor: the scale as a multiple of the mean degree, or None to fit it too.
    """
    one_of("method", method, ("paper", "likelihood"))
    k, share = _observed(histogram)
    seen, mean = share > 0, float(k @ share)
    if seen.sum() < 3:
        raise InputError("a Weibull fit needs nodes of at least three different degrees")

    def loss(shape: float, scale: float) -> float:
        with np.errstate(all="ignore"):  # the search visits hopeless laws
            if method == "paper":
                value = np.sum((_density(k, shape, scale) - share) ** 2)
            else:
                value = -share[seen] @ _log_mass(k[seen], shape, scale)
        return float(value) if np.isfinite(value) else np.inf

    def best_shape(scale: float) -> float:
        return _minimum(lambda shape: loss(shape, scale), _SHAPES)

    if scale_factor is None:
        scales = (mean + 0.5) * np.geomspace(1e-3, 4, 25)
        scale = _minimum(lambda scale: loss(best_shape(scale), scale), scales)
    else:
        scale = positive("scale_factor", scale_factor) * mean
    law = "weibull_density" if method == "paper" else "weibull_mass"
    return _with_distance(DegreeFit(law, best_shape(scale), scale), share)
