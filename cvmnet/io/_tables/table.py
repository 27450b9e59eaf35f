"""Delimited text as rows of fields: separators, quotes and comments.

pandas cannot tell a comment from a hashtag, nor name the line of a row, so it only gets the
tables that hold nothing but numbers.
"""

import io
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from cvmnet._common.checks import whole_number
from cvmnet._common.errors import InputError
from cvmnet.io._messages import note, shown
from cvmnet.io._source import Dialect
from cvmnet.io._tables import python_ids
from cvmnet.io._tables.fields import (
    FIRST_NAMES,
    MARK,
    SPACE,
    SPREADSHEET_ERROR,
    guess_separator,
    numeric,
)

_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": SPACE, "comma": ",", "semicolon": ";"}
_SAMPLE_ROWS, _SAMPLE_CHARACTERS = 1000, 200_000


class Row(NamedTuple):
    line: int
    fields: list[str]
    start: int


_Scanned = tuple[int, list[str], int]  # a Row's values, which are quicker to make


class Table:
    def __init__(self, text: str, name: str, dialect: Dialect) -> None:
        self.name, self.dialect = name, dialect
        skipped = whole_number("--skip-lines", dialect.skip_lines or 0)
        *above, text = text.split("\n", min(skipped, len(text)))
        text = text if len(above) == skipped else ""
        hint = re.match(r'"?sep=(.)"?.*', text, re.IGNORECASE)  # Excel's
        self.text = "\n" * len(above) + python_ids.as_fields(text[hint.end() if hint else 0 :])
        separator = dialect.separator or (hint[1] if hint else guess_separator(self.text))
        self.separator = _SEPARATOR_NAMES.get(separator.lower(), separator)
        if len(self.separator) != 1 or self.separator in '"\n':
            raise InputError(f"--separator takes a character, tab or space, not {shown(separator)}")
        self._field = _field_pattern(self.separator)
        self._marks = tuple("" if dialect.comments == "none" else dialect.comments or "#%/")
        self._marked_ids: dict[str, bool] = {}
        self._noted = False
        self._plain = _sample(row for row in self._scan(1, 0, ()) if not MARK.match(row[1][0]))
        self.head = [
            row._replace(fields=[field.strip() for field in row.fields])
            for row in _sample(self.rows())
        ]
        self.width = _usual_width(self.head)

    def split(self, line: str) -> list[str]:
        return [field.strip() for field in self._quoted(line, 0)[0]]

    def _quoted(self, text: str, at: int) -> tuple[list[str], int]:
        """The fields of the row at this place, and its end. A stray quote is just text."""
        fields = []
        while True:
            match = self._field.match(text, at)
            assert match
            quoted, bare, more = match.groups()
            fields.append(bare if quoted is None else quoted.replace('""', '"'))
            at = match.end()
            if not more:
                return fields, at

    def rows(self, first: Row | None = None) -> Iterator[_Scanned]:
        """From `first` on, all rows but blank ones and comments. Fields are not stripped."""
        line, at = (first.line, first.start) if first else (1, 0)
        return self._scan(line, at, self._marks)

    def _scan(self, line: int, at: int, marks: tuple[str, ...]) -> Iterator[_Scanned]:
        text, size = self.text, len(self.text)
        separator = self.separator.strip(SPACE)
        blank = f'{self.separator} \t"\xa0'
        while at < size:
            end = text.find("\n", at)
            end = size if end < 0 else end
            row, height = text[at:end], 1
            if row.strip(blank) and not (
                row.lstrip(" \t").startswith(marks) and self._is_comment(row, line)
            ):
                if '"' in row:
                    fields, end = self._quoted(text, at)
                    height += text.count("\n", at, end)
                else:
                    fields = row.split(separator) if separator else row.rstrip(",; ").split()
                if fields:
                    yield line, fields, at
            line, at = line + height, end + 1

    def _is_comment(self, row: str, line: int) -> bool:
        """`# text` is a comment. `#text` may also be a node, as in a network of hashtags."""
        if self.dialect.comments:
            return True
        if not (mark := MARK.match(row)) or SPREADSHEET_ERROR.match(row):
            return False
        fields, plain = self.split(row), self._plain
        if len(fields) < 2 or not fields[1]:
            return True
        usual = not plain or len(fields) == _usual_width(plain[-20:])
        above = bool(plain) and line < plain[0].line
        numbers = bool(plain) and numeric(plain[-1].fields[:2])
        if not mark[2] or mark[2] == self.separator:
            if usual and not (above or numbers or self._noted or self.separator == SPACE):
                self._noted = True
                note(
                    f"{self.name}: skipped line {line}, {shown(row)}, and any like it as "
                    "comments; if they are data, give --comments none"
                )
            return True
        if above and not usual:
            return True
        if self._has_ids_with(mark[1][0]):
            return False
        if numbers or (above and fields[0].lstrip("#%/").lower() in FIRST_NAMES):
            return True
        if not usual and self.separator == SPACE and "{" not in row:
            return True
        raise InputError(
            f"line {line}, {shown(row)}, may be a comment or data; "
            f"give --comments '{mark[1][0]}' or --comments none"
        )

    def _has_ids_with(self, mark: str) -> bool:
        """Whether some second field starts with this mark."""
        if mark not in self._marked_ids:
            gap = r"\s" if self.separator == SPACE else re.escape(self.separator)
            second = rf'^ *(?![#%/]+\s)[^{gap}\n]+(?!\n)[{gap}][ \t"]*{mark}+[^\s{mark}]'
            self._marked_ids[mark] = bool(re.search(second, self.text, re.MULTILINE))
        return self._marked_ids[mark]

    def comments_above(self, row: Row) -> list[str]:
        return [line.strip() for line in self.text[: row.start].split("\n") if MARK.match(line)]

    def recurs(self, value: str, row: Row) -> bool:
        """Whether a later row has this value as a field."""
        gap = r"\s" if self.separator == SPACE else re.escape(self.separator) + r"\n"
        word = re.escape(value)
        pattern = re.compile(rf'{word}(?<=[{gap} "]{word})[ \t"]*(?:[{gap}]|\Z)')
        end = self.text.find("\n", row.start)
        found = pattern.finditer(self.text, end) if value and end >= 0 else iter(())
        starts = (self.text.rfind("\n", 0, match.start()) + 1 for match in found)
        return any(
            value in map(str.strip, self._quoted(self.text, start)[0])  # not a part of one
            for start in islice(starts, _SAMPLE_ROWS)
        )

    def integers(self, first: Row, columns: tuple[int, int]) -> np.ndarray | None:
        """Two columns from `first` on, quickly, if they hold only integers plainly written."""
        sample = [field for column in columns for field in first.fields[column : column + 1]]
        if not all(map(str.isdigit, sample)) or self.dialect.comments:
            return None
        data = self.text[first.start :].encode()
        if b'"' in data or not self.separator.isascii() or _odd_integers(data):
            return None
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about mixed types, which we turn down below
                frame = pd.read_csv(
                    io.BytesIO(data),
                    sep=r"\s+" if self.separator == SPACE else self.separator,
                    header=None,
                    usecols=columns,
                )
        except ValueError:
            return None
        return frame.to_numpy() if (frame.dtypes == np.int64).all() else None


