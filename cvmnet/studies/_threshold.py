"""The statistics of a critical point: a threshold from yes-or-no outcomes, and its limit in N."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

_LEVELS = np.linspace(0.01, 0.99, 99)


class Threshold:
    """The posterior of t and w in P(a run at α survives) = 1 / (1 + exp((α − t)/w)), on a grid.

    The prior is flat in t and log w. Unlike maximum likelihood, this gives an answer while the
    outcomes are still perfectly separated, and its errors hold when α is chosen adaptively.
    """

    def __init__(self, nodes: int) -> None:
        self._t = np.linspace(0, 1, max(2001, 12 * math.isqrt(nodes)))
        self._w = np.geomspace(0.1, 5, 14)[:, None] / math.sqrt(nodes)
        self._log_likelihood = np.zeros((len(self._w), len(self._t)))
        self._outcomes: set[bool] = set()

    def observe(self, alphas: Iterable[float], survived: Iterable[bool]) -> None:
        for alpha, alive in zip(alphas, survived, strict=True):
            excess = (alpha - self._t) / self._w
            self._log_likelihood -= np.logaddexp(0, excess if alive else -excess)
            self._outcomes.add(bool(alive))

    def _posterior(self) -> np.ndarray:
        density = np.exp(self._log_likelihood - self._log_likelihood.max())
        return density / density.sum()

    def estimate(self) -> tuple[float, float]:
        """The mean and standard deviation of t; NaN unless some runs survived and some did not."""
        if len(self._outcomes) < 2:
            return math.nan, math.nan
        mass = self._posterior().sum(axis=0)
        mean = float(mass @ self._t)
        return mean, math.sqrt(mass @ (self._t - mean) ** 2)

    def informative_alphas(self, count: int) -> list[float]:
        """Values of α at which the predicted chances of survival are evenly spread."""
        posterior = self._posterior()
        thresholds = np.interp(_LEVELS, np.cumsum(posterior.sum(axis=0)), self._t)
        width = posterior.sum(axis=1) @ self._w[:, 0]
        predicted = thresholds[:, None] + width * np.log(_LEVELS / (1 - _LEVELS))
        alphas = np.quantile(predicted, np.arange(1, count + 1) / (count + 1))
        return [round(float(alpha), 4) for alpha in np.clip(alphas, 0, 1)]


class Limit(NamedTuple):
    """The curve value + slope/√N + bend/N, and its χ² per degree of freedom."""

    value: float
    error: float
    slope: float = math.nan
    bend: float = math.nan
    misfit: float = math.nan


def extrapolate(
    nodes: np.ndarray, values: np.ndarray, errors: np.ndarray, bend: float, bend_error: float
) -> Limit:
    """A few sizes cannot fix the bend, so what is known of it counts as one more observation.

    If the points scatter more than their errors allow, the error grows to match.
    """
    if len(nodes) == 1 or np.isnan(values).any():
        return Limit(float(values.mean()), float(errors.mean()))
    powers = np.column_stack([np.ones(len(nodes)), nodes**-0.5, 1 / nodes])
    design = np.vstack([powers / errors[:, None], [0, 0, 1 / bend_error]])
    observed = np.append(values / errors, bend / bend_error)
    inverse = np.linalg.pinv(design)
    curve = inverse @ observed
    residuals = design @ curve - observed
    misfit = float(residuals @ residuals) / (len(nodes) - 2) if len(nodes) > 2 else math.nan
    error = math.sqrt(inverse[0] @ inverse[0] * np.fmax(misfit, 1))
    return Limit(float(curve[0]), error, float(curve[1]), float(curve[2]), misfit)
