"""A graph as the writers of text formats get it.

graph-tool's own writers use types and escapes that NetworkX cannot read.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from cvmnet.io._snapshots.metadata import KEY

_CHUNK = 1 << 16


class Column(NamedTuple):
    value_type: str
    values: list[Any]


class Sheet(NamedTuple):
    """All that goes into a file. The keys of columns and attributes need no quoting."""

    nodes: int
    edges: np.ndarray
    directed: bool
    columns: dict[str, Column]
    attributes: dict[str, Any]
    record: str

    def edge_lines(self, template: str, numbered: bool = False) -> Iterator[str]:
        for start in range(0, len(self.edges), _CHUNK):
            chunk = self.edges[start : start + _CHUNK]
            if numbered:
                chunk = np.column_stack((start + np.arange(len(chunk)), chunk))
            yield template * len(chunk) % tuple(chunk.ravel().tolist())

    def node_lines(
        self, template: str, field: Callable[[str, Any], str], between: str = ""
    ) -> Iterator[str]:
        for node in range(self.nodes):
            fields = (field(key, column.values[node]) for key, column in self.columns.items())
            yield template % (node, between.join(fields))

    def graph_lines(self, field: Callable[[str, Any], str]) -> Iterator[str]:
        return (f"{field(*item)}\n" for item in (self.attributes | {KEY: self.record}).items())


def number(value: float) -> str:
    return repr(value) if isinstance(value, float) else str(int(value))


def guarded(cell: str) -> str:
    """A spreadsheet takes text after an apostrophe as text, not as a formula."""
    return "'" + cell if cell.lstrip()[:1] in tuple("=+-@'") or cell[:1] in ("\t", "\n") else cell


def _csv_field(_: str, value: Any) -> str:
    if not isinstance(value, str):
        return f",{number(value)}"
    return ',"' + guarded(value).replace('"', '""') + '"'


def node_table(sheet: Sheet) -> str:
    """The record is the first cell of a last column, so that the file stays a plain table."""
    rows = list(sheet.node_lines("%d%s,\n", _csv_field))
    rows[:1] = [row[:-2] + _csv_field(KEY, sheet.record) + "\n" for row in rows[:1]]
    return "".join((",".join(("id", *sheet.columns, KEY)), "\n", *rows))
