"""`Sheet`: a graph laid out for the writers of text formats, and the writer of its node table.

We write these formats ourselves because graph-tool's writers use types and escapes that NetworkX
cannot read.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from cvmnet.io._snapshots.metadata import KEY

_EDGES_PER_CHUNK = 1 << 16
_FORMULA_STARTS = ("=", "+", "-", "@", "'")

# Formats one property, given its key and its value.
FieldFormatter = Callable[[str, Any], str]


class Column(NamedTuple):
    """graph-tool's type of a vertex property, and its value for each node."""

    value_type: str
    values: list[Any]


class Sheet(NamedTuple):
    """All that goes into a text file. The keys of columns and attributes need no quoting."""

    node_count: int
    edges: np.ndarray
    directed: bool
    columns: dict[str, Column]
    attributes: dict[str, Any]
    record: str

    def edge_lines(self, template: str, with_index: bool = False) -> Iterator[str]:
        """Yield the edges' lines. `template` has %d for each end, after one for any index."""
        for start in range(0, len(self.edges), _EDGES_PER_CHUNK):
            chunk = self.edges[start : start + _EDGES_PER_CHUNK]
            if with_index:
                chunk = np.column_stack((start + np.arange(len(chunk)), chunk))
            # Formatting a whole chunk at once is much faster than formatting each line.
            chunk_template = template * len(chunk)
            yield chunk_template % tuple(chunk.ravel().tolist())

    def node_lines(
        self, template: str, format_field: FieldFormatter, separator: str = ""
    ) -> Iterator[str]:
        """Yield the nodes' lines. `template` has %d for the number and %s for the properties."""
        for node in range(self.node_count):
            fields = (
                format_field(key, column.values[node]) for key, column in self.columns.items()
            )
            yield template % (node, separator.join(fields))

    def graph_lines(self, format_field: FieldFormatter) -> Iterator[str]:
        """Yield a line for each attribute of the graph, and one for the record."""
        for key, value in (self.attributes | {KEY: self.record}).items():
            yield format_field(key, value) + "\n"


def format_number(value: float) -> str:
    """Return a number with all its digits, and a bool as 0 or 1."""
    return repr(value) if isinstance(value, float) else str(int(value))


def guard_formula(cell: str) -> str:
    """Put an apostrophe before text that a spreadsheet could take for a formula."""
    if cell.lstrip().startswith(_FORMULA_STARTS) or cell.startswith(("\t", "\n")):
        return "'" + cell
    return cell


def write_node_table(sheet: Sheet) -> str:
    """Return the nodes as CSV. The record is one cell of a last column, to keep the table plain."""
    header = ",".join(("id", *sheet.columns, KEY)) + "\n"
    rows = list(sheet.node_lines("%d%s,\n", _csv_field))
    if rows:
        rows[0] = rows[0].removesuffix(",\n") + _csv_field(KEY, sheet.record) + "\n"
    return "".join((header, *rows))


def _csv_field(_key: str, value: Any) -> str:
    if not isinstance(value, str):
        return f",{format_number(value)}"
    return ',"' + guard_formula(value).replace('"', '""') + '"'
