"""The share of nodes of every single degree, also where the grid groups the degrees.

A grid moves nodes between its degrees in long jumps. That keeps the mean degree, but it widens the
distribution. So the distribution is not read from the grid. The grid gives only the rates at which
a node of each degree gains and loses an edge, which change smoothly with the degree. The
distribution p follows from them by a birth and death equation:

    dp[k]/dt = gain[k − 1] p[k − 1] + loss[k + 1] p[k + 1] − (gain[k] + loss[k]) p[k]

This is what the master equations give when they are summed over the opinions and over m. In
docs/theory.md, gain and loss are G_k and L_k.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.interpolate import PchipInterpolator
from scipy.linalg.lapack import dgttrf, dgttrs
from scipy.special import pdtrc

from cvmnet._common.errors import CvmnetError
from cvmnet.theory._bdf import LinearSolver, StiffProblem, bdf_solver
from cvmnet.theory._classes import GAIN, LOSE, Classes

NEGLIGIBLE_TAIL = 1e-8  # a distribution is taken to end where this share of the nodes is left

_EMPTY = 1e-13  # a degree with a smaller share of the nodes holds only rounding error
_RELATIVE_TOLERANCE = 1e-5
_ABSOLUTE_TOLERANCE = 1e-10
_STEADY_NET_FLOW = 1e-3  # in a steady state, the net flow between degrees is below this share
_MEAN_DEGREE_TOLERANCE = 0.02  # relative


def degree_variance(distribution: np.ndarray) -> float:
    degrees = np.arange(len(distribution))
    mean = distribution @ degrees
    return float(distribution @ (degrees - mean) ** 2)


def triples_per_node(distribution: np.ndarray) -> float:
    """The number of connected triples, which is the denominator of transitivity."""
    k = np.arange(len(distribution))
    return float(distribution @ (k * (k - 1) / 2))


def largest_poisson_degree(mean_degree: float, tail: float = NEGLIGIBLE_TAIL) -> int:
    """The degree above which a Poisson distribution has only the share `tail`."""
    degrees = np.arange(2 * mean_degree + 50)  # far enough for any tail that we ask for
    share_above = pdtrc(degrees, mean_degree)
    return int(np.sum(share_above > tail))


def sum_by_degree(classes: Classes, values: np.ndarray) -> np.ndarray:
    """For each degree of the grid, the sum of `values` [s, c] over its classes."""
    return np.bincount(classes.k, weights=values.sum(0))[classes.grid.degrees]


def gain_and_loss_on_grid(
    classes: Classes, shares: np.ndarray, move_rates: np.ndarray
) -> np.ndarray:
    """Two rows over the grid's degrees: a node's rate of gaining edges, and of losing each edge."""
    degrees = classes.grid.degrees
    shares = np.abs(shares)  # rounding error can make them negative
    nodes = sum_by_degree(classes, shares)
    gains = sum_by_degree(classes, shares * move_rates[GAIN].sum(0))
    losses = sum_by_degree(classes, shares * move_rates[LOSE].sum(0))

    def interpolated_mean(total: np.ndarray, count: np.ndarray, usable: np.ndarray) -> np.ndarray:
        if not usable.any():
            return np.zeros(len(degrees))
        return np.interp(degrees, degrees[usable], total[usable] / count[usable])

    # Nodes at k_max gain nothing and isolated ones lose nothing, so they are no guide to others.
    has_nodes = nodes > _EMPTY
    gain = interpolated_mean(gains, nodes, has_nodes & (degrees < degrees[-1]))
    loss = interpolated_mean(losses, nodes * degrees, has_nodes & (degrees > 0))
    return np.maximum([gain, loss], 0)


@dataclass(frozen=True)
class _BirthAndDeath:
    """The equation above at one time. It is linear, so it is also its own `_bdf.Jacobian`."""

    gain: np.ndarray  # [k]
    loss: np.ndarray  # [k]

    @classmethod
    def from_grid(cls, grid_degrees: np.ndarray, grid_rates: np.ndarray) -> "_BirthAndDeath":
        """Interpolate a result of `gain_and_loss_on_grid` to every degree."""
        degrees = np.arange(grid_degrees[-1] + 1)
        gain = np.interp(degrees, grid_degrees, grid_rates[0])
        gain[-1] = 0  # nodes at k_max gain no edges
        loss = np.interp(degrees, grid_degrees, grid_rates[1]) * degrees
        return cls(gain, loss)

    def derivative(self, distribution: np.ndarray) -> np.ndarray:
        net_flow_up = self.gain[:-1] * distribution[:-1] - self.loss[1:] * distribution[1:]
        return -np.diff(net_flow_up, prepend=0, append=0)

    def factorize(self, step: float) -> LinearSolver:
        # LAPACK's routines for a tridiagonal matrix are much faster than general sparse ones.
        below, main, above = self._diagonals()
        *factors, _status = dgttrf(-step * below, 1 - step * main, -step * above)
        return lambda b: dgttrs(*factors, b)[0]

    def to_matrix(self) -> sparse.spmatrix:
        return sparse.diags(self._diagonals(), [-1, 0, 1], format="csc")

    def _diagonals(self) -> list[np.ndarray]:
        return [self.gain[:-1], -self.gain - self.loss, self.loss[1:]]


def distributions_over_time(
    grid_degrees: np.ndarray,
    start: np.ndarray,
    rates_by_time: dict[float, np.ndarray],
    times: np.ndarray,
) -> Iterator[np.ndarray]:
    """Yield the distribution at each of the increasing `times`, from `start` at time 0.

    `rates_by_time` holds results of `gain_and_loss_on_grid`. After the last one, nothing changes.
    """
    end_time = max(rates_by_time)
    grid_rates_at = PchipInterpolator(list(rates_by_time), list(rates_by_time.values()))

    @lru_cache(maxsize=1)  # the solver asks for the same time several times in each step
    def equation_at(time: float) -> _BirthAndDeath:
        return _BirthAndDeath.from_grid(grid_degrees, grid_rates_at(time))

    problem = StiffProblem(
        derivative=lambda time, distribution: equation_at(time).derivative(distribution),
        jacobian=lambda time, distribution: equation_at(time),
        start=start,
        end_time=end_time,
        rtol=_RELATIVE_TOLERANCE,
        atol=_ABSOLUTE_TOLERANCE,
    )
    solver = bdf_solver(problem)
    for time in np.minimum(times, end_time):
        while solver.t < time:
            failure = solver.step()
            if failure:
                raise CvmnetError(
                    f"the solver for the degree distribution failed at time {solver.t:.4g} "
                    f"({failure}). Try a shorter time (--time) or another k_max (--k-max)"
                )
        yield solver.dense_output()(time) if time > 0 else start


def distribution_without_history(
    grid_degrees: np.ndarray, grid_distribution: np.ndarray, grid_rates: np.ndarray
) -> np.ndarray:
    """The distribution of a state that was not reached by integration, such as one on an arch.

    In a steady state the rates determine it. Otherwise the distribution on the grid can only be
    spread over the degrees in between. The result is not normalised.
    """
    equation = _BirthAndDeath.from_grid(grid_degrees, grid_rates)
    flow_up = (equation.gain[grid_degrees] * grid_distribution)[:-1]
    flow_down = (equation.loss[grid_degrees] * grid_distribution)[1:]
    is_steady = np.abs(flow_up - flow_down).sum() < _STEADY_NET_FLOW * (flow_up + flow_down).sum()
    if is_steady:
        distribution = _steady_distribution(equation)
        # Rounding error in the rates of nearly empty degrees could move all the nodes there.
        mean = np.average(np.arange(len(distribution)), weights=distribution)
        if math.isclose(mean, grid_degrees @ grid_distribution, rel_tol=_MEAN_DEGREE_TOLERANCE):
            return distribution

    k_max = grid_degrees[-1]
    bin_widths = np.gradient(np.r_[-1, grid_degrees, k_max + 1])[1:-1]
    return np.interp(np.arange(k_max + 1), grid_degrees, grid_distribution / bin_widths)


def _steady_distribution(equation: _BirthAndDeath) -> np.ndarray:
    """Solve gain[k] p[k] = loss[k + 1] p[k + 1], in logarithms so that nothing overflows."""
    tiny = np.finfo(float).tiny
    log_ratios = np.log(equation.gain[:-1] + tiny) - np.log(equation.loss[1:] + tiny)
    logarithms = np.r_[0, np.cumsum(log_ratios)]
    return np.exp(logarithms - logarithms.max())


def with_mean_degree(distribution: np.ndarray, mean_degree: float) -> np.ndarray:
    """A normalised copy with exactly this mean, which interpolated rates miss by a little.

    A few nodes are moved by one degree. That hardly changes the shape.
    """
    distribution = np.maximum(distribution, 0)
    distribution /= distribution.sum()
    shortfall = mean_degree - distribution @ np.arange(len(distribution))
    # In this view of the array, nodes always move to the next index.
    view = distribution if shortfall > 0 else distribution[::-1]
    remaining = abs(shortfall)
    while remaining > 1e-12:
        movable = view[:-1].sum()
        if movable <= _EMPTY:
            break
        moved = view[:-1] * min(remaining / movable, 1)
        view[:-1] -= moved
        view[1:] += moved
        remaining -= moved.sum()
    return distribution
