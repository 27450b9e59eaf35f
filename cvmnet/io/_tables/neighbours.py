"""Rows of neighbours: adjacency lists, Gephi's rows and a survey's nominations."""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import count

import numpy as np

from cvmnet._common.errors import InputError
from cvmnet.io import _ids
from cvmnet.io._messages import listed, note
from cvmnet.io._network import Network
from cvmnet.io._tables import names
from cvmnet.io._tables.columns import Columns
from cvmnet.io._tables.fields import is_missing, numeric

_NO_ANSWER = re.compile(r"0|-[0-9]{1,3}|9{2,}")


def nominations(table: Columns) -> list[int] | None:
    """A column of respondents, and the numbered columns in which they name each other."""
    groups = names.series(table.names)
    members = {column for group in groups for column in group}
    owners = [
        c for c, name in enumerate(table.names) if c not in members and not names.is_measure(name)
    ]
    owners += [0] * (table.name(0) == "")  # R's row names
    for owner in sorted(owners[:10], key=lambda c: -len(table.ids(c))) if groups else ():
        named = [c for group in groups if _nominates(table, owner, group) for c in group]
        if named:
            return [owner, *sorted(named)]
    return None


def _nominates(table: Columns, owner: int, group: list[int]) -> bool:
    """With two columns of numbers, the owner may only count the edges between them."""
    title, numbers = table.names[group[0]], table.is_numeric(owner)
    surely = len(group) > 2 or names.is_nomination(title)
    twins = names.named_pairs([table.names[column] for column in group])
    if numbers and not names.is_key(table.names[owner]) and (owner > group[0] or not surely):
        return False
    if numbers and not surely and any(pair.names_nodes for pair in twins):
        return False
    own, named = table.ids(owner), set[str]().union(*map(table.ids, group))
    shared = len(own & named)
    if shared < 2 or shared < len(named) / 20:
        return False
    if not numbers or names.is_nomination(title):
        return True
    if len(named) < len(own) / 4 or len(own) < len(table.rows) / 4:
        return False
    selfish = any(row[owner] == row[column] for row in table.rows for column in group)
    return surely or (shared > 0.6 * len(own) and not selfish)


def refuse_series(table: Columns) -> None:
    if columns := nominations(table):
        raise table.doubt(
            f"{table.called(*columns[1:])} seem to list the neighbours of each node in "
            f"{table.called(columns[0])}, as a survey's nominations do; give --file-format "
            "adjlist, or name the two ends of an edge with --edge-columns"
        )
    pairs = [pair.columns for pair in names.named_pairs(table.names)[:1]]
    for group in names.series(table.names):
        if len(group) > 2 and tuple(group[:2]) in pairs and table.share_ids((group[1], group[2])):
            raise table.doubt(
                f"{table.called(*group)} all hold ids, and an edge has two ends; give "
                f"--edge-columns {table.typed(*group)} to link the first to each of the others, "
                "or name just two"
            )


def refuse_further_ids(table: Columns, ends: names.Pair) -> None:
    """Small weights look like ids too, but a row of neighbours names no node twice."""
    further = [
        column
        for column in range(ends[1] + 1, table.width)
        if not table.names or not names.is_measure(table.name(column) or "")
    ]
    extra = [cell for column in further[:20] for cell in table.first_cells(column)]
    numbers, owners = table.is_numeric(ends[0]), table.first_cells(ends[0])
    if not extra or (numbers and (not numeric(extra) or len(set(owners)) < len(owners))):
        return
    ids = table.ids(ends[0]) | table.ids(ends[1])
    known = sum(cell in ids for cell in extra) / len(extra)
    if numbers:
        rows = ([cell for cell in row[ends[0] :] if cell in ids] for row in table.head)
        varied = len(set(extra)) > max(2, len(set(table.first_cells(ends[1]))) / 3)
        plausible = known > 0.6 and varied and all(len(set(row)) == len(row) for row in rows)
    else:
        plausible = known >= 0.25
    if plausible:
        raise table.doubt(
            f"there are nodes in {table.called(*further)} too, as in rows of neighbours; give "
            f"--file-format adjlist, or --edge-columns {table.typed(*ends)} to leave them out"
        )


def listing_columns(table: Columns) -> list[int] | None:
    """Where the names tell that not every column holds nodes: those that do."""
    if len(table.names) < table.width:
        return None
    free = [column for column, name in enumerate(table.names) if not names.is_measure(name)]
    if table.names[0] == "" and not (
        free and table.is_unique(free[0]) and names.is_key(table.names[free[0]])
    ):
        free = [0, *free]
    columns = nominations(table) or free
    if len(columns) < 2 or not any(table.names[1:]):
        return None
    left_out = [c for c, name in enumerate(table.names) if c not in columns and name]
    kinds = [group for group in names.series(table.names) if group[0] in columns]
    if len(kinds) > 1:
        note(
            f"{table.origin}: took {table.called(*columns[1:])} together as neighbours; for one "
            f"kind of tie, give --edge-columns {table.typed(columns[0], *kinds[0])}"
        )
    if left_out:
        note(
            f"{table.origin}: took {table.called(*columns[1:])} as the neighbours of "
            f"{table.called(columns[0])}, and left out {table.called(*left_out)}; --edge-columns "
            "chooses others"
        )
    return columns


def items(cell: str) -> list[str]:
    """Of a list in one cell, as forms and pandas write it."""
    return [part.strip(" '\"") for part in re.split("[,;|]", cell.strip("[]{}"))]


def has_lists(table: Columns, ends: names.Pair) -> bool:
    """Whether the second column's cells are no ids, but lists of the first column's."""
    owners = table.first_cells(ends[0])
    cells = [cell for cell in table.first_cells(ends[1]) if items(cell) != [cell]]
    if not cells or any(items(cell) != [cell] for cell in owners):
        return False
    parts = [part for cell in cells for part in items(cell) if part]
    return sum(part in table.ids(ends[0]) for part in parts) > len(parts) / 2


def from_rows(rows: Iterable[tuple[int, Sequence[str]]], name: str) -> tuple[Network, list[str]]:
    """Each numbered row is a node and its neighbours, if any. Also gives the ids as typed."""
    places: dict[str, int] = defaultdict(count().__next__)
    ends, owners, widths, inner = array("q"), set(), set(), set[str]()
    for line, fields in rows:
        node, *others = map(str.strip, fields)
        if not (node := node.removesuffix(":")):
            raise InputError(f"line {line} does not start with a node; mend the line")
        owners.add(place := places[node])
        widths.add(len(others))
        others = [other for other in others if other]
        inner.update(other for other in others if other != others[-1] and other[0] in "0-9")
        for neighbour in others:
            ends.extend((place, places[neighbour]))
    strangers = [node for node, place in places.items() if place not in owners]
    gaps = [node for node in strangers if is_missing(node)]
    if len(widths) == 1 and widths != {1} and len(strangers) < len(owners):
        # A code for "nobody" fills up the rows, so no neighbour comes after it.
        gaps += [node for node in strangers if _NO_ANSWER.fullmatch(node) and node not in inner]
    if codes := [node for node in gaps if not is_missing(node)]:
        note(f"{name}: took {listed(codes)} for no neighbour; if it is a node, give it a row")
    typed, few = list(places), len(widths) == 1 and len(strangers) < len(owners) / 4
    if few and (absent := [node for node in strangers if node not in gaps]):
        note(f"{name}: kept as nodes, though they have no row of their own: {listed(absent)}")
    return _ids.from_texts(typed, np.array(ends, dtype=np.int64), name, gaps), typed