def _odd_integers(data: bytes) -> bool:
    """Whether some field starts as 007, +7 and -0 do, which are labels of their own."""
    for start in range(0, len(data), 1 << 24):
        codes = np.frombuffer(data[max(start - 2, 0) : start + (1 << 24)], np.uint8)
        codes = codes if start else np.concatenate(([10], codes))
        digit = (codes >= ord("0")) & (codes <= ord("9"))
        before, this, after = codes[:-2], codes[1:-1], codes[2:]
        odd = ((this == ord("0")) & digit[2:]) | (this == ord("+"))
        odd |= (this == ord("-")) & (after == ord("0"))
        if (odd & ~digit[:-2] & (before != ord(".")) & (before != ord("e"))).any():
            return True
    return False


def _field_pattern(separator: str) -> re.Pattern[str]:
    if separator == SPACE:
        gap = r"[^\S\n]"
        return re.compile(rf'{gap}*(?:"([^"\n]*(?:""[^"\n]*)*)"(?!\S)|(\S*)){gap}*(?=(\S)?)')
    gap, pad = re.escape(separator), " *" if separator == "\t" else r"[ \t]*"
    quoted = rf'{pad}"([^"]*(?:""[^"]*)*)"{pad}(?![^{gap}\n])'
    return re.compile(rf"(?:{quoted}|([^{gap}\n]*))({gap})?")


def _sample(rows: Iterator[_Scanned]) -> list[Row]:
    sample: list[Row] = []
    for row in map(Row._make, islice(rows, _SAMPLE_ROWS)):
        if len(sample) > 30 and row.start - sample[0].start > _SAMPLE_CHARACTERS:
            break
        sample.append(row)
    return sample


def _usual_width(rows: list[Row]) -> int:
    widths = Counter(len(row.fields) for row in reversed(rows))
    return widths.most_common(1)[0][0] if rows else 0
