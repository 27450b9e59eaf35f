"""Printing. Results go to standard output, and everything else goes to standard error.

Nothing here interprets markup or passes on control characters, so users' labels stay plain text.
"""

import json
import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

# From this size on, four significant digits would need an exponent, so a float is printed whole.
_LARGE_NUMBER = 1e4


def print_message(message: str) -> None:
    """Print one line on standard error."""
    print(_escape_control_characters(message), file=sys.stderr)


def print_note(message: str) -> None:
    """Print a warning of the library, or a remark on the flags, on standard error."""
    print_message(f"note: {message}")


def print_json(record: Mapping[str, Any]) -> None:
    """Print one JSON object on one line."""
    print(json.dumps(_to_json_types(record), allow_nan=False, default=str))


def print_table(rows: Iterable[Sequence[Any]]) -> None:
    """Print rows in aligned columns. A header is simply the first row."""
    text_rows = [[_format_cell(value) for value in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*text_rows, strict=True)]
    for row in text_rows:
        cells = [cell.ljust(width) for cell, width in zip(row, widths, strict=True)]
        print("  ".join(cells).rstrip())


def print_frame(table: "pd.DataFrame", columns: Sequence[str]) -> None:
    """Print these columns of a DataFrame, with their names as the header."""
    rows = table[list(columns)].itertuples(index=False)
    print_table([columns, *rows])


def print_titled_table(title: str, records: Sequence[Mapping[str, Any]]) -> None:
    """Print a title and a row for each record, with the keys as the header, if there are any."""
    if not records:
        return
    header = list(records[0])
    rows = [list(record.values()) for record in records]
    print(f"\n{title}")
    print_table([header, *rows])


def print_record(record: Mapping[str, Any]) -> None:
    """Print each name and its value on a line."""
    record = dict(record)
    if "seed" in record:  # Users copy a seed, so it must not get thousands separators.
        record["seed"] = str(record["seed"])
    print_table(record.items())


def _escape_control_characters(text: str) -> str:
    return "".join(
        character if character.isprintable() else character.encode("unicode_escape").decode()
        for character in text
    )


def _to_json_types(value: Any) -> Any:
    """Replace numpy's types by Python's, and NaN and infinity, which JSON lacks, by None."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _to_json_types(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_to_json_types(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


def _format_cell(value: Any) -> str:
    value = _to_json_types(value)
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}"
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= _LARGE_NUMBER else f"{value:.4g}"
    if isinstance(value, list):
        return ", ".join(_format_cell(item) for item in value)
    return _escape_control_characters(str(value))
