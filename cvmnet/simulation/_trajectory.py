"""When a run is sampled, and what the samples hold."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from cvmnet._common.lazy_pandas import pd

Row = dict[str, Any]


def trajectory_table(columns: Any, edges: int) -> "pd.DataFrame":
    """The table carries the number of edges, from which `fit_arch` takes its transient."""
    table = pd.DataFrame(columns)
    table.attrs["edges"] = edges
    return table


@dataclass(frozen=True)
class Schedule:
    """The steps at which rows are taken. They do not depend on how the run is cut up.

    Without a fixed interval, the gaps widen with the run: even at first, then 32 rows for each
    doubling of the steps, and 512 once a row costs next to nothing beside the steps between two.
    Measures of the Graph cost a hundred rows each, so they get four for each doubling, then one.
    """

    nodes: int
    every: int | None

    def next_row(self, steps: int) -> int:
        return self._next(steps, lambda scale: max(1, min(scale // 32, 2048), scale // 512))

    def next_measurement(self, steps: int) -> int:
        return self._next(steps, lambda scale: max(8, scale // (4 if scale < 512 else 1)))

    def is_measured(self, steps: int) -> bool:
        return steps == 0 or self.next_measurement(steps - 1) == steps

    def measurements(self, first: float, last: float) -> int:
        """How many a run makes between these steps, with those at both ends."""
        if self.every:
            return 1 + math.ceil((last - first) / self.every)
        count, steps = 1, int(first)
        while steps < last:
            count, steps = count + 1, self.next_measurement(steps)
        return count

    def _next(self, steps: int, units_between: Callable[[int], int]) -> int:
        unit = max(1, self.nodes // 100)
        scale = 1 << (steps // unit).bit_length() >> 1  # the units gone, down to a power of two
        gap = self.every or unit * units_between(scale)
        return (steps // gap + 1) * gap


class Rows:
    """A table that grows by rows. A value that a row lacks is NaN."""

    def __init__(self, columns: Mapping[str, list[Any]] | None = None) -> None:
        self.columns = dict(columns or {"steps": []})

    @property
    def last_step(self) -> int:
        return self.columns["steps"][-1] if self.columns["steps"] else -1

    def append(self, row: Row) -> None:
        length = len(self.columns["steps"])
        for name in row:
            if name not in self.columns:
                self.columns[name] = [math.nan] * length
        # `steps` goes last, so a row that Ctrl-C cuts short does not count and is overwritten.
        for name, values in reversed(self.columns.items()):
            values[length:] = [row.get(name, math.nan)]

    def ending_in(self, last_row: Row) -> Any:
        """The columns, with `last_row` after the rows of earlier steps."""
        length = len(self.columns["steps"]) - (last_row["steps"] == self.last_step)
        table = Rows({name: values[:length] for name, values in self.columns.items()})
        table.append(last_row)
        return table.columns
