"""Text that splits into rows and fields, but is no edge list."""

import re

from cvmnet._common.errors import InputError
from cvmnet.io._tables.fields import SPACE, is_missing, numeric
from cvmnet.io._tables.header import Layout
from cvmnet.io._tables.names import named_ends
from cvmnet.io._tables.table import Table

_ARROW = re.compile(r"<?[-=]+>|<[-=]+|--+|[→↔]")
_NO_ID = re.compile(r"\d{80,}|(\S+\s+){40}.*", re.DOTALL)


def refuse_lookalikes(table: Table, layout: Layout) -> None:
    head, line = layout.columns.head, layout.rows[0].line
    if table.width > 3 and len(head) > 2 and not named_ends(layout.columns.names):
        leading = 4 if layout.columns.names else 2
        if {cell for row in head for cell in row[:leading]} <= {"0", "1"}:
            raise InputError(
                f"line {line} looks like a row of a matrix; remove what is not part of the "
                "matrix, or give --edge-columns"
            )
    if sum(any(map(_NO_ID.fullmatch, row[:2])) for row in head) > len(head) / 2:
        raise InputError(
            f"line {line} has running text or a long run of digits in place of an id; if it is "
            "an edge list all the same, give --edge-columns"
        )
    if layout.columns.names:
        return
    if all(row[0].endswith(":") for row in head):
        raise InputError(f"line {line} looks like a node's neighbours; give --file-format adjlist")
    for column in range(1, min(table.width - 1, 10)):
        cells = ["".join(row[column : column + 1]) for row in head]
        if sum(map(bool, map(_ARROW.fullmatch, cells))) > len(head) / 2 or set(cells) == {"-"}:
            raise InputError(
                f"line {line} has an arrow in column {column + 1}; give --edge-columns "
                f"{column},{column + 2}"
            )
    if table.separator == SPACE:
        _refuse_spaced_ids(layout)
    _refuse_uneven_rows(table, layout)


def _refuse_spaced_ids(layout: Layout) -> None:
    """NetworkX quotes nothing, but all that stands before its {} is the two ids."""
    head, rows = layout.columns.head, layout.rows
    longer = [
        row.line
        for row, cells in zip(rows, head, strict=True)
        if len(cells) > 2 and "".join(row.fields[len(cells) :]).startswith(("{}", "{'"))
    ]
    widths = {len(cells) for cells in head}
    for half in range(2, 5) if len(widths) == 1 else ():
        first, second = ({tuple(row[at : at + half]) for row in head} for at in (0, half))
        worded = not any(numeric(ends[:1]) for ends in first | second if ends)
        if (longer and widths == {2 * half}) or (worded and first & second):
            ends = ("+".join(str(at + i + 1) for i in range(half)) for at in (0, half))
            raise InputError(
                f"line {rows[0].line} seems to have ids with spaces, of {half} words each; give "
                f"--edge-columns {','.join(ends)}, or quote the ids"
            )
    if longer:
        raise InputError(
            f"line {longer[0]} is from a NetworkX edge list whose ids have spaces, so nothing "
            "tells where the first ends; quote the ids, or save it with write_edgelist(G, path, "
            "delimiter=';')"
        )


def _refuse_uneven_rows(table: Table, layout: Layout) -> None:
    """They may list neighbours, or hold ids with spaces."""
    rows = [
        cells[:2] + [cell for cell in cells[2:] if not is_missing(cell)]
        for cells in layout.columns.head
    ]
    rows = [[cell for cell in cells if cell] for cells in rows]
    longest = max(rows, key=len)
    if len(longest) < 3 or all(len(cells) == len(longest) for cells in rows):
        return
    ids = {cell for cells in rows for cell in cells[:2]}
    extra = [cell for cells in rows for cell in cells[2:]]
    known = sum(cell in ids for cell in extra) > len(extra) / 2 and set(extra) != {"1"}
    many = len(set(map(len, rows))) > 2 and all(map(str.isdecimal, extra))
    words = table.separator == SPACE and not numeric(extra) and not numeric(list(ids))
    if known or many or words:
        raise InputError(
            f"line {layout.rows[rows.index(longest)].line} has {len(longest)} fields and others "
            "have fewer; give --file-format adjlist if they are neighbours or --edge-columns 1,2 "
            "to ignore the extra ones, and quote any id with a space"
        )


def refuse_spaced_neighbours(layout: Layout) -> None:
    """Words that only ever come in the pairs with which the rows start are halves of names."""
    rows = layout.columns.head
    if len(rows) > 3 and not any(len(row) % 2 or numeric(row[:1]) for row in rows):
        owners = {tuple(row[:2]) for row in rows}
        named = [pair for row in rows for pair in zip(row[2::2], row[3::2], strict=True)]
        if named and sum(pair in owners for pair in named) > 0.9 * len(named):
            raise InputError(
                f"line {layout.rows[0].line} seems to have ids with spaces; quote them, or save "
                "the file with NetworkX's write_adjlist(G, path, delimiter=';')"
            )
