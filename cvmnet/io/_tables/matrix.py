"""Matrices, from tables of numbers and from other readers. Each entry but 0 is an edge."""

from typing import Any
from unicodedata import normalize

import numpy as np
from scipy import sparse

from cvmnet._common.errors import InputError
from cvmnet._common.memory import require_memory_for_network
from cvmnet.io import _ids
from cvmnet.io._messages import listed, note
from cvmnet.io._network import Network, objects
from cvmnet.io._tables.fields import numeric
from cvmnet.io._tables.names import is_key, is_nomination, named_ends
from cvmnet.io._tables.r_names import is_counter, same_nodes
from cvmnet.io._tables.table import Row, Table

_SPELLED = {"": "0", "-": "0", "na": "0", "nan": "0", "false": "0", "true": "1"}


def from_matrix(
    matrix: Any, name: str, rows: Any = None, columns: Any = None, layout: str = "matrix"
) -> Network:
    """`layout` may say that the rows and columns are one mode of nodes, or two."""
    height, width = matrix.shape
    require_memory_for_network(height + width * (height != width), 0)
    entries = sparse.coo_matrix(matrix)
    present = (entries.data != 0) & (entries.data == entries.data)  # NaN marks no edge
    ends = np.column_stack((entries.row, entries.col))[present].astype(np.int64)
    if layout == "one-mode" and height != width:
        raise InputError(
            f"its matrix is {height:,} × {width:,}, and one mode needs a square; remove what is "
            "not part of it, or give --file-format two-mode"
        )
    if height != width or layout == "two-mode":
        sides = [
            np.arange(n) if ids is None else ids for ids, n in ((rows, height), (columns, width))
        ]
        return _ids.two_mode(sides[0], sides[1], ends, name)
    if rows is None or columns is None:
        return _one_mode(height, ends, columns if rows is None else rows)
    return from_pairs(ends, rows, columns, name, one_mode=layout == "one-mode")


def from_pairs(
    ends: np.ndarray, rows: np.ndarray, columns: np.ndarray, name: str, one_mode: bool = False
) -> Network:
    """From the places of a matrix's entries. Its columns may be its rows under other names."""
    if len(rows) != len(columns):
        return _ids.two_mode(rows, columns, ends, name)
    if (order := same_nodes(rows, columns)) is not None:
        ends = np.column_stack((ends[:, 0], order[ends[:, 1]]))
        return _one_mode(len(rows), ends, rows)
    if not one_mode and not _is_likely_one_mode(ends, rows, columns):
        if is_counter(columns) and not all(map(str.isdecimal, map(str, columns))):
            raise _which_mode()
        note(
            f"{name}: its rows and columns have different names; if they are the same nodes, "
            "give --file-format one-mode"
        )
        return _ids.two_mode(rows, columns, ends, name)
    ids = columns if is_counter(rows) and not is_counter(columns) else rows
    if not one_mode:
        note(
            f"{name}: took its columns {listed(columns, 2)} for its rows {listed(rows, 2)}; if "
            "they are other nodes, give --file-format two-mode"
        )
    return _one_mode(len(rows), ends, ids)


def _which_mode() -> InputError:
    return InputError(
        "it is a square matrix whose rows and columns have different names; give --file-format "
        "one-mode if they are the same nodes in the same order, or else --file-format two-mode"
    )


def _is_symmetric(size: int, ends: np.ndarray) -> bool:
    forward, backward = (np.sort(ends @ weights) for weights in ([size, 1], [1, size]))
    return np.array_equal(forward, backward)


