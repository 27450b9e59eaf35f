"""`Table`: delimited text whose separator and comments are known, so that it can yield rows."""

import io
import re
import warnings
from collections.abc import Iterator
from itertools import islice

import numpy as np
import pandas as pd

from cvmnet._common.checks import whole_number
from cvmnet.io._options import ReadOptions
from cvmnet.io._tables.comments import CommentRule
from cvmnet.io._tables.fields import COMMENT_START
from cvmnet.io._tables.rows import HEAD_ROWS, RawRow, Row, RowSplitter, most_common_width, take_head
from cvmnet.io._tables.separator import SPACE, choose_separator, remove_excel_hint
from cvmnet.io._tables.tuples import quote_tuples

_CHUNK_BYTES = 1 << 24


class Table:
    """The rows of a delimited text.

    Attributes:
        file_name: What messages call the file.
        options: What the user said about it.
        text: The text. Skipped lines are left blank, so that line numbers stay right.
        separator: The character between the fields, or `SPACE` for any white space.
        head: The first rows, with their fields stripped. Titles and a header are among them.
        width: The usual number of fields in a row.
    """

    def __init__(self, text: str, file_name: str, options: ReadOptions) -> None:
        self.file_name = file_name
        self.options = options

        text, skipped_count = _skip_lines(text, options.skip_lines or 0)
        text, excel_hint = remove_excel_hint(text)
        self.text = "\n" * skipped_count + quote_tuples(text)

        self.separator = choose_separator(self.text, options.separator, excel_hint)
        self.splitter = RowSplitter(self.separator)
        self._comments = CommentRule(self.text, self.splitter, options.comments, file_name)

        self.head = [
            Row(row.line, [field.strip() for field in row.fields], row.start)
            for row in take_head(self.rows())
        ]
        self.width = most_common_width(self.head)

    def rows(self, first_row: Row | None = None) -> Iterator[RawRow]:
        """Yield all rows from `first_row` on, but no blank ones or comments. None is stripped."""
        comments = self._comments
        return self.splitter.scan(self.text, first_row, comments.marks, comments.is_comment)

    def comments_above(self, row: Row) -> list[str]:
        """Return the comment lines before this row."""
        lines = self.text[: row.start].split("\n")
        return [line.strip() for line in lines if COMMENT_START.match(line)]

    def occurs_below(self, value: str, row: Row) -> bool:
        """Return whether some later row, anywhere in the table, has this value as a field."""
        row_end = self.text.find("\n", row.start)
        if not value or row_end < 0:
            return False
        # Searching the text is much faster than splitting every row. The pattern starts with the
        # value itself, and only then looks behind it, because that too is faster.
        gap = r"\s" if self.separator == SPACE else re.escape(self.separator) + r"\n"
        word = re.escape(value)
        pattern = re.compile(rf'{word}(?<=[{gap} "]{word})[ \t"]*(?:[{gap}]|\Z)')
        for match in islice(pattern.finditer(self.text, row_end), HEAD_ROWS):
            line_start = self.text.rfind("\n", 0, match.start()) + 1
            fields, _ = self.splitter.split_at(self.text, line_start)
            if value in map(str.strip, fields):  # the match may be only a part of a field
                return True
        return False

    def integer_columns(self, first_row: Row, columns: tuple[int, int]) -> np.ndarray | None:
        """Read two columns quickly with pandas, or return None unless they are plain integers."""
        first_cells = [cell for column, cell in enumerate(first_row.fields) if column in columns]
        if self.options.comments or not all(map(str.isdigit, first_cells)):
            return None
        data = self.text[first_row.start :].encode()
        if b'"' in data or not self.separator.isascii() or _has_padded_integers(data):
            return None
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about mixed types, which we reject below
                frame = pd.read_csv(
                    io.BytesIO(data),
                    sep=r"\s+" if self.separator == SPACE else self.separator,
                    header=None,
                    usecols=columns,
                )
        except ValueError:
            return None
        return frame.to_numpy() if (frame.dtypes == np.int64).all() else None


def _skip_lines(text: str, count: int) -> tuple[str, int]:
    """Return the text after `count` lines, and the number of lines that were there to skip."""
    count = whole_number("--skip-lines", count)
    *skipped_lines, rest = text.split("\n", min(count, len(text)))
    return (rest if len(skipped_lines) == count else ""), len(skipped_lines)


def _has_padded_integers(data: bytes) -> bool:
    """Return whether some field starts like 007, +7 or -0, which pandas would read as 7 or 0."""
    for start in range(0, len(data), _CHUNK_BYTES):
        # The chunks overlap by two bytes, as each byte is compared with both of its neighbours.
        codes = np.frombuffer(data[max(start - 2, 0) : start + _CHUNK_BYTES], np.uint8)
        if start == 0:
            codes = np.concatenate(([ord("\n")], codes))
        is_digit = (codes >= ord("0")) & (codes <= ord("9"))
        before, current, after = codes[:-2], codes[1:-1], codes[2:]
        is_padding = (current == ord("0")) & is_digit[2:]
        is_padding |= current == ord("+")
        is_padding |= (current == ord("-")) & (after == ord("0"))
        starts_number = ~is_digit[:-2] & (before != ord(".")) & (before != ord("e"))
        if (is_padding & starts_number).any():
            return True
    return False
