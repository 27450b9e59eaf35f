"""Refusing text that splits into rows and fields, but would be misread as an edge list.

The option --edge-columns turns these checks off.
"""

import re

from cvmnet._common.errors import InputError
from cvmnet.io._tables.fields import are_numbers, cell_at, is_missing
from cvmnet.io._tables.header import Body
from cvmnet.io._tables.names import opposite_columns
from cvmnet.io._tables.separator import SPACE
from cvmnet.io._tables.table import Table

_ARROW = re.compile(r"<?[-=]+>|<[-=]+|--+|[→↔]")
# Eighty digits, or forty words.
_TOO_LONG_FOR_ID = re.compile(r"\d{80,}|(\S+\s+){40}.*", re.DOTALL)
_MAX_WORDS_IN_ID = 4


def refuse_other_layouts(table: Table, body: Body) -> None:
    """Raise an error if the table's first rows look like something other than edges."""
    _refuse_matrix_rows(table, body)
    _refuse_running_text(body)
    if body.columns.names:
        return
    _refuse_colons(body)
    _refuse_arrows(table, body)
    if table.separator == SPACE:
        _refuse_ids_with_spaces(body)
    _refuse_uneven_rows(table, body)


def refuse_neighbours_with_spaces(body: Body) -> None:
    """Raise an error if the words of an adjacency list come in pairs, like first and last names."""
    rows = body.columns.head
    if len(rows) < 4 or any(len(row) % 2 or are_numbers(row[:1]) for row in rows):
        return
    nodes = {tuple(row[:2]) for row in rows}
    neighbours = [pair for row in rows for pair in zip(row[2::2], row[3::2], strict=True)]
    if sum(pair in nodes for pair in neighbours) > 0.9 * len(neighbours):
        raise InputError(
            f"line {body.head[0].line} seems to have ids with spaces; quote them, or save "
            "the file with NetworkX's write_adjlist(G, path, delimiter=';')"
        )


def _refuse_matrix_rows(table: Table, body: Body) -> None:
    columns = body.columns
    if table.width < 4 or len(columns.head) < 3 or opposite_columns(columns.names):
        return
    checked_width = 4 if columns.names else 2
    if {cell for row in columns.head for cell in row[:checked_width]} <= {"0", "1"}:
        raise InputError(
            f"line {body.head[0].line} looks like a row of a matrix; remove what is not part of "
            "the matrix, or give --edge-columns"
        )


def _refuse_running_text(body: Body) -> None:
    rows = body.columns.head
    if sum(any(map(_TOO_LONG_FOR_ID.fullmatch, row[:2])) for row in rows) > len(rows) / 2:
        raise InputError(
            f"line {body.head[0].line} has running text or a long run of digits in place of an "
            "id; if it is an edge list all the same, give --edge-columns"
        )


def _refuse_colons(body: Body) -> None:
    if all(row[0].endswith(":") for row in body.columns.head):
        raise InputError(
            f"line {body.head[0].line} looks like a node's neighbours; give --file-format adjlist"
        )


def _refuse_arrows(table: Table, body: Body) -> None:
    """In "a -> b", the arrow would become a node."""
    for column in range(1, min(table.width - 1, 10)):
        cells = [cell_at(row, column) for row in body.columns.head]
        arrow_count = sum(1 for cell in cells if _ARROW.fullmatch(cell))
        if arrow_count > len(cells) / 2 or set(cells) == {"-"}:
            raise InputError(
                f"line {body.head[0].line} has an arrow in column {column + 1}; give "
                f"--edge-columns {column},{column + 2}"
            )


def _refuse_ids_with_spaces(body: Body) -> None:
    """NetworkX does not quote ids with spaces, but all that precedes its {data} is the two ids."""
    rows = body.columns.head  # these rows are cut before the {data}
    overlong_lines = []
    for whole_row, cells in zip(body.head, rows, strict=True):
        rest = "".join(whole_row.fields[len(cells) :])
        if len(cells) > 2 and rest.startswith(("{}", "{'")):
            overlong_lines.append(whole_row.line)

    widths = {len(cells) for cells in rows}
    if len(widths) == 1:
        for word_count in range(2, _MAX_WORDS_IN_ID + 1):
            fills_networkx_rows = overlong_lines and widths == {2 * word_count}
            if fills_networkx_rows or _share_ids_of_several_words(rows, word_count):
                numbers = [str(number) for number in range(1, 2 * word_count + 1)]
                source = "+".join(numbers[:word_count])
                target = "+".join(numbers[word_count:])
                raise InputError(
                    f"line {body.head[0].line} seems to have ids with spaces, of {word_count} "
                    f"words each; give --edge-columns {source},{target}, or quote the ids"
                )
    if overlong_lines:
        raise InputError(
            f"line {overlong_lines[0]} is from a NetworkX edge list whose ids have spaces, so "
            "nothing tells where the first ends; quote the ids, or save it with "
            "write_edgelist(G, path, delimiter=';')"
        )


def _share_ids_of_several_words(rows: list[list[str]], word_count: int) -> bool:
    sources = {tuple(row[:word_count]) for row in rows}
    targets = {tuple(row[word_count : 2 * word_count]) for row in rows}
    if any(are_numbers(words[:1]) for words in sources | targets if words):
        return False
    return not sources.isdisjoint(targets)


def _refuse_uneven_rows(table: Table, body: Body) -> None:
    """Rows of different lengths may list neighbours, or hold ids with spaces."""
    rows = []
    for cells in body.columns.head:
        ends = [cell for cell in cells[:2] if cell]
        rows.append(ends + [cell for cell in cells[2:] if not is_missing(cell)])
    longest = max(rows, key=len)
    widths = set(map(len, rows))
    if len(longest) < 3 or len(widths) == 1:
        return

    ids = {cell for cells in rows for cell in cells[:2]}
    extras = [cell for cells in rows for cell in cells[2:]]
    are_known_ids = sum(cell in ids for cell in extras) > len(extras) / 2 and set(extras) != {"1"}
    are_integer_lists = len(widths) > 2 and all(map(str.isdecimal, extras))
    are_parts_of_names = table.separator == SPACE and not (are_numbers(extras) or are_numbers(ids))
    if are_known_ids or are_integer_lists or are_parts_of_names:
        raise InputError(
            f"line {body.head[rows.index(longest)].line} has {len(longest)} fields and others "
            "have fewer; give --file-format adjlist if they are neighbours or --edge-columns 1,2 "
            "to ignore the extra ones, and quote any id with a space"
        )
