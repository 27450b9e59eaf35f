"""What a solution reports about its degrees, gathered while the solver steps."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from cvmnet.theory._degrees import follow, variance, with_mean
from cvmnet.theory._equations import Equations
from cvmnet.theory._state import State, triples_per_node


class Degrees(NamedTuple):
    last: np.ndarray  # the distribution at the end
    triples: np.ndarray  # per node, for each row of the trajectory
    boundary_mass: float  # the largest share of nodes that was ever at k_max
    variance_by_steps: np.ndarray  # two rows: steps per node, and the degree variance by then


class _Step(NamedTuple):
    time: float
    steps_per_node: float
    mean_degree: float
    variance: float
    at_k_max: float


class DegreeHistory:
    """On a full grid the states hold the degrees. Otherwise these are solved for at the end."""

    def __init__(self, equations: Equations, y: np.ndarray, start: State) -> None:
        self._equations, self._start = equations, start
        self._is_grouped = not equations.classes.grid.is_full
        self._steps: list[_Step] = []
        self._rates: dict[float, np.ndarray] = {}
        self.add(0, 0, y, start)

    def add(self, time: float, steps_per_node: float, y: np.ndarray, state: State) -> None:
        """Note one step of the solver."""
        self._last = shares = state.degree_distribution
        step = _Step(time, steps_per_node, state.mean_degree, variance(shares), shares[-1])
        self._steps.append(step)
        if self._is_grouped and self._equations.model.alpha:
            self._rates[time] = self._equations.degree_rates(y)

    def finish(self, times: np.ndarray, grid_triples: np.ndarray) -> Degrees:
        """`times` are those of the trajectory, and `grid_triples` the grid's counts at them."""
        solved, steps_per_node, means, variances, at_k_max = np.transpose(self._steps)
        last, triples = self._last, grid_triples
        if self._is_grouped:
            wanted, measures = np.union1d(solved, times), []
            for last in self._distributions(wanted, np.interp(wanted, solved, means)):
                measures.append((triples_per_node(last), variance(last), last[-1]))
            all_triples, all_variances, at_k_max = np.transpose(measures)
            triples = np.interp(times, wanted, all_triples)
            variances = np.interp(solved, wanted, all_variances)
        return Degrees(last, triples, float(at_k_max.max()), np.array([steps_per_node, variances]))

    def _distributions(self, times: np.ndarray, means: np.ndarray) -> Iterable[np.ndarray]:
        start = self._start.degree_distribution
        if len(self._rates) < 2:  # no rewiring, or no time for it
            return [start] * len(times)
        levels = self._equations.classes.grid.levels
        return map(with_mean, follow(levels, start, self._rates, times), means)
