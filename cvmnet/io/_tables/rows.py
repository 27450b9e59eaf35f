"""Splitting delimited text into rows and fields.

We do not use the csv module or pandas for this. They let a stray quote swallow the following
lines, cannot tell a comment from a hashtag, and cannot resume at a given row.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from cvmnet.io._tables.separator import SPACE

# The first rows of a table, on which most guesses are tested, are called its head.
HEAD_ROWS = 1000
_HEAD_CHARACTERS = 200_000
_MIN_HEAD_ROWS = 30  # however long they are


class Row(NamedTuple):
    """A row's line number, its fields, and the position in the text at which it starts."""

    line: int
    fields: list[str]
    start: int


# The same values as in a Row. A plain tuple is quicker to make for millions of rows.
RawRow = tuple[int, list[str], int]


class RowSplitter:
    """Splits text at a separator, and respects quotes. A stray quote is ordinary text."""

    def __init__(self, separator: str) -> None:
        self.separator = separator
        self._field_pattern = _field_pattern(separator)

    def split_line(self, line: str) -> list[str]:
        """Return the stripped fields of one line."""
        fields, _ = self.split_at(line, 0)
        return [field.strip() for field in fields]

    def split_at(self, text: str, position: int) -> tuple[list[str], int]:
        """Return the fields of the row that starts at this position, and where the row ends."""
        fields = []
        while True:
            match = self._field_pattern.match(text, position)
            assert match  # the pattern also matches an empty field
            quoted, bare, has_more = match.groups()
            fields.append(bare if quoted is None else quoted.replace('""', '"'))
            position = match.end()
            if not has_more:
                return fields, position

    def scan(
        self,
        text: str,
        first_row: Row | None = None,
        comment_marks: tuple[str, ...] = (),
        is_comment: Callable[[str, int], bool] = lambda line, line_number: True,
    ) -> Iterator[RawRow]:
        """Yield the rows from `first_row` on, without blank ones. Fields are not stripped.

        A line that starts with one of `comment_marks` is skipped if `is_comment` agrees.
        """
        line_number = first_row.line if first_row else 1
        start = first_row.start if first_row else 0
        separator = self.separator
        blank_characters = f'{separator} \t"\xa0'
        length = len(text)
        while start < length:
            end = text.find("\n", start)
            if end < 0:
                end = length
            line = text[start:end]
            line_count = 1
            if not line.strip(blank_characters) or (
                line.lstrip(" \t").startswith(comment_marks) and is_comment(line, line_number)
            ):
                fields = None
            elif '"' in line:
                fields, end = self.split_at(text, start)
                line_count += text.count("\n", start, end)  # a quoted field can span lines
            elif separator == SPACE:
                fields = line.rstrip(",; ").split()
            else:
                fields = line.split(separator)
            if fields:
                yield line_number, fields, start
            line_number += line_count
            start = end + 1


def take_head(rows: Iterable[RawRow]) -> list[Row]:
    """Return the first rows: fewer of them if they are very long."""
    head: list[Row] = []
    for row in map(Row._make, islice(rows, HEAD_ROWS)):
        if len(head) > _MIN_HEAD_ROWS and row.start - head[0].start > _HEAD_CHARACTERS:
            break
        head.append(row)
    return head


def most_common_width(rows: list[Row]) -> int:
    """Return the usual number of fields. In a tie the later rows win, as titles come first."""
    if not rows:
        return 0
    widths = Counter(len(row.fields) for row in reversed(rows))
    return widths.most_common(1)[0][0]


def _field_pattern(separator: str) -> re.Pattern[str]:
    """Return a pattern whose groups are a quoted field, a bare field, and a sign of more fields."""
    if separator == SPACE:
        space = r"[^\S\n]"
        quoted = r'"([^"\n]*(?:""[^"\n]*)*)"(?!\S)'
        return re.compile(rf"{space}*(?:{quoted}|(\S*)){space}*(?=(\S)?)")
    escaped = re.escape(separator)
    padding = " *" if separator == "\t" else r"[ \t]*"
    quoted = rf'{padding}"([^"]*(?:""[^"]*)*)"{padding}(?![^{escaped}\n])'
    return re.compile(rf"(?:{quoted}|([^{escaped}\n]*))({escaped})?")
