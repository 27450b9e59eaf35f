"""Delimited text and workbooks. The package _tables does the reading."""

from dataclasses import replace

from cvmnet.io._formats import excel
from cvmnet.io._network import Network
from cvmnet.io._snapshots.sheet import Sheet
from cvmnet.io._source import Source
from cvmnet.io._tables.read import read_table

# The suffixes of the snapshots that are edge lists, and the separator of each.
SEPARATORS = {".csv": ",", ".tsv": "\t", ".edges": " ", ".edgelist": " ", ".txt": " "}


def read(source: Source, layout: str | None = None) -> Network:
    """Read a text file or a workbook's sheet. Without a `layout`, it is guessed."""
    options = source.options
    if not excel.is_workbook(source):
        return read_table(source.text, source.name, options, layout)
    text, separator = excel.sheet_as_text(source, options.sheet, "--sheet", excel.EDGE_SHEETS)
    options = replace(options, separator=options.separator or separator)
    return read_table(text, source.name, options, layout)


def write(sheet: Sheet, separator: str) -> str:
    """Return the edges as text, with a header for CSV readers or a comment for NetworkX."""
    header = "# source target\n" if separator == " " else f"source{separator}target\n"
    return "".join((header, *sheet.edge_lines(f"%d{separator}%d\n")))
