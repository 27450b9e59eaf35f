"""The share of nodes of every single degree, also where the grid groups the degrees.

A grid moves nodes between its degrees in long jumps. That keeps the mean degree, but it widens the
distribution. So the distribution is not read from the grid. The grid gives only the rates at which
a node of each degree gains and loses an edge, which change smoothly with the degree. The
distribution p follows from them by a birth and death equation:

    dp[k]/dt = gain[k − 1] p[k − 1] + loss[k + 1] p[k + 1] − (gain[k] + loss[k]) p[k]

This is what the master equations give when they are summed over the opinions and over m.
"""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.integrate import BDF
from scipy.interpolate import PchipInterpolator
from scipy.linalg.lapack import dgttrf, dgttrs

from cvmnet._common.errors import CvmnetError
from cvmnet.theory._classes import GAIN, LOSE, Classes

_EMPTY = 1e-13  # a degree with a smaller share of the nodes holds only rounding error
_RELATIVE_TOLERANCE = 1e-5
_ABSOLUTE_TOLERANCE = 1e-10
_AT_REST = 1e-3  # the net flow between degrees, as a part of all flow
_SAME_MEAN = 0.02  # a relative difference


def variance(shares: np.ndarray) -> float:
    degrees = np.arange(len(shares))
    return float(shares @ (degrees - shares @ degrees) ** 2)


def shares_on_grid(classes: Classes, x: np.ndarray) -> np.ndarray:
    """The sum of x[s, c] over the classes of each degree of the grid."""
    return np.bincount(classes.k, x.sum(0))[classes.grid.levels]


def rates_on_grid(classes: Classes, x: np.ndarray, rates: np.ndarray) -> np.ndarray:
    """Two rows over the grid's degrees: a node's rate of gaining edges, and of losing each edge."""
    levels, weight = classes.grid.levels, np.abs(x)
    shares = shares_on_grid(classes, weight)
    gains = shares_on_grid(classes, weight * rates[GAIN].sum(0))
    losses = shares_on_grid(classes, weight * rates[LOSE].sum(0))

    def mean(total: np.ndarray, count: np.ndarray, known: np.ndarray) -> np.ndarray:
        if not known.any():
            return np.zeros(len(levels))
        return np.interp(levels, levels[known], total[known] / count[known])

    # Nodes at k_max gain nothing and isolated ones lose nothing, so they are no guide to others.
    gain = mean(gains, shares, (shares > _EMPTY) & (levels < levels[-1]))
    loss = mean(losses, shares * levels, (shares > _EMPTY) & (levels > 0))
    return np.maximum([gain, loss], 0)


def _gain_and_loss(levels: np.ndarray, rates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A node's two rates at every degree, from the result of `rates_on_grid`."""
    degrees = np.arange(levels[-1] + 1)
    gain = np.interp(degrees, levels, rates[0]) * (degrees < levels[-1])
    loss = np.interp(degrees, levels, rates[1]) * degrees
    return gain, loss


def follow(
    levels: np.ndarray,
    start: np.ndarray,
    rates_by_time: dict[float, np.ndarray],
    times: np.ndarray,
) -> Iterator[np.ndarray]:
    """Yield the distribution at each of the rising `times`, from `start` at time 0.

    `rates_by_time` holds results of `rates_on_grid`. After the last of them, nothing changes.
    """
    end = max(rates_by_time)
    rates = PchipInterpolator(list(rates_by_time), list(rates_by_time.values()))

    @lru_cache(maxsize=1)  # the solver asks several times in each step
    def gain_and_loss(time: float) -> tuple[np.ndarray, np.ndarray]:
        return _gain_and_loss(levels, rates(time))

    def change(time: float, shares: np.ndarray) -> np.ndarray:
        gain, loss = gain_and_loss(time)
        upwards = gain[:-1] * shares[:-1] - loss[1:] * shares[1:]
        return -np.diff(upwards, prepend=0, append=0)

    def jacobian(time: float, _: np.ndarray) -> sparse.spmatrix:
        gain, loss = gain_and_loss(time)
        return sparse.diags([gain[:-1], -gain - loss, loss[1:]], [-1, 0, 1], format="csc")

    solver = BDF(
        change, 0, start, end, rtol=_RELATIVE_TOLERANCE, atol=_ABSOLUTE_TOLERANCE, jac=jacobian
    )
    # LAPACK's routines for a tridiagonal matrix are much faster than BDF's general sparse ones.
    solver.lu = lambda matrix: dgttrf(*(matrix.diagonal(i) for i in (-1, 0, 1)))[:-1]
    solver.solve_lu = lambda factors, b: dgttrs(*factors, b)[0]
    for time in np.minimum(times, end):
        while solver.t < time:
            if failure := solver.step():
                raise CvmnetError(
                    f"the solver for the degree distribution failed at time {solver.t:.4g} "
                    f"({failure}); try a shorter time or another k_max"
                )
        yield solver.dense_output()(time) if time else start


def without_history(levels: np.ndarray, shares: np.ndarray, rates: np.ndarray) -> np.ndarray:
    """The distribution of a state that was not reached by integration, such as one on an arch.

    In a steady state, as many nodes go from k to k + 1 as come back, and that fixes it. Otherwise
    the `shares` on the grid can only be spread over the degrees between.
    """
    gain, loss = _gain_and_loss(levels, rates)
    up, down = (gain[levels] * shares)[:-1], (loss[levels] * shares)[1:]
    if np.abs(up - down).sum() < _AT_REST * (up + down).sum():
        tiny = np.finfo(float).tiny
        logarithms = np.r_[0, np.cumsum(np.log(gain[:-1] + tiny) - np.log(loss[1:] + tiny))]
        balanced = np.exp(logarithms - logarithms.max())
        # Rounding error in the rates of nearly empty degrees could move all the nodes there.
        mean = np.average(np.arange(len(balanced)), weights=balanced)
        if math.isclose(mean, levels @ shares, rel_tol=_SAME_MEAN):
            return balanced
    widths = np.gradient(np.r_[-1, levels, levels[-1] + 1])[1:-1]
    return np.interp(np.arange(levels[-1] + 1), levels, shares / widths)


def with_mean(shares: np.ndarray, mean_degree: float) -> np.ndarray:
    """Shares that add up to 1 and have this mean, which interpolated rates miss by a little.

    A few nodes move by one degree. That hardly changes the shape.
    """
    shares = np.maximum(shares, 0)
    shares /= shares.sum()
    missing = mean_degree - shares @ np.arange(len(shares))
    ahead = shares if missing > 0 else shares[::-1]  # a view, in the direction of the move
    left = abs(missing)
    while left > 1e-12 and (movable := ahead[:-1].sum()) > _EMPTY:
        moved = ahead[:-1] * min(left / movable, 1)
        ahead[:-1] -= moved
        ahead[1:] += moved
        left -= moved.sum()
    return shares
