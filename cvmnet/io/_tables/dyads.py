"""Which rows are edges. A dyad table has a row for each pair, linked or not."""

import operator
import re
import shlex
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from cvmnet._common.errors import InputError
from cvmnet.io._messages import note, shown
from cvmnet.io._network import Network
from cvmnet.io._tables import names
from cvmnet.io._tables.columns import NO, YES, Columns
from cvmnet.io._tables.fields import NUMBER, is_missing

_COMPARISONS = {
    ">=": operator.ge,
    "<=": operator.le,
    "!=": operator.ne,
    "==": operator.eq,
    "=": operator.eq,
    ">": operator.gt,
    "<": operator.lt,
}


class Condition(NamedTuple):
    column: int
    holds: Callable[[str], bool]


def _number(cell: str) -> float | None:
    return float(cell.replace(",", ".")) if NUMBER.fullmatch(cell) else None


def _says_no(cell: str) -> bool:
    return is_missing(cell) or cell.lower() in NO or _number(cell) == 0


def _comparison(sign: str, wanted: str, title: str) -> Callable[[str], bool]:
    compare, limit = _COMPARISONS[sign], _number(wanted)
    ordered = sign[0] in "<>"
    if ordered and limit is None:
        raise InputError(f"--edges-where compares with {sign} to a number, not to {shown(wanted)}")

    def holds(cell: str) -> bool:
        if limit is not None and (number := _number(cell)) is not None:
            return compare(number, limit)
        if ordered and not is_missing(cell):
            raise InputError(f"--edges-where needs numbers in {title}, not {shown(cell)}; use =")
        return not ordered and compare(cell.casefold(), wanted.casefold())

    return holds


def _presence(title: str) -> Callable[[str], bool]:
    def holds(cell: str) -> bool:
        if _says_no(cell) or cell.lower() in (*YES, "x") or _number(cell) is not None:
            return not _says_no(cell)
        raise InputError(
            f"{title} has {shown(cell)}, which is neither a number nor yes or no; say which value "
            "makes an edge, as in --edges-where COLUMN=VALUE"
        )

    return holds


def conditions(given: str, table: Columns) -> list[Condition]:
    """From `tie`, `kind=friend` or `year>=2000,tie`. `all` sets none."""
    if given.strip().lower() == "all":
        return []
    found = []
    for part in [given] if table.find(given) is not None else given.split(","):
        name, *test = re.split(f"({'|'.join(_COMPARISONS)})", part, maxsplit=1)
        name, test = (part, []) if table.find(part) is not None else (name, test)
        column = table.find(name)
        if column is None or column >= max(table.width, len(table.names)):
            raise table.unknown(
                "--edges-where takes a column by name or number from 1, as in tie, kind=friend or "
                f"'3>=0.5', or all, not {shown(part)}"
            )
        title = table.called(column)
        holds = _comparison(test[0], test[1].strip(), title) if test else _presence(title)
        found.append(Condition(column, lru_cache(1024)(holds)))
    return found


def is_edge(fields: Sequence[str], chosen: list[Condition]) -> bool:
    return all(holds("".join(fields[column : column + 1]).strip()) for column, holds in chosen)


def note_chosen(kept: int, rows: int, given: str, name: str) -> None:
    if not kept:
        raise InputError(f"no row meets --edges-where {shown(given)}; check the column's values")
    note(f"{name}: {kept:,} of its {rows:,} rows meet --edges-where {shown(given)} and are edges")


def _reaches_far(network: Network) -> bool:
    """A quick test for most networks. With every pair listed, two steps reach a whole group."""
    reached, sizes, (first, second) = np.zeros(network.nodes, bool), [], network.edges.T
    reached[first[0]] = True
    for _ in range(3):
        reached[network.edges[reached[first] | reached[second]]] = True
        sizes.append(reached.sum())
    return bool(sizes[2] > 1.5 * sizes[1] + 2)


