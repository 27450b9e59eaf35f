"""Where a table's data start: below any titles and column names. In doubt, it asks."""

from typing import NamedTuple

from cvmnet._common.errors import InputError
from cvmnet.io._messages import note, shown
from cvmnet.io._tables.columns import Columns
from cvmnet.io._tables.fields import SPACE, is_missing, numeric
from cvmnet.io._tables.names import (
    OPPOSITES,
    is_key,
    is_node,
    named_ends,
    named_pairs,
    series,
    words,
)
from cvmnet.io._tables.table import Row, Table

_MOST_TITLES = 20
_USUAL_NAMES = {*OPPOSITES, "target", "to", "node", "id", "name"} - {"send"}


class Layout(NamedTuple):
    rows: list[Row]  # the first rows of data
    columns: Columns


def _numeric_column(rows: list[Row], column: int) -> bool:
    cells = [row.fields[column] for row in rows if len(row.fields) > column and row.fields[column]]
    return sum(numeric([cell]) for cell in cells) > 0.9 * len(cells)


def _is_title(table: Table, row: Row, below: list[Row]) -> bool:
    filled = [field for field in row.fields if field]
    if len(filled) < 2:
        return bool(row.fields[0]) if numeric(filled) else not table.recurs(filled[0], row)
    if numeric(filled[:1]) or any(
        not numeric([word]) and table.recurs(word, row) for word in filled[:2]
    ):
        return False
    if ends := named_ends(row.fields):
        return table.separator == SPACE and ends != (0, 1) and len(row.fields) > table.width + 1
    later = below[:_MOST_TITLES]
    if any(named_ends(each.fields) and not table.recurs(each.fields[0], each) for each in later):
        return True
    if table.separator == SPACE and any(field.startswith("{") for field in row.fields):
        return False
    if len(row.fields) not in (table.width, table.width - 1):
        return True
    words_follow = not any(numeric([field]) for field in below[0].fields)
    return words_follow and _numeric_column(below[1:], 0) and _numeric_column(below[1:], 1)


def below_titles(table: Table, most: int = _MOST_TITLES) -> list[Row]:
    rows = table.head
    for _ in range(min(most, _MOST_TITLES) if table.dialect.skip_lines is None else 0):
        if len(rows) < 2 or table.width < 2 or not _is_title(table, rows[0], rows[1:]):
            break
        filled = [field for field in rows[0].fields if field]
        if len(filled) > 1 or numeric(filled):
            note(
                f"{table.name}: skipped line {rows[0].line}, {shown(' '.join(filled))}, as a "
                "title; if it is data, give --skip-lines 0"
            )
        rows = rows[1:]
    return rows


def _is_header(table: Table, first: Row, rest: list[Row]) -> bool:
    names = first.fields
    if named_ends(names) or (len(names) > 2 and names[0] == "" and all(names[1:])):
        return True
    if not rest or len(names) < 2:
        return False
    if numeric(names[:2]) or "" in names[:2]:
        return _is_numeric_header(table, first, rest)
    numbers = [column for column in range(len(names)) if _numeric_column(rest, column)]
    strange = [not table.recurs(name, first) for name in names[:2]]
    if any(numeric([names[column]]) for column in numbers if column > 1):
        return False
    if not any(numeric([name]) or name.startswith("{") for name in names):
        worded = any(names[column].lower() not in ("", "na", "nan", "null") for column in numbers)
        if worded and all(strange):
            return True
        if all(strange) and (_has_numbered_names(names, rest) or all(map(_is_usual, names[:2]))):
            return True
    usual_name = any(
        name.lower() in _USUAL_NAMES and unseen
        for name, unseen in zip(names, strange, strict=False)
    )
    listed_later = any(name in row.fields[:2] for name in names[2:20] if name for row in rest)
    if (not all(strange) or listed_later) and not usual_name:
        return False
    if any(name.startswith("{") for name in names):
        return False
    raise _doubt(table, first, "the column names or an edge")


def _is_usual(name: str) -> bool:
    return is_node(name) and not any(map(str.isdigit, name)) and name.lower() not in ("who", "whom")


def _has_numbered_names(names: list[str], rest: list[Row]) -> bool:
    """Such as friend1 and friend2, unless the nodes below are called like that too."""
    for column, *_ in [pair.columns for pair in named_pairs(names) if pair.stem] + series(names):
        stem = words(names[column])[0]
        if not any(stem in words("".join(row.fields[column : column + 1])) for row in rest):
            return True
    return False


