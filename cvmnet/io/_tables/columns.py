"""A sample of a table's columns, against which a reading is tested."""

import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import islice, pairwise

from cvmnet._common.errors import InputError
from cvmnet.io._messages import listed, shown
from cvmnet.io._network import find_name
from cvmnet.io._tables.fields import is_missing, numeric
from cvmnet.io._tables.names import Pair

_MOST_CELLS = 60_000
_DATE = re.compile(
    r"(\d{4}-\d\d(-\d\d)?|\d{4}[/.]\d\d?[/.]\d\d?|\d\d?([-/.])(\d\d?|[A-Z][a-z]{2})\3(\d\d){1,2})"
    r"([ T]\d.*)?|(19|20)\d\d/\d\d(\d\d)?|[A-Z][a-z]{2,8}[ -](19|20)\d\d|"
    r"\d\d?:\d\d(:\d\d)?( ?[AP]M)?"
)
_FRACTION = re.compile(r"-?\d*+[.,]0*+[1-9]\d*")
NO, YES = {"0", "0.0", "false", "f", "no", "n"}, {"1", "1.0", "true", "t", "yes", "y"}


class Columns:
    """`head` has the first rows. `rows` has all of them, and is read only if a test needs more.

    `names` is empty if the table has none. `origin` is what a message calls it, and `line` is
    the number of its first row, if it is a file.
    """

    def __init__(
        self,
        origin: str,
        names: list[str],
        head: list[list[str]],
        rows: Iterable[list[str]],
        width: int,
        line: int | None = None,
    ) -> None:
        self.origin, self.names, self.head, self.width, self.line = origin, names, head, width, line
        self._unread = rows
        self._ids: dict[int, set[str]] = {}

    @cached_property
    def rows(self) -> list[list[str]]:
        sample = islice(
            self._unread, max(_MOST_CELLS // max(self.width, len(self.names), 3), len(self.head))
        )
        width = max(self.width, len(self.names))
        return [[*map(str.strip, row), *[""] * (width - len(row))] for row in sample]

    def name(self, column: int) -> str | None:
        return self.names[column] if column < len(self.names) else None

    def called(self, *columns: int) -> str:
        """As a message names them."""
        if all(self.name(c) and self.names.count(self.names[c]) == 1 for c in columns):
            titles = [shown(self.names[column]) for column in columns]
        else:
            titles = [str(column + 1) for column in columns]
        titles = titles if len(titles) < 7 else [*titles[:5], f"{len(titles) - 5:,} more"]
        text = " and ".join(filter(None, (", ".join(titles[:-1]), titles[-1])))
        return f"column{'s' * (len(columns) > 1)} {text}"

    def typed(self, *columns: int) -> str:
        """As a flag takes them, safe in a shell."""
        names = [self.name(column) or "" for column in columns]
        safe = all(re.fullmatch(r"[A-Za-z][\w.]*", x) and self.names.count(x) == 1 for x in names)
        return ",".join(names if safe else (str(column + 1) for column in columns))

    def find(self, given: str) -> int | None:
        if re.fullmatch(r"\s*[1-9][0-9]{0,8}\s*", given):
            return int(given) - 1
        name = find_name(given, self.names)
        return None if name is None else self.names.index(name)

    def unknown(self, problem: str) -> InputError:
        return InputError(f"{problem}; the names here are {listed(self.names, 20) or 'none'}")

    def doubt(self, problem: str) -> InputError:
        return InputError(problem if self.line is None else f"line {self.line}: {problem}")

    def first_cells(self, column: int) -> list[str]:
        cells = (row[column] for row in self.head if column < len(row))
        return [cell for cell in cells if not is_missing(cell)]

    def ids(self, column: int) -> set[str]:
        if column not in self._ids:
            cells = {row[column] for row in self.rows if column < len(row)}
            self._ids[column] = {cell for cell in cells if not is_missing(cell)}
        return self._ids[column]

    def is_numeric(self, column: int) -> bool:
        return numeric(self.first_cells(column))

    def is_unique(self, column: int) -> bool:
        return len(self.ids(column)) > 0.95 * len(self.rows)

    def counts_rows(self, column: int) -> bool:
        cells = self.first_cells(column)
        if len(cells) < 4 or cells[0] not in ("0", "1") or not all(map(str.isdecimal, cells)):
            return False
        return all(int(b[:18]) == int(a[:18]) + 1 for a, b in pairwise(cells))

    def is_flag(self, column: int) -> bool:
        return {cell.lower() for cell in self.first_cells(column)} <= NO | YES

    def holds(self, column: int) -> str | None:
        """What the column holds, if that is hardly ever an id."""
        cells = self.first_cells(column)[:200]
        if cells and all(map(_DATE.fullmatch, cells)):
            return "dates or times"
        if numeric(cells) and sum(map(bool, map(_FRACTION.fullmatch, cells))) > len(cells) / 4:
            return "fractions"
        return None

    def share_ids(self, pair: Pair, part: float = 0.2) -> bool:
        """Whether this part of the smaller column's values, and two at least, are in both."""
        one, other = map(self.ids, pair)
        return len(one & other) >= max(2, part * min(len(one), len(other)))

    def describe(self, ends: Pair, others: Sequence[int]) -> bool:
        """Whether each node of `ends` always has the same value beside it in `others`."""
        value: dict[str, str] = {}
        return all(
            value.setdefault(row[end], row[other]) == row[other]
            for row in self.rows
            for end, other in zip(ends, others, strict=True)
        )
