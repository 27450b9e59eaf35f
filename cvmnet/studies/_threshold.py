"""The statistics of a critical point: a threshold from yes-or-no outcomes, and its limit in N."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

_PERCENTILES = np.linspace(0.01, 0.99, 99)


class Threshold:
    """The Bayesian estimate of the α at which half of the runs of one size survive.

    The chance of survival is taken to be 1 / (1 + exp((α − midpoint) / width)). The posterior of
    the midpoint and the width is kept on a grid, with a prior that is flat in the midpoint and in
    the logarithm of the width. Unlike maximum likelihood, this gives an answer while the outcomes
    are still perfectly separated, and its errors hold when α is chosen adaptively.
    """

    def __init__(self, nodes: int) -> None:
        # The transition is about 1/√N wide, so both grids get finer as the network grows.
        self._midpoints = np.linspace(0, 1, max(2001, 12 * math.isqrt(nodes)))
        self._widths = np.geomspace(0.1, 5, 14) / math.sqrt(nodes)
        self._log_likelihood = np.zeros((len(self._widths), len(self._midpoints)))
        self._outcomes_seen: set[bool] = set()

    def observe(self, alphas: Iterable[float], survived: Iterable[bool]) -> None:
        """Update the posterior with runs at these values of α, and whether each survived."""
        for alpha, has_survived in zip(alphas, survived, strict=True):
            log_odds_of_ending = (alpha - self._midpoints) / self._widths[:, None]
            if has_survived:
                self._log_likelihood -= np.logaddexp(0, log_odds_of_ending)
            else:
                self._log_likelihood -= np.logaddexp(0, -log_odds_of_ending)
            self._outcomes_seen.add(bool(has_survived))

    def estimate(self) -> tuple[float, float]:
        """The midpoint's mean and standard deviation. Both are NaN if all outcomes were alike."""
        if len(self._outcomes_seen) < 2:
            return math.nan, math.nan
        probabilities = self._posterior().sum(axis=0)
        mean = float(probabilities @ self._midpoints)
        variance = probabilities @ (self._midpoints - mean) ** 2
        return mean, math.sqrt(variance)

    def informative_alphas(self, count: int) -> list[float]:
        """Values of α for the next runs, at which the chances of survival are evenly spread."""
        posterior = self._posterior()
        midpoints = np.interp(_PERCENTILES, np.cumsum(posterior.sum(axis=0)), self._midpoints)
        mean_width = posterior.sum(axis=1) @ self._widths
        # Picture each run as having an α of its own, above which it ends. That α is the uncertain
        # midpoint plus logistic noise, and we combine the percentiles of the two.
        noise = mean_width * np.log(_PERCENTILES / (1 - _PERCENTILES))
        tipping_points = midpoints[:, None] + noise
        alphas = np.quantile(tipping_points, np.arange(1, count + 1) / (count + 1))
        return [round(float(alpha), 4) for alpha in np.clip(alphas, 0, 1)]

    def _posterior(self) -> np.ndarray:
        """The probability of each width (rows) and midpoint (columns)."""
        density = np.exp(self._log_likelihood - self._log_likelihood.max())
        return density / density.sum()


class Extrapolation(NamedTuple):
    """The fitted curve value + slope/√N + bend/N.

    Attributes:
        error: the standard error of `value`.
        misfit: χ² per degree of freedom.
    """

    value: float
    error: float
    slope: float = math.nan
    bend: float = math.nan
    misfit: float = math.nan


def extrapolate(
    nodes: np.ndarray, values: np.ndarray, errors: np.ndarray, bend: float, bend_error: float
) -> Extrapolation:
    """Extrapolate thresholds to infinite size, by weighted least squares.

    A few sizes cannot determine the bend, so its expected value counts as one more observation.
    If the points scatter more than their errors allow, the error grows to match.

    Args:
        nodes, values, errors: the sizes, and the threshold at each with its standard error.
        bend, bend_error: the expected bend and its uncertainty.
    """
    if len(nodes) == 1 or np.isnan(values).any():
        return Extrapolation(float(values.mean()), float(errors.mean()))

    # Each row is divided by its error. The last row is the observation of the bend.
    terms = np.column_stack([np.ones(len(nodes)), nodes**-0.5, 1 / nodes])
    design = np.vstack([terms / errors[:, None], [0, 0, 1 / bend_error]])
    observed = np.append(values / errors, bend / bend_error)
    inverse = np.linalg.pinv(design)
    coefficients = inverse @ observed

    residuals = design @ coefficients - observed
    degrees_of_freedom = len(observed) - len(coefficients)
    misfit = math.nan
    if degrees_of_freedom > 0:
        misfit = float(residuals @ residuals) / degrees_of_freedom
    variance = inverse[0] @ inverse[0] * np.fmax(misfit, 1)  # fmax ignores a NaN.

    value, slope, fitted_bend = map(float, coefficients)
    return Extrapolation(value, math.sqrt(variance), slope, fitted_bend, misfit)
