"""What a table's fields look like, and which separator lies between them."""

import re
from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np

from cvmnet.io._network import objects

NUMBER = re.compile(r"\s*[-+]?(\d++[.,]?\d*+|\.\d+)([eE][-+]?\d+)?\s*")
SPREADSHEET_ERROR = re.compile(r"#(N/A|NAME\?|(REF|VALUE|NUM|NULL|DIV/0)!)")
SPACE = " "  # as a separator, any run of white space
_SEPARATORS = ("\t", ";", ",", "|", SPACE)
MARK = re.compile(r"\s*(#+|%+|//+)(\S?)")
FIRST_NAMES = {"source", "from", "src", "fromnodeid", "node1", "id", "node", "index", "name"}
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,17})(\.\d+)?([eE][-+]\d+)?|", re.ASCII)
MISSING = {
    "",
    "NA",
    "N/A",
    "n/a",
    "<NA>",
    "#N/A",
    "NaN",
    "nan",
    "NULL",
    "null",
    "None",
    "none",
    ".",
    "-",
}


def is_missing(cell: str) -> bool:
    return cell in MISSING


def typed_column(name: str, cells: list[Any]) -> np.ndarray:
    """Numbers as numbers, unless that would change how one is written."""
    if name.lower() in ("label", "name", "id") or not all(
        isinstance(cell, str) and _PLAIN_NUMBER.fullmatch(cell) for cell in cells
    ):
        return objects(cells)
    return objects(
        [(int if cell.lstrip("-").isdigit() else float)(cell) if cell else None for cell in cells]
    )


def numeric(fields: Sequence[str]) -> bool:
    return all(map(NUMBER.fullmatch, fields))


def guess_separator(text: str) -> str:
    """Of those that split most lines, the one that gives a header, numbers, or recurring ids."""
    found = (match[0] for match in re.finditer(r"^(?![ \t]*(#+|%+|//+)\s).*\S", text, re.MULTILINE))
    lines = [
        re.sub(r"\s\{.*\}$", "", re.sub(r'"[^"]*"', lambda m: re.sub(r"\W", "_", m[0]), line))
        for line in (line[:2000] for line in islice(found, 200))
    ]
    lines = [line for line in lines if not MARK.match(line)] or lines

    def merit(separator: str) -> tuple[bool, bool, int, bool]:
        rows = [line.rstrip(",;").split(separator.strip(SPACE) or None) for line in lines]
        pairs = [(row[0].strip(), row[1].strip()) for row in rows if "".join(row[1:]).strip()]
        first, second = {pair[0] for pair in pairs}, {pair[1] for pair in pairs}
        # Only a decimal mark's comma is left after splitting by the right separator.
        numbers = sum(numeric(pair) and not pair[0].endswith(",") for pair in pairs)
        shared = len((first & second) - {""}) > len(second) / 5
        if separator == SPACE:
            shared &= len(set(map(len, rows[1:]))) == 1
        named = any(name.strip("_").lower() in FIRST_NAMES for name, _ in pairs[:1])
        whole = separator != SPACE and len(pairs) == len(lines)
        return len(pairs) >= len(lines) / 2, named and whole, numbers, shared

    best = max(_SEPARATORS, key=merit)
    return best if merit(best)[0] else SPACE
