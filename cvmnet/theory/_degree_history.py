"""What a solution reports about its degrees, recorded while the solver runs."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from cvmnet.theory._degrees import (
    degree_variance,
    distributions_over_time,
    triples_per_node,
    with_mean_degree,
)
from cvmnet.theory._equations import Equations
from cvmnet.theory._state import State


class DegreeSummary(NamedTuple):
    """The degrees over a whole solution."""

    last_distribution: np.ndarray
    triples: np.ndarray  # connected triples per node, for each row of the trajectory
    boundary_mass: float  # the largest share of nodes that was ever at k_max
    steps_per_node: np.ndarray  # after each step of the solver
    variances: np.ndarray  # the degree variance after each step of the solver


class _Record(NamedTuple):
    time: float
    steps_per_node: float
    mean_degree: float
    variance: float
    share_at_k_max: float


class DegreeHistory:
    """A record of the degrees after each step of the solver, from `start` with its vector y.

    On a full grid the states hold the degree distribution. On a coarser one we record the rates of
    gaining and losing edges, and solve the equation of `_degrees` at the end.
    """

    def __init__(self, equations: Equations, y: np.ndarray, start: State) -> None:
        self._equations = equations
        self._start = start
        self._is_grouped = not equations.classes.grid.is_full
        self._records: list[_Record] = []
        self._rates_by_time: dict[float, np.ndarray] = {}
        self.record(0, 0, y, start)

    def record(self, time: float, steps_per_node: float, y: np.ndarray, state: State) -> None:
        """Record one step of the solver."""
        distribution = state.degree_distribution
        self._last_distribution = distribution
        variance = degree_variance(distribution)
        self._records.append(
            _Record(time, steps_per_node, state.mean_degree, variance, distribution[-1])
        )
        if self._is_grouped and self._equations.model.alpha > 0:
            self._rates_by_time[time] = self._equations.gain_and_loss(y)

    def summarize(self, row_times: np.ndarray, grid_triples: np.ndarray) -> DegreeSummary:
        """`row_times` are the trajectory's times, and `grid_triples` the grid's counts at them."""
        step_times, steps_per_node, means, variances, at_k_max = np.transpose(self._records)
        if not self._is_grouped:
            boundary_mass = float(at_k_max.max())
            return DegreeSummary(
                self._last_distribution, grid_triples, boundary_mass, steps_per_node, variances
            )

        times = np.union1d(step_times, row_times)
        measures = []
        for distribution in self._distributions(times, np.interp(times, step_times, means)):
            measures.append(
                (triples_per_node(distribution), degree_variance(distribution), distribution[-1])
            )
        triples, variances, at_k_max = np.transpose(measures)
        return DegreeSummary(
            last_distribution=distribution,
            triples=np.interp(row_times, times, triples),
            boundary_mass=float(at_k_max.max()),
            steps_per_node=steps_per_node,
            variances=np.interp(step_times, times, variances),
        )

    def _distributions(self, times: np.ndarray, mean_degrees: np.ndarray) -> Iterable[np.ndarray]:
        start = self._start.degree_distribution
        if len(self._rates_by_time) < 2:  # there was no rewiring, or no time for it
            return [start] * len(times)
        grid_degrees = self._equations.classes.grid.degrees
        distributions = distributions_over_time(grid_degrees, start, self._rates_by_time, times)
        return map(with_mean_degree, distributions, mean_degrees)
