"""Tables with an edge, or a node's neighbours, in each row."""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterator
from itertools import count

import numpy as np

from cvmnet._common.errors import InputError
from cvmnet.io import _ids
from cvmnet.io._messages import listed, note, shown
from cvmnet.io._network import Network
from cvmnet.io._tables import dyads, neighbours
from cvmnet.io._tables.announced import apply_comments
from cvmnet.io._tables.ends import find_ends, given_ends
from cvmnet.io._tables.fields import MISSING, NUMBER, SPACE, SPREADSHEET_ERROR, is_missing, numeric
from cvmnet.io._tables.header import Layout, edge_layout, neighbour_layout
from cvmnet.io._tables.lookalikes import refuse_lookalikes, refuse_spaced_neighbours
from cvmnet.io._tables.table import Table

_BRACKETS = (("(", ")"), ("[", "]"), ("{", "}"))

Ends = list[tuple[int, ...]]  # the columns that make up each end's id


def no_edges() -> Network:
    return _ids.from_integers(np.empty((0, 2), dtype=np.int64))


def read_edge_list(table: Table) -> Network:
    layout, dialect = edge_layout(table), table.dialect
    if not layout.rows:
        return no_edges()
    comments = "\n".join(table.comments_above(layout.rows[0]))
    if dialect.edge_columns is not None:
        ends = given_ends(dialect.edge_columns, layout.columns)
    elif re.match(r"% *(sym|asym|bip)\b", comments, re.IGNORECASE):  # KONECT's columns are fixed
        ends = [(0,), (1,)]
    else:
        refuse_lookalikes(table, layout)
        ends = [(column,) for column in find_ends(layout.columns, table.separator != SPACE)]
    if len(ends) > 2:
        return _neighbours(table, layout, ends)
    if neighbours.has_lists(layout.columns, (ends[0][0], ends[1][0])):
        raise layout.columns.doubt(
            f"{layout.columns.called(ends[1][0])} has several nodes in one cell; give "
            "--file-format adjlist"
        )
    where = dialect.edges_where
    network = _edges(table, layout, ends, where)
    if where is None and (where := dyads.likely_choice(layout.columns, ends[0] + ends[1], network)):
        network = _edges(table, layout, ends, where)
    _note_code(network, table.name)
    return apply_comments(network, comments, table.name)


def _note_code(network: Network, name: str) -> None:
    ids = network.ids
    if ids is not None and ids.dtype.kind == "i" and len(ids) > 2 and ids[0] < 0 <= ids[1]:
        note(f"{name}: {ids[0]} is its only negative id; if it stands for nobody, write NA for it")


def read_neighbours(table: Table) -> Network:
    layout, given = neighbour_layout(table), table.dialect.edge_columns
    if not layout.rows:
        return no_edges()
    if given is not None:
        return _neighbours(table, layout, given_ends(given, layout.columns))
    columns = neighbours.listing_columns(layout.columns)
    return _neighbours(table, layout, [(column,) for column in columns or ()])


def _cells(fields: list[str], ends: Ends) -> list[str]:
    return [" ".join(fields[c].strip() for c in end if c < len(fields)) for end in ends]


def _neighbours(table: Table, layout: Layout, ends: Ends) -> Network:
    chosen = dyads.conditions(table.dialect.edges_where or "all", layout.columns)

    lists = neighbours.has_lists(layout.columns, (ends[0][0], ends[1][0]) if ends else (0, 1))
    if table.separator == SPACE and not ends:
        refuse_spaced_neighbours(layout)

    def rows() -> Iterator[tuple[int, list[str]]]:
        for line, fields, _ in table.rows(layout.rows[0]):
            cells = _cells(fields, ends) if ends else fields
            if lists:
                cells = [
                    cells[0],
                    *(part for x in cells[1:] for part in neighbours.items(x.strip())),
                ]
            yield line, cells if not chosen or dyads.is_edge(fields, chosen) else cells[:1]

    network, typed = neighbours.from_rows(rows(), table.name)
    _check_ids(table, [node for node in typed if not is_missing(node)])
    return network