def _is_numeric_header(table: Table, first: Row, rest: list[Row]) -> bool:
    """pandas names columns 0, 1, …, and some files start with their numbers of nodes and edges."""
    names = first.fields
    if names == [str(column) for column in range(len(names))] and table.separator != SPACE:
        if not any(numeric(row.fields[:1]) or numeric(row.fields[1:2]) for row in rest):
            return True
        if first.line == 1:
            note(
                f"{table.name}: read line {first.line} as an edge from 0 to 1; "
                "--header takes it as pandas' column names, --no-header silences this"
            )
    if len(names) == 2 and all(map(str.isdecimal, names)) and max(map(len, names)) < 12:
        nodes, edges = map(int, names)
        ids = [int(field) for row in rest for field in row.fields[:2] if field[:12].isdecimal()]
        lines = table.text.rstrip().count("\n", first.start)
        if edges == lines > 3 and ids and max(ids) <= nodes:
            raise _doubt(table, first, "the numbers of nodes and edges, or an edge")
    return False


def _doubt(table: Table, row: Row, choices: str) -> InputError:
    return InputError(
        f"line {row.line}, {shown(table.separator.join(row.fields))}, may be {choices}; "
        "give --header to skip it, --no-header to keep it, or --skip-lines for titles"
    )


def commented_names(table: Table, first: Row) -> list[str]:
    """Column names in the last comment above the data, as SNAP and Netzschleuder write them."""
    comments = table.comments_above(first)
    names = table.split(comments[-1].lstrip("#%/").lstrip(" ")) if comments else []
    return names if len(names) == table.width else []


def _layout(table: Table, rows: list[Row], header: bool, names: list[str]) -> Layout:
    """`names` are those of a comment, which serve if there is no header."""
    if header:
        names, rows = rows[0].fields, rows[1:]
        counted = [row.fields[0] for row in rows[:3]] == ["1", "2", "3"]
        if rows and len(names) == table.width - 1 and (counted or table.text[rows[0].start] == '"'):
            names = ["", *names]  # R gives its column of row names no name
    head = [_without_remark(row.fields) for row in rows] if not names else [r.fields for r in rows]
    width = table.width if names else max(table.width, 2)
    every = (fields for _, fields, _ in table.rows(rows[0])) if rows else iter(())
    line = rows[0].line if rows else None
    return Layout(rows, Columns(table.name, names, head, every, width, line))


def _without_remark(fields: list[str]) -> list[str]:
    """Up to NetworkX's edge data or a comment."""
    stop = (i for i, field in enumerate(fields) if i > 1 and field[:1] in ("{", "#", "%"))
    return fields[: next(stop, None)]


def _asks_by_name(table: Table) -> bool:
    given = table.dialect.edge_columns or ""
    parts = given.replace("+", ",").split(",") if isinstance(given, str) else map(str, given)
    return not numeric([part for part in parts if part])


def edge_layout(table: Table) -> Layout:
    rows, header = below_titles(table), table.dialect.header
    commented = commented_names(table, rows[0])
    if header is None:
        announced = named_ends(commented) and not named_ends(rows[0].fields)
        header = (_asks_by_name(table) and not commented) or (
            not announced and _is_header(table, rows[0], rows[1:])
        )
    # Any other comment is just a comment.
    useful = named_ends(commented) or _asks_by_name(table) or table.dialect.edges_where
    return _layout(table, rows, header, commented if useful else [])


def _titles_above_survey(table: Table) -> int:
    """A lone node may look like a title, so it takes a survey's header below to make it one."""
    rows = table.head
    for place, row in enumerate(rows[: min(4, len(rows) - 1) * (table.dialect.skip_lines is None)]):
        if any(table.recurs(cell, row) for cell in row.fields[:3]):
            break
        if series(row.fields) and _has_numbered_names(row.fields, rows[place + 1 :]):
            return place
    return 0


def neighbour_layout(table: Table) -> Layout:
    """A first row is taken for column names only if none of its cells is a node further down."""
    rows, header = table.head, table.dialect.header
    if header is None and len(rows) > 1:
        rows = rows[_titles_above_survey(table) :]
        names = [name for name in rows[0].fields if name]
        cells = [cell for row in rows[1:] for cell in row.fields if not is_missing(cell)]
        strange = not any(numeric([name]) or table.recurs(name, rows[0]) for name in names[:20])
        telling = (
            all(map(_is_usual, names[:2]))
            or numeric(cells)
            or named_ends(names)
            or _has_numbered_names(rows[0].fields, rows[1:])
        )
        header = _asks_by_name(table) or (len(names) > 1 and strange and bool(telling))
        if not header and strange and len(names) > 1 and is_key(names[0]):
            raise _doubt(table, rows[0], "the column names or a node's neighbours")
    return _layout(table, rows, bool(header), [])
