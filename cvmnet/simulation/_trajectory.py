"""A run's trajectory: the steps at which it is sampled, and the table of samples."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from cvmnet._common.lazy_pandas import pd

Row = dict[str, Any]
Columns = dict[str, list[Any]]


def trajectory_table(columns: Columns, edges: int) -> "pd.DataFrame":
    """The table carries the number of edges, from which `fit_arch` takes its transient."""
    table = pd.DataFrame(columns)
    table.attrs["edges"] = edges
    return table


@dataclass(frozen=True)
class Schedule:
    """The steps at which rows are taken. They do not depend on how a run is split into calls.

    Without a fixed interval, the gaps are counted in units of N/100 steps, and widen with the run.

    Attributes:
        nodes: N, the number of nodes.
        every: a fixed number of steps between rows, or None.
    """

    nodes: int
    every: int | None

    def next_row(self, steps: int) -> int:
        """The first step after this one that gets a row."""
        if self.every:
            return _next_multiple(steps, self.every)
        scale = self._scale(steps)
        # 32 rows for each doubling of the steps. Once a row costs next to nothing beside the steps
        # between two rows, the gap stays at 2,048 units until there are 512 rows for a doubling.
        gap = max(1, min(scale // 32, 2048), scale // 512)
        return _next_multiple(steps, gap * self._unit)

    def next_measurement(self, steps: int) -> int:
        """The first step after this one whose row also gets the measures of the Graph."""
        if self.every:
            return _next_multiple(steps, self.every)
        scale = self._scale(steps)
        # A measurement costs as much as a hundred rows.
        per_doubling = 4 if scale < 512 else 1
        gap = max(8, scale // per_doubling)
        return _next_multiple(steps, gap * self._unit)

    def has_row(self, steps: int) -> bool:
        return steps == 0 or self.next_row(steps - 1) == steps

    def is_measured(self, steps: int) -> bool:
        return steps == 0 or self.next_measurement(steps - 1) == steps

    def count_measurements(self, first: float, last: float) -> int:
        """How many a run makes between these steps, including those at both ends."""
        if self.every:
            return 1 + math.ceil((last - first) / self.every)
        count = 1
        steps = int(first)
        while steps < last:
            count += 1
            steps = self.next_measurement(steps)
        return count

    @property
    def _unit(self) -> int:
        return max(1, self.nodes // 100)

    def _scale(self, steps: int) -> int:
        """The units that have passed, rounded down to a power of two."""
        units = steps // self._unit
        return 2 ** (units.bit_length() - 1) if units else 0


def _next_multiple(steps: int, gap: int) -> int:
    return (steps // gap + 1) * gap


class Rows:
    """A table that grows by rows. A value that a row lacks is NaN."""

    def __init__(self, columns: Mapping[str, list[Any]] | None = None) -> None:
        self.columns: Columns = dict(columns or {"steps": []})

    @property
    def last_step(self) -> int:
        """The step of the last row, or −1 if there is none."""
        return self.columns["steps"][-1] if self.columns["steps"] else -1

    def append(self, row: Row) -> None:
        length = len(self.columns["steps"])
        for name in row:
            if name not in self.columns:
                self.columns[name] = self._earlier_values(name, length)
        # `steps` goes last, so a row that Ctrl-C cuts short does not count and is overwritten.
        for name, values in reversed(self.columns.items()):
            values[length:] = [row.get(name, math.nan)]

    def _earlier_values(self, name: str, length: int) -> list[Any]:
        """The values of a new column in the rows so far. Shares appear with a third opinion."""
        if name == "n0":
            return [1 - n1 for n1 in self.columns.get("n1", [])[:length]]
        return [0.0 if re.fullmatch(r"n\d+", name) else math.nan] * length

    def ending_in(self, last_row: Row) -> Columns:
        """A copy of the columns, with `last_row` after the rows of earlier steps."""
        length = len(self.columns["steps"])
        if last_row["steps"] == self.last_step:
            length -= 1
        table = Rows({name: values[:length] for name, values in self.columns.items()})
        table.append(last_row)
        return table.columns
