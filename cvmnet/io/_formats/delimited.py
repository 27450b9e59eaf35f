"""Delimited text and workbooks: an edge list, rows of neighbours, or a matrix."""

import re
from dataclasses import replace

from cvmnet._common.errors import InputError
from cvmnet.io._formats import excel
from cvmnet.io._messages import note
from cvmnet.io._network import Network
from cvmnet.io._snapshots.sheet import Sheet
from cvmnet.io._source import Source
from cvmnet.io._tables import edge_list, matrix
from cvmnet.io._tables.table import Table

# With the suffix that stands for each.
LAYOUTS = {"edgelist": "", "adjlist": ".adjlist", "matrix": "", "one-mode": "", "two-mode": ""}
SEPARATORS = {".csv": ",", ".tsv": "\t", ".edges": " ", ".edgelist": " ", ".txt": " "}


def read(source: Source, layout: str | None = None) -> Network:
    dialect = source.dialect
    if excel.is_workbook(source):
        text, separator = excel.sheet_text(source, "--sheet", excel.EDGE_SHEETS)
        dialect = replace(dialect, separator=dialect.separator or separator)
    else:
        text = source.text
    table = Table(text, source.name, dialect)
    if not table.head:
        if re.fullmatch(r"\s*[#%] *source\W+target\s*", text, re.IGNORECASE):
            return edge_list.no_edges()
        raise InputError("it holds no data, only blank lines or comments; check the file")
    if layout not in (None, "edgelist", "adjlist") and dialect.edges_where is not None:
        raise InputError("--edges-where chooses among the rows of an edge list; leave it out")
    if layout == "adjlist":
        return edge_list.read_neighbours(table)
    if layout in ("matrix", "one-mode", "two-mode"):
        if dialect.edge_columns is not None:
            note(f"{source.name}: --edge-columns has no effect on a matrix")
        return matrix.read_matrix(table, layout)
    undecided = layout is None and dialect.edge_columns is None and dialect.edges_where is None
    return (undecided and matrix.find_matrix(table)) or edge_list.read_edge_list(table)


def write(sheet: Sheet, separator: str) -> str:
    """NetworkX's lists have comments and no header; tables have a header and no comments."""
    header = "# source target\n" if separator == " " else f"source{separator}target\n"
    return "".join((header, *sheet.edge_lines(f"%d{separator}%d\n")))
