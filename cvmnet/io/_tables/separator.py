"""Which character separates a table's fields. The option --separator overrides the guess."""

import re
from itertools import islice
from typing import NamedTuple

from cvmnet._common.errors import InputError
from cvmnet.io._messages import quote
from cvmnet.io._tables.fields import COMMENT_START, are_numbers
from cvmnet.io._tables.names import FIRST_COLUMN_NAMES

# As a separator, this stands for any run of white space.
SPACE = " "

_CANDIDATES = ("\t", ";", ",", "|", SPACE)  # the earlier one wins a tie
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": SPACE, "comma": ",", "semicolon": ";"}
_SAMPLE_LINES = 200
_SAMPLE_LINE_LENGTH = 2000
# A line that is neither blank nor plainly a comment.
_DATA_LINE = re.compile(r"^(?![ \t]*(#+|%+|//+)\s).*\S", re.MULTILINE)


class _Score(NamedTuple):
    """The evidence for a separator. Scores compare as tuples, so the first field counts most."""

    splits_most_lines: bool
    gives_header: bool
    numeric_row_count: int
    columns_share_ids: bool


def remove_excel_hint(text: str) -> tuple[str, str | None]:
    """Return the text without a first line such as sep=; and the separator that this names."""
    hint = re.match(r'"?sep=(.)"?.*', text, re.IGNORECASE)
    if hint is None:
        return text, None
    return text[hint.end() :], hint[1]


def choose_separator(text: str, option: str | None, excel_hint: str | None) -> str:
    """Return the separator that the user gave, or else the one in Excel's hint, or else a guess."""
    choice = option or excel_hint or _guess_separator(text)
    separator = _SEPARATOR_NAMES.get(choice.lower(), choice)
    if len(separator) != 1 or separator in '"\n':
        raise InputError(f"--separator takes a character, tab or space, not {quote(choice)}")
    return separator


def _guess_separator(text: str) -> str:
    """Split the first lines by each candidate, and take the one that gives the best edge list.

    csv.Sniffer only counts characters, so decimal commas and names with spaces mislead it.
    """
    matches = islice(_DATA_LINE.finditer(text), _SAMPLE_LINES)
    lines = [_hide_inner_separators(match[0][:_SAMPLE_LINE_LENGTH]) for match in matches]
    lines = [line for line in lines if not COMMENT_START.match(line)] or lines
    scores = {separator: _score(lines, separator) for separator in _CANDIDATES}
    best = max(scores, key=scores.__getitem__)
    return best if scores[best].splits_most_lines else SPACE


def _hide_inner_separators(line: str) -> str:
    """Blank out the punctuation within quotes, and drop NetworkX's {edge data}."""
    line = re.sub(r'"[^"]*"', lambda quoted: re.sub(r"\W", "_", quoted[0]), line)
    return re.sub(r"\s\{.*\}$", "", line)


def _score(lines: list[str], separator: str) -> _Score:
    rows = [line.rstrip(",;").split(None if separator == SPACE else separator) for line in lines]
    pairs = [(row[0].strip(), row[1].strip()) for row in rows if "".join(row[1:]).strip()]

    gives_header = False
    if pairs and separator != SPACE and len(pairs) == len(lines):
        gives_header = pairs[0][0].strip("_").lower() in FIRST_COLUMN_NAMES

    # "1," passes for a number, but it is what the wrong separator leaves of "1, 2".
    numeric_row_count = sum(are_numbers(pair) and not pair[0].endswith(",") for pair in pairs)

    sources = {source for source, _ in pairs}
    targets = {target for _, target in pairs}
    columns_share_ids = len((sources & targets) - {""}) > len(targets) / 5
    if separator == SPACE and len({len(row) for row in rows[1:]}) != 1:
        columns_share_ids = False  # rows of different lengths suggest names with spaces

    return _Score(len(pairs) >= len(lines) / 2, gives_header, numeric_row_count, columns_share_ids)
