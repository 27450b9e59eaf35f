"""Which lines of a table are comments. The option --comments overrides the guess.

`# text` is a comment. `#text` may also be a node, as in a network of hashtags.
"""

import re

from cvmnet._common.errors import InputError
from cvmnet._common.warnings import warn
from cvmnet.io._messages import quote
from cvmnet.io._tables.fields import COMMENT_START, SPREADSHEET_ERROR, are_numbers
from cvmnet.io._tables.names import FIRST_COLUMN_NAMES
from cvmnet.io._tables.rows import RowSplitter, most_common_width, take_head
from cvmnet.io._tables.separator import SPACE

USUAL_MARKS = "#%/"


class CommentRule:
    """Decides whether a line that starts with one of `marks` is a comment."""

    def __init__(
        self, text: str, splitter: RowSplitter, option: str | None, file_name: str
    ) -> None:
        self.marks = () if option == "none" else tuple(option or USUAL_MARKS)
        self._is_given = bool(option)
        self._text = text
        self._splitter = splitter
        self._file_name = file_name
        self._starts_ids: dict[str, bool] = {}
        self._has_warned = False

        # A doubtful line is compared with the rows that are surely data.
        data_rows = take_head(
            (line, fields, start)
            for line, fields, start in splitter.scan(text)
            if not COMMENT_START.match(fields[0])
        )
        self._first_data_line = data_rows[0].line if data_rows else 0
        self._data_width = most_common_width(data_rows[-20:]) if data_rows else None
        self._ids_are_numbers = bool(data_rows) and are_numbers(data_rows[-1].fields[:2])

    def is_comment(self, line: str, line_number: int) -> bool:
        """Return whether the line is a comment. If it could be either, raise an error."""
        if self._is_given:
            return True
        start = COMMENT_START.match(line)
        if not start or SPREADSHEET_ERROR.match(line):
            return False
        fields = self._splitter.split_line(line)
        if len(fields) < 2 or not fields[1]:
            return True

        mark = start[1][0]
        separator = self._splitter.separator
        has_data_width = self._data_width in (None, len(fields))
        is_above_data = line_number < self._first_data_line

        if start[2] in ("", separator):  # the mark stands alone
            could_be_data = has_data_width and not is_above_data and not self._ids_are_numbers
            if could_be_data and separator != SPACE:
                self._warn_of_skipped_line(line, line_number)
            return True

        # The mark is joined to a word.
        if is_above_data and not has_data_width:
            return True
        if self._mark_starts_ids(mark):
            return False
        if self._ids_are_numbers:
            return True
        if is_above_data and fields[0].lstrip(USUAL_MARKS).lower() in FIRST_COLUMN_NAMES:
            return True
        if not has_data_width and separator == SPACE and "{" not in line:
            return True  # a sentence, and not an edge with NetworkX's {data}
        raise InputError(
            f"line {line_number}, {quote(line)}, may be a comment or data; "
            f"give --comments '{mark}' or --comments none"
        )

    def _mark_starts_ids(self, mark: str) -> bool:
        """Return whether the second field of some line starts with this mark."""
        if mark not in self._starts_ids:
            separator = self._splitter.separator
            gap = r"\s" if separator == SPACE else re.escape(separator)
            first_field = rf"^ *(?![#%/]+\s)[^{gap}\n]+(?!\n)"
            pattern = rf'{first_field}[{gap}][ \t"]*{mark}+[^\s{mark}]'
            self._starts_ids[mark] = bool(re.search(pattern, self._text, re.MULTILINE))
        return self._starts_ids[mark]

    def _warn_of_skipped_line(self, line: str, line_number: int) -> None:
        if not self._has_warned:
            self._has_warned = True
            warn(
                f"{self._file_name}: skipped line {line_number}, {quote(line)}, and any like it "
                "as comments; if they are data, give --comments none"
            )