def _edges(table: Table, layout: Layout, ends: Ends, where: str | None) -> Network:
    chosen = dyads.conditions(where or "all", layout.columns)
    (one, *joined), (other, *also_joined) = ends
    joined += also_joined
    if not chosen and not joined:
        numbers = table.integers(layout.rows[0], (one, other))
        if numbers is not None:
            return _ids.from_integers(numbers)
    header = _cells(layout.columns.names, ends)
    header = [] if numeric(header) else header
    places: dict[str, int] = defaultdict(count().__next__)
    found, left_out = array("q"), 0
    for line, fields, _ in table.rows(layout.rows[0]):
        try:
            pair = _cells(fields, ends) if joined else [fields[one].strip(), fields[other].strip()]
        except IndexError:
            pair = [""]
        if pair == ["", ""]:
            note(f"{table.name}: skipped rows in which both ends of the edge are empty")
            continue
        if "" in pair:
            raise InputError(
                f"line {line}, {shown(table.separator.join(fields))}, lacks an end of its edge in "
                f"column {one + 1} or {other + 1}; mend the line, or give --separator, "
                "--edge-columns or, if it is a lone node, --file-format adjlist"
            )
        if " #" in pair[1]:
            pair[1] = re.sub(r"^(\d+)\s+#.*|\s+# .*", r"\1", pair[1])
        if pair != header:  # as in files that were joined
            found.append(places[pair[0]])
            found.append(places[pair[1]])
            if chosen and not dyads.is_edge(fields, chosen):
                del found[-2:]
                left_out += 1
    if chosen and table.dialect.edges_where:
        dyads.note_chosen(len(found) // 2, len(found) // 2 + left_out, where or "", table.name)
    typed = list(places)
    gaps = _gaps(table, typed)
    _check_ids(table, [node for node in typed if node not in gaps] if gaps else typed)
    return _ids.from_texts(typed, np.array(found, dtype=np.int64), table.name, gaps)


def _gaps(table: Table, ids: list[str]) -> list[str]:
    """NA is no node among numbers, or where R has quoted the names. Else it may be Namibia."""
    gaps = [node for node in ids if node in MISSING and node[0] != "#"]
    if not gaps or len(gaps) == len(ids):
        return []
    by_r = gaps == ["NA"] and set(ids) - set(re.findall('"([^"]*)"', table.text)) == {"NA"}
    if by_r or all(NUMBER.fullmatch(x) or x in gaps for x in ids):
        note(f"{table.name}: {listed(gaps)} is no node, so a row with it is no edge")
        return gaps
    note(
        f"{table.name}: {listed(gaps)} was read as a node's name; if it stands for nobody, give "
        "--file-format adjlist"
    )
    return []


def _check_ids(table: Table, ids: list[str]) -> None:
    """Tell of ids that are more likely the debris of something else."""

    def line_of(node: str) -> int:
        rows = table.rows()
        return next(line for line, fields, _ in rows if any(node in each for each in fields))

    broken = [node for node in ids if "\n" in node or (node[0] == '"' and node.count('"') % 2)]
    if broken:
        raise InputError(
            f"line {line_of(broken[0])} opens a quote and does not close it; mend the line"
        )
    if lost := [node for node in ids if node[0] == "#" and SPREADSHEET_ERROR.fullmatch(node)]:
        raise InputError(f"line {line_of(lost[0])} has the spreadsheet error {lost[0]}; mend it")
    if dicts := [node for node in ids if node.startswith(("{}", "{'"))]:
        raise InputError(
            f"line {line_of(dicts[0])} has NetworkX's edge data in place of a node; "
            "save the network with write_edgelist or write_graphml"
        )
    if totals := [node for node in ids[-2:] if node.lower() in ("total", "sum", "grand total")]:
        note(f"{table.name}: line {line_of(totals[0])} was read as an edge; remove any totals")
    sample = ids[:1000]
    torn = [node for node in sample if any((a in node) != (b in node) for a, b in _BRACKETS)]
    torn += [node for node in sample if re.fullmatch(r"\d+\s+(\d\d?|\d{4,})", node)]
    if len(torn) > len(sample) / 2 and table.dialect.separator is None:
        raise InputError(
            f"line {line_of(torn[0])} gives the id {shown(torn[0])}, which looks wrongly "
            "split; remove any brackets, quote the ids, or give --separator"
        )
    if sum(numeric([node]) for node in sample) < 0.7 * len(sample):
        return
    words = [node for node in ids if not NUMBER.fullmatch(node)]
    if 0 < len(words) < 0.3 * len(ids):
        note(
            f"{table.name}: most ids are numbers, but {listed(words)} (from line "
            f"{line_of(words[0])}) became nodes too; remove any line that is no edge"
        )
    elif sum(bool(re.fullmatch(r"-?0[.,]0*+[1-9]\d*", node)) for node in sample) > len(sample) / 4:
        note(f"{table.name}: many ids are fractions; if they are weights, give --edge-columns")
