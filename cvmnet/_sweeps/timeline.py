"""Trajectories of different lengths, averaged on one grid of steps or time."""

import numpy as np

CLOCKS = "steps", "time"

_MAX_ROWS = 200


def default_grid(longest: np.ndarray, measured: np.ndarray, clock: str) -> np.ndarray:
    """Where the longest run was measured. Runs of one size are measured at the same steps."""
    grid = np.unique(longest[clock][measured])
    return grid[np.linspace(0, len(grid) - 1, min(len(grid), _MAX_ROWS)).round().astype(int)]


class Average:
    """The mean and standard error of the runs of one point, added one by one.

    A run at consensus stays as it is for ever, so it goes on counting with its last values. Of a
    run that was stopped nothing is known afterwards, and neither is the mean: the others alone
    would be a selection.
    """

    def __init__(self, grid: np.ndarray, clock: str, measures: list[str]) -> None:
        self._grid, self._clock, self._measures = grid, clock, measures
        self._runs, self._running = 0, np.zeros(len(grid), int)
        self._last_end = 0.0
        self._unknown = np.zeros(len(grid), bool)
        self._moments: dict[str, np.ndarray] = {}  # the count, mean and sum of squares, by Welford

    def add(self, trajectory: np.ndarray, measured: np.ndarray, at_consensus: bool) -> None:
        grid, clock = self._grid, trajectory[self._clock]
        self._runs += 1
        self._last_end = max(self._last_end, clock[-1])
        self._running += grid < clock[-1] if at_consensus else grid <= clock[-1]
        self._unknown |= (grid > clock[-1]) & (not at_consensus)
        for name in trajectory.dtype.names or ():
            if name not in CLOCKS:
                rows = measured if name in self._measures else slice(None)
                self._take(name, _between(grid, clock[rows], trajectory[name][rows].astype(float)))

    def _take(self, name: str, values: np.ndarray) -> None:
        count, mean, squares = self._moments.setdefault(name, np.zeros((3, len(values))))
        defined = np.isfinite(values)
        count += defined
        step = np.where(defined, values - mean, 0)
        mean += step / np.maximum(count, 1)
        squares += step * np.where(defined, values - mean, 0)

    def columns(self) -> dict[str, np.ndarray]:
        known = ~self._unknown
        columns = {self._clock: self._grid, "runs": np.full(len(known), self._runs)}
        columns["running"] = self._running
        columns["last_end"] = np.full(len(known), self._last_end)
        for name, (count, mean, squares) in self._moments.items():
            error = np.sqrt(squares / np.maximum(count * (count - 1), 1))
            columns[name] = np.where(count > 0, mean, np.nan)
            columns[f"{name}_se"] = np.where(count > 1, error, np.nan)
            if name in self._measures:
                columns[f"{name}_runs"] = count.astype(int)
        return {name: values[known] for name, values in columns.items()}


def _between(grid: np.ndarray, clock: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Linear between rows, and level after the last. Beside an undefined value it is undefined."""
    before = np.maximum(np.searchsorted(clock, grid, side="right") - 1, 0)
    return np.where(clock[before] == grid, values[before], np.interp(grid, clock, values))
