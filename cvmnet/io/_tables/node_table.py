"""A table with a row for each node, joined to a network by the nodes' ids."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from unicodedata import normalize

import numpy as np
import pandas as pd

from cvmnet._common.errors import InputError
from cvmnet.io import _ids
from cvmnet.io._bytes import suffixes
from cvmnet.io._messages import counted, listed, note, shown
from cvmnet.io._network import Network, find_name, objects
from cvmnet.io._snapshots import metadata
from cvmnet.io._source import Dialect
from cvmnet.io._tables.fields import is_missing, numeric, typed_column
from cvmnet.io._tables.header import below_titles, commented_names
from cvmnet.io._tables.names import is_key
from cvmnet.io._tables.table import Row, Table

_ID_NAMES = ("id", "node", "node_id", "nodeid", "vertex", "name", "label")


@dataclass
class NodeTable:
    name: str
    columns: dict[str, list[Any]]
    ours: bool = False
    key: str | None = None  # the column of ids, where the format fixes it


def path_beside(edge_list: Path) -> Path:
    """Where a snapshot keeps its nodes: x.nodes.csv for x.csv, x.edges.nodes.csv for x.edges."""
    kind, compression = suffixes(edge_list.name)
    dropped = len(compression) + (len(kind) if kind == ".csv" else 0)
    stem = edge_list.name[: len(edge_list.name) - dropped]
    return edge_list.with_name(f"{stem}.nodes.csv{compression}")


def _header_separator(text: str) -> str | None:
    found = re.match(r".*?([,;\t])", text)
    return found[1] if found else None


def is_ours(text: str) -> bool:
    """Whether it is a snapshot's table, to which the user may have added columns."""
    names = re.split(r"[,;\t]", text.partition("\n")[0].replace('"', ""))
    return {"id", metadata.KEY} <= set(names)


def from_frame(frame: pd.DataFrame) -> NodeTable:
    frame = frame.reset_index(allow_duplicates=True)
    frame = frame.astype(object).where(frame.notna(), None)
    return NodeTable("the node table", {str(name): list(values) for name, values in frame.items()})


def from_values(columns: dict[str, list[Any]], name: str, network: Network) -> NodeTable:
    """Pajek's partitions and vectors, which go by the vertices' numbers from 1."""
    ids = _known_ids(network)[""]
    count = len(next(iter(columns.values()), ()))
    if any(len(values) != count for values in columns.values()):
        raise InputError("its partitions and vectors differ in length; keep those of one network")
    numbers = [str(number + 1) for number in range(count)]
    if network.complete and count != network.nodes:
        raise InputError(
            f"it has {counted(count, 'value')} for {counted(network.nodes, 'node')}; give the "
            "partition or vector of this network"
        )
    if not set(ids) <= set(numbers):
        if not network.complete:
            raise InputError(
                "its values go by number from 1, and the edge list's ids do not; give a table "
                "with ids"
            )
        numbers = list(ids)
        note(f"{name}: gave its values to the nodes in the order of the network's file")
    return NodeTable(name, {"": numbers} | columns, key="")


def _known_ids(network: Network) -> dict[str, np.ndarray]:
    """The ways in which a table may name the nodes."""
    keys = {} if network.ids is None else {"": network.ids}
    for wanted in ("label", "name", "id"):
        if name := find_name(wanted, network.columns):
            keys[name] = network.values(name)
    keys.setdefault("", np.arange(network.nodes))
    return {name: objects([str(node).strip() for node in ids]) for name, ids in keys.items()}


def _has_header(
    table: Table, rows: list[Row], known: set[str], network: Network, wanted: str | None
) -> bool:
    """A cell below may repeat a column's name, so that alone does not make the first row a node."""
    first, rest = rows[0].fields, [row.fields for row in rows[1:]]
    columns = [[row[c] for row in rest if c < len(row)] for c in range(len(first))]
    key = max(range(min(len(first), 3)), key=lambda c: len(known.intersection(columns[c])))
    if _ids.canonical([first[key]])[0] in known:
        return first[key] in columns[key] or (
            bool(find_name("opinion", first)) and not table.recurs("opinion", rows[0])
        )
    if is_key(first[key]) and not numeric([first[key][-1]]):
        return True
    if network.complete or not first[key] or find_name(wanted or "opinion", first):
        return True
    for name, cells in zip(first, columns, strict=True):
        cells = [cell for cell in cells if not is_missing(cell)]
        if cells and numeric(cells) and not numeric([name]) and not is_missing(name):
            return True
    # An isolated node's values are like those of other nodes.
    values = first[:key] + first[key + 1 :]
    if numeric([first[key]]) and first[:2] != ["0", "1"]:
        return False
    if not any(table.recurs(value, rows[0]) for value in values):
        return True
    if not numeric(values):
        note(
            f"{table.name}: read line {rows[0].line} as the node {shown(first[key])}; if it names "
            "the columns, give --opinions-from with one of those names"
        )
    return False


def _most_titles(table: Table, known: set[str]) -> int:
    """No title is a known node, nor a full row just above the first one."""
    first = next((at for at, row in enumerate(table.head) if row.fields[0] in known), 0)
    above = table.head[first - 1].fields if first else []
    if not first:
        return len(table.head) * (table.head[0].fields[0] not in known)
    return first - (len(above) == table.width and all(above[1:]))