def _lists_every_pair(network: Network) -> bool:
    """Or nearly every, within each group such as a class, or between two kinds of nodes."""
    nodes, (first, second) = network.nodes, network.edges.T
    if not len(first) or _reaches_far(network):
        return False
    sides = [np.bincount(side, minlength=nodes) > 0 for side in (first, second)]
    links = sparse.csr_matrix(
        (np.ones(len(first), bool), (np.minimum(first, second), np.maximum(first, second))),
        shape=(nodes, nodes),
    )
    pairs = links.nnz - np.count_nonzero(links.diagonal())
    _, group = connected_components(links, directed=False)
    if (sides[0] & sides[1]).any():
        sizes = np.bincount(group)
        return bool(sizes.max() > 2 and pairs >= 0.9 * (sizes * (sizes - 1) // 2).sum())
    left, right = (np.bincount(group, side) for side in sides)
    return bool((np.minimum(left, right) > 1).any() and pairs > 6 and pairs >= 0.95 * left @ right)


def likely_choice(table: Columns, ends: Sequence[int], network: Network) -> str | None:
    """What --edges-where must be, given the network that all the rows make. In doubt, it asks."""
    others = [c for c in range(table.width) if c not in ends and table.name(c) != ""]
    dense = len(network.edges) >= network.nodes * (network.nodes - 1) / 2 > 6
    marks = [column for column in others if _may_deny(table, column, dense)]
    if not marks:
        if others and dense and _lists_every_pair(network):
            _refuse_or_note_complete(table, others[-1])
        return None
    ties = [column for column in marks if names.is_tie(table.name(column) or "")]
    weights = [column for column in marks if names.is_weight(table.name(column) or "")]
    if _lists_every_pair(network):
        if len(others) == 1 or (len(marks) == 1 and (ties or weights)):
            note(
                f"{table.origin}: it lists every pair, so a row with 0 or nothing in "
                f"{table.called(*marks)} is no edge; --edges-where all keeps every row"
            )
            if any(cell[0] == "-" for cell in table.ids(marks[0])):
                note(
                    f"{table.origin}: rows with a negative value are edges too; --edges-where "
                    f"'{table.typed(*marks)}>0' leaves them out"
                )
            return table.typed(*marks)
        raise _which_rows(table, "it lists every pair, linked or not", ties or weights or marks)
    flags = [column for column in marks if table.is_flag(column)]
    if set(ties) & set(flags) and any(all(_says_no(row[c]) for c in flags) for row in table.rows):
        raise _which_rows(table, "a row with 0 may be a pair without an edge", ties)
    doubtful = (ties + weights or (flags if len(others) == 1 else []))[:1]
    if doubtful and any(map(_says_no, table.first_cells(*doubtful))):
        note(
            f"{table.origin}: rows with 0 in {table.called(*doubtful)} are edges too; "
            f"--edges-where {table.typed(*doubtful)} leaves them out"
        )
    return None


def _refuse_or_note_complete(table: Columns, column: int) -> None:
    """Two values in a table of all pairs most likely say yes and no, but not which is which."""
    values, name = sorted(table.ids(column)), table.typed(column)
    if len(values) == 2 and table.width == 3:
        choices = (f"--edges-where {shlex.quote(f'{name}={value}')}" for value in values)
        raise table.doubt(
            f"it lists every pair, as a dyad table does, and {table.called(column)} may tell "
            f"which are linked; give {' or '.join(choices)}, or --edges-where all"
        )
    note(
        f"{table.origin}: it lists every pair, so all nodes are linked; --edges-where chooses rows"
    )


def _may_deny(table: Columns, column: int, dense: bool) -> bool:
    """Whether the column has numbers, or yes and no, and some of them say no."""
    rows = table.rows if dense else table.head
    cells = {"".join(row[column : column + 1]) for row in rows}
    said = {cell for cell in cells if not _says_no(cell)}
    if said == cells or not all(x.lower() in (*YES, "x") or NUMBER.fullmatch(x) for x in said):
        return False
    return bool(said) or (len(rows) > 900 and not all(map(is_missing, cells)))


def _which_rows(table: Columns, cause: str, marks: list[int]) -> InputError:
    return table.doubt(
        f"{cause}, as in a dyad table, and {table.called(*marks)} may tell which; give "
        f"--edges-where {table.typed(marks[0])} to keep the rows where that is not 0, or "
        "--edges-where all"
    )
