"""The interval and the posterior draws of a probability whose likelihood is known."""

from collections.abc import Callable

import numpy as np
from scipy import optimize, special, stats

from cvmnet.studies._fit.result import Interval

LogLikelihood = Callable[[float], float]

_GRID_POINTS = 400
_DRAWS = 250


def likelihood_interval(log_likelihood: LogLikelihood) -> Interval:
    """The most likely value, and the range that a likelihood-ratio test at 5% does not reject."""
    estimate = _most_likely_value(log_likelihood)
    threshold = log_likelihood(estimate) - stats.chi2.ppf(0.95, df=1) / 2

    def end_towards(bound: float) -> float:
        if log_likelihood(bound) >= threshold:
            return bound
        return optimize.bisect(lambda value: log_likelihood(value) - threshold, bound, estimate)

    return Interval(float(estimate), end_towards(0.0), end_towards(1.0))


def _most_likely_value(log_likelihood: LogLikelihood) -> float:
    if log_likelihood(0) == log_likelihood(1) == log_likelihood(0.5):  # the data say nothing
        return 0.5
    search = optimize.minimize_scalar(
        lambda value: -log_likelihood(value),
        bounds=(0, 1),
        method="bounded",
        options={"xatol": 1e-9},
    )
    return max((0.0, 1.0, search.x), key=log_likelihood)  # the search never tries the bounds


def posterior_draws(
    log_likelihood: LogLikelihood, interval: Interval, rng: np.random.Generator
) -> np.ndarray:
    """Draws under a uniform prior, from a grid that is three times as wide as the interval."""
    lowest = max(2 * interval.low - interval.high, 0)
    highest = min(2 * interval.high - interval.low, 1)
    grid = np.linspace(lowest, highest, _GRID_POINTS)
    probabilities = special.softmax([log_likelihood(value) for value in grid])
    return rng.choice(grid, _DRAWS, p=probabilities)