def parse(text: str, name: str, network: Network, wanted: str | None = None) -> NodeTable:
    """`wanted` is the name of a column that the user expects."""
    ours = is_ours(text)
    marked = any(str(node)[:1] in ("#", "%") for node in network.node_names()[:100_000].tolist())
    hashtags = marked and not re.search(r"^[#%]+\s", text, re.MULTILINE)
    separator, comments = _header_separator(text), "none" if ours or hashtags else None
    table = Table(text, name, Dialect(separator if ours else None, comments=comments))
    if table.width == 1 and separator:  # all columns but the first may be empty
        table = Table(text, name, Dialect(separator, comments=comments))
    if not table.head:
        raise InputError("it is empty; give a row for each node")
    known = set() if ours else set[str]().union(*_known_ids(network).values())
    head = table.head if ours else below_titles(table, _most_titles(table, known))
    names = commented_names(table, head[0])
    names = (
        names if any(find_name(usual, names) for usual in (*_ID_NAMES, "index", "opinion")) else []
    )
    key = "id" if ours else "index" if names[:1] == ["index"] else None  # Netzschleuder's
    rows = [Row(*row) for row in table.rows(head[0])]
    if ours or (
        (not names or find_name("opinion", head[0].fields))
        and _has_header(table, head, known, network, wanted)
    ):
        names, rows = head[0].fields, rows[1:]
        if len(names) == table.width - 1:  # R gives its column of row names no name
            names = ["", *names]
    names = names or [f"column{number + 1}" for number in range(table.width)]
    for row in rows:
        if any(field.strip() for field in row.fields[len(names) :]):
            raise InputError(
                f"line {row.line} has more than {counted(len(names), 'field')}; "
                "quote any field with a separator in it"
            )
    if twice := [each for each, times in Counter(names).items() if times > 1 and each]:
        raise InputError(f"it has two columns {shown(twice[0])}; rename one")
    tidy: Any = _unguarded if ours else str.strip
    columns: dict[str, list[Any]] = {}
    for place, column in enumerate(names):
        cells = [tidy(row.fields[place]) if place < len(row.fields) else "" for row in rows]
        if column or any(cells):
            columns[column or f"column{place + 1}"] = cells
    return NodeTable(name, columns, ours, key)


def _unguarded(cell: str) -> str:
    return cell.removeprefix("'")


def _id_columns(table: NodeTable) -> list[str]:
    """Likeliest first. A first column without a name may be no more than pandas' row numbers."""
    names = list(table.columns)
    usual = [name for wanted in _ID_NAMES if (name := find_name(wanted, names))]
    leading = names[:3]
    if names[0] in ("column1", "index") and len(names) > 2:
        second = list(map(str, table.columns[names[1]]))
        leading[:2] = names[1::-1] if len(set(second)) == len(second) else names[:2]
    leading.sort(key=lambda name: not is_key(name))
    return [table.key] if table.key is not None else list(dict.fromkeys(usual + leading))


def _join(network: Network, table: NodeTable) -> tuple[str, list[str], np.ndarray]:
    """The first column that names most nodes, its ids, and the nodes' ids of that kind."""
    known, joins = _known_ids(network).values(), []
    spelling = {normalize("NFC", node): node for ids in known for node in ids if not node.isascii()}
    for name in _id_columns(table):
        typed = _ids.canonical([str(cell) for cell in table.columns[name]])
        listed_ids = [spelling.get(normalize("NFC", node), node) for node in typed]
        present = set(listed_ids)
        joins += [(len(present.intersection(ids)), name, listed_ids, ids) for ids in known]
        best = max(joins, key=lambda join: join[0])
        if best[0] > network.nodes / 2:
            break
    return best[1:]


def _note_other_ids(table: NodeTable, key: str, ids: list[str]) -> None:
    if table.key is None and not is_key(key) and len(ids) > 2:
        for name, cells in table.columns.items():
            if (texts := list(map(str, cells))) != ids and set(texts) == set(ids):
                note(
                    f"{table.name}: took the ids from its column {shown(key)}; if they are in "
                    f"{shown(name)}, call that column id"
                )


def attach(network: Network, table: NodeTable) -> list[str]:
    """Add the table's columns and return their names. An edge list also gains isolated nodes."""
    key, listed_ids, ids = _join(network, table)
    _note_other_ids(table, key, listed_ids)
    row_of = {node: row for row, node in enumerate(listed_ids)}
    if "" in row_of:
        raise InputError(f"row {row_of[''] + 1} has no id in the column {shown(key)}; fill it in")
    if len(row_of) < len(listed_ids):
        twice = [node for node, times in Counter(listed_ids).items() if times > 1]
        raise InputError(f"it has several rows for {listed(twice)}; keep one for each node")
    if table.ours and (strange := [node for node in row_of if not node.isdecimal()]):
        raise InputError(
            f"a snapshot's ids are numbers, unlike {listed(strange)}; remove such rows"
        )
    known = set(ids)
    missing = [node for node in ids if node not in row_of]
    unknown = [node for node in row_of if node not in known]
    problems = [f"lacks {counted(len(missing), 'node')}: {listed(missing)}"] * bool(missing)
    if unknown and (missing or network.complete):
        problems.append(f"has {counted(len(unknown), 'unknown node')}: {listed(unknown)}")
    if problems:
        raise InputError(f"it {', and '.join(problems)}; give one row for each node of the network")
    rows = np.array([row_of[node] for node in ids], dtype=np.int64)
    if not network.complete:  # the table declares the nodes and their order
        network.nodes, network.edges = len(row_of), rows[network.edges]
        network.ids, rows = objects(listed_ids), np.arange(len(row_of))
        if unknown and not table.ours:
            note(f"{table.name}: kept as isolated nodes, since no edge has them: {listed(unknown)}")
    if table.ours:
        records = [cell for cell in table.columns.pop(metadata.KEY) if cell]
        network.attributes[metadata.KEY] = records[0] if records else ""
    added = [name for name in table.columns if name != key]
    for name in added:
        cells = table.columns[name]
        network.columns[name] = (objects(cells) if table.ours else typed_column(name, cells))[rows]
        network.types.pop(name, None)
    return added