def _is_likely_one_mode(ends: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> bool:
    """Made-up names say nothing against it, and then either sign will do."""
    signs = _is_symmetric(len(rows), ends), not (ends[:, 0] == ends[:, 1]).any()
    if is_counter(rows) or is_counter(columns):
        return any(signs) or (is_counter(rows) and is_counter(columns))
    return all(signs) and len(rows) > 3


def _one_mode(size: int, ends: np.ndarray, ids: np.ndarray | None) -> Network:
    symmetric = _is_symmetric(size, ends)
    return Network(size, ends[ends[:, 0] <= ends[:, 1]] if symmetric else ends, not symmetric, ids)


def _values(rows: list[list[str]]) -> np.ndarray | None:
    try:
        return np.array(
            [
                [float(_SPELLED.get(cell.lower(), cell).replace(",", ".")) for cell in row]
                for row in rows
            ]
        )
    except ValueError:  # text, or rows of different lengths
        return None


def like_adjacency(values: np.ndarray | None) -> bool:
    if values is None or values.ndim != 2 or not len(values) == values.shape[1] > 2:
        return False
    symmetric = (values == values.T).all() and (len(values) > 4 or not values.all())
    return bool(symmetric or values.max() <= 1 or not values.diagonal().any())


def _cells(table: Table) -> list[list[str]]:
    rows = [[cell.strip() for cell in fields] for _, fields, _ in table.rows()]
    while len(rows) > 1 and not any(rows[0][1:]) and _values([rows[0][:1]]) is None:
        del rows[0]  # a title
    if len(rows) > 2 and {cell.lower() for row in rows[1:] for cell in row[1:]} - {"-"} == {
        "",
        "x",
    }:
        rows[1:] = [
            [row[0], *(str(int(x in ("x", "X"))) if x else x for x in row[1:])] for row in rows[1:]
        ]
    while all(len(row) > 2 and row[-1] == "" for row in rows) and len(rows[-1]) > len(rows):
        rows = [row[:-1] for row in rows]
    return rows


def _labelled(
    table: Table, rows: list[list[str]], top: bool, left: bool, layout: str = "matrix"
) -> Network:
    """`top` and `left` tell whether the first row and the first column hold ids."""
    if top and left and {rows[0][-1].lower(), rows[-1][0].lower()} <= {"total", "sum"}:
        note(f"{table.name}: left out the last row and column, which are totals")
        rows = [row[:-1] for row in rows[:-1]]
    body = rows[top:]
    values = _values([row[left:] for row in body])
    if values is None or not values.size or (top and len(rows[0]) < values.shape[1]):
        lines = [line for line, _, _ in table.rows()][::-1]
        wrong = (
            line
            for line, row in zip(lines, body[::-1], strict=False)
            if len(row) != len(rows[-1]) or _values([row[left:]]) is None
        )
        raise InputError(
            f"line {min(wrong, default=lines[-1])} is not a full row of a matrix; mend it, or "
            "give --file-format edgelist or adjlist"
        )
    if (values < 0).any():
        note(f"{table.name}: its negative entries are edges too; if they mean no tie, blank them")
    row_ids = objects(_ids.canonical([row[0] for row in body])) if left else None
    column_ids = objects(_ids.canonical(rows[0][-values.shape[1] :])) if top else None
    unnamed = None if top or left else np.arange(len(values))
    return from_matrix(values, table.name, row_ids if left else unnamed, column_ids, layout)


def _folded(cell: str) -> str:
    return normalize("NFC", cell).casefold()


def _square(table: Table) -> Network | None:
    rows = _cells(table)
    across = [_folded(cell) for cell in rows[0][1 - len(rows) :]]
    down = [_folded(row[0]) for row in rows[1:]]
    corner = not numeric(rows[0][:1]) or len(rows[0]) < len(rows)
    framed = corner or (len(rows) > 4 and not like_adjacency(_values(rows)))
    if framed and len(rows[-1]) == len(rows) and sorted(across) == sorted(set(down)):
        spelling = {_folded(row[0]): row[0] for row in rows[1:]}
        rows[0] = [spelling[cell] for cell in across]
        return _labelled(table, rows, top=True, left=True)
    for top, left in ((False, False), (True, False), (False, True)):
        named = not numeric(down) if left else not top or all(rows[0])
        if named and like_adjacency(_values([row[left:] for row in rows[top:]])):
            return _labelled(table, rows, top, left)
    body = _values([row[1:] for row in rows[1:]])
    if corner and body is not None and body.shape == (len(rows) - 1,) * 2 and len(body) > 1:
        ids = objects([row[0] for row in rows[1:]]), objects(rows[0][1 - len(rows) :])
        renamed = same_nodes(*ids) is not None
        if len(body) > 2 and like_adjacency(body) and (renamed or len(set(ids[0])) == len(body)):
            if not renamed and not _is_likely_one_mode(np.argwhere(body), *ids):
                raise _which_mode()
            return _labelled(table, rows, top=True, left=True)
        if renamed:
            return _labelled(table, rows, top=True, left=True)
    if len(rows) > 4 and (values := _values(rows)) is not None and len(rows) == values.shape[1]:
        raise InputError(
            "it is a square of numbers, which may be a matrix or a list of edges; give "
            "--file-format matrix or --file-format edgelist"
        )
    return None


def _has_frame(rows: list[Row]) -> bool:
    """Whether most words of the first row start a later row, above a body of numbers."""
    words = {cell for cell in rows[0].fields if cell and not numeric([cell])}
    starts = words & {row.fields[0] for row in rows[1:]}
    return len(starts) > max(len(words) / 2, 2) and all(
        numeric(row.fields[1:3]) for row in rows[1:]
    )


def find_matrix(table: Table) -> Network | None:
    """The network, if the table is plainly an adjacency matrix. If it may be one, it asks."""
    head = table.head
    if table.width < 3 or any(named_ends(row.fields) for row in head[:3]):
        return None
    if is_key(head[0].fields[0]) and is_nomination(head[0].fields[1 % len(head[0].fields)]):
        return None
    short = len(head) <= table.width + 20 and table.text.count("\n") < 2 * table.width + 100
    if short and (network := _square(table)):
        return network
    if short and _has_frame(head):
        raise InputError(
            f"line {head[0].line} names the rows below it, as in a matrix, but the table is not "
            "square; remove what is not part of the matrix, or give --file-format edgelist"
        )
    sample = _values([row.fields[1:] for row in head[len(head) // 2 :]])
    if sample is None or len(head) < 3 or sample.all():
        return None
    zeros = sample == 0
    mostly_zeros = table.width > 3 and zeros.mean() > 0.4 and zeros[:, :2].mean() > 0.3
    if mostly_zeros or np.isin(sample, (0, 1)).all():
        raise InputError(
            f"line {head[-1].line} looks like a row of a matrix, but the table is not square; give "
            "--file-format matrix for a bipartite network or --file-format edgelist"
        )
    return None


def read_matrix(table: Table, layout: str) -> Network:
    rows = _cells(table)
    corner = rows[0][0] == "" or len(rows[0]) < len(rows[-1])
    top = table.dialect.header
    if top is None:
        top = corner or _values([rows[0][1:]]) is None
    left = (top and corner) or _values([row[:1] for row in rows[top:]]) is None
    return _labelled(table, rows, top, left, layout)
