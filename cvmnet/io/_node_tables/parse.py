"""From text, a DataFrame or Pajek's partitions to a `NodeTable`.

The options for tables apply only to the table of edges. A node table needs fewer of them, because
the network's ids are already known and show where its data start.
"""

import re
from collections import Counter
from typing import Any

import pandas as pd

from cvmnet._common.errors import InputError
from cvmnet._common.warnings import warn
from cvmnet.io._ids import normalize_ids
from cvmnet.io._messages import plural, quote
from cvmnet.io._network import Network, find_name
from cvmnet.io._node_tables.join import ID_COLUMN_NAMES, NodeTable, node_namings
from cvmnet.io._options import ReadOptions
from cvmnet.io._snapshots import metadata
from cvmnet.io._tables.fields import are_numbers, is_missing, is_number
from cvmnet.io._tables.header import names_in_comment, skip_titles
from cvmnet.io._tables.names import is_key
from cvmnet.io._tables.rows import Row
from cvmnet.io._tables.table import Table

FRAME_NAME = "the node table"

_MAX_CHECKED_NODES = 100_000


def from_frame(frame: pd.DataFrame) -> NodeTable:
    """Convert a DataFrame. Its index becomes a column, since it may hold the ids."""
    frame = frame.reset_index(allow_duplicates=True)
    frame = frame.astype(object).where(frame.notna(), None)
    return NodeTable(FRAME_NAME, {str(name): list(values) for name, values in frame.items()})


def from_pajek_values(columns: dict[str, list[Any]], file_name: str, network: Network) -> NodeTable:
    """Convert Pajek's partitions and vectors, which go by the vertices' numbers from 1."""
    lengths = {len(values) for values in columns.values()}
    if len(lengths) > 1:
        raise InputError("its partitions and vectors differ in length; keep those of one network")
    length = max(lengths, default=0)
    if network.has_all_nodes and length != network.node_count:
        raise InputError(
            f"it has {plural(length, 'value')} for {plural(network.node_count, 'node')}; give the "
            "partition or vector of this network"
        )

    ids = [str(number) for number in range(1, length + 1)]
    network_ids = node_namings(network)["ids"]
    if not set(network_ids) <= set(ids):
        if not network.has_all_nodes:
            raise InputError(
                "its values go by number from 1, and the edge list's ids do not; give a table "
                "with ids"
            )
        ids = list(network_ids)
        warn(f"{file_name}: gave its values to the nodes in the order of the network's file")
    return NodeTable(file_name, {"": ids} | columns, id_column="")


def is_snapshot_table(text: str) -> bool:
    """Return whether cvmnet wrote this table. The user may have added columns to it since."""
    header = text.partition("\n")[0].replace('"', "")
    return {"id", metadata.KEY} <= set(re.split(r"[,;\t]", header))


def from_text(
    text: str, file_name: str, network: Network, opinions_from: str | None = None
) -> NodeTable:
    """Parse delimited text. If its first row has the name `opinions_from`, that is a header."""
    is_snapshot = is_snapshot_table(text)
    table = _open_table(text, file_name, network, is_snapshot)
    known_ids = set() if is_snapshot else set[str]().union(*node_namings(network).values())
    head = table.head if is_snapshot else skip_titles(table, _max_titles(table, known_ids))
    rows = [Row(*row) for row in table.rows(head[0])]

    names = names_in_comment(table, head[0])
    if not any(find_name(name, names) for name in (*ID_COLUMN_NAMES, "index", "opinion")):
        names = []  # it is an ordinary comment
    id_column = "index" if names[:1] == ["index"] else None  # as in Netzschleuder's files

    if is_snapshot:
        id_column = "id"
        has_header = True
    elif names and not find_name("opinion", head[0].fields):
        has_header = False
    else:
        has_header = _has_header(table, head, known_ids, network, opinions_from)
    if has_header:
        names = head[0].fields
        rows = rows[1:]
        if len(names) == table.width - 1:  # R gives its column of row names no name
            names = ["", *names]

    names = names or [f"column{number}" for number in range(1, table.width + 1)]
    return NodeTable(file_name, _split_columns(rows, names, is_snapshot), is_snapshot, id_column)


def _open_table(text: str, file_name: str, network: Network, is_snapshot: bool) -> Table:
    comments = "none" if is_snapshot or _ids_look_like_comments(text, network) else None
    match = re.match(r".*?([,;\t])", text)
    header_separator = match[1] if match else None

    separator = header_separator if is_snapshot else None
    table = Table(text, file_name, ReadOptions(separator=separator, comments=comments))
    if table.width == 1 and header_separator:  # all columns but the first may be empty
        table = Table(text, file_name, ReadOptions(separator=header_separator, comments=comments))
    if not table.head:
        raise InputError("it is empty; give a row for each node")
    return table


def _ids_look_like_comments(text: str, network: Network) -> bool:
    """Return whether the network has ids such as #tag, and the table has no plain comments."""
    ids = network.node_names()[:_MAX_CHECKED_NODES].tolist()
    has_hashtags = any(str(node).startswith(("#", "%")) for node in ids)
    return has_hashtags and not re.search(r"^[#%]+\s", text, re.MULTILINE)


def _max_titles(table: Table, known_ids: set[str]) -> int:
    """Return how many rows could be titles: those above the first known node and its header."""
    for index, row in enumerate(table.head):
        if row.fields[0] in known_ids:
            if index == 0:
                return 0
            above = table.head[index - 1].fields
            is_full_row = len(above) == table.width and all(above[1:])
            return index - 1 if is_full_row else index
    return len(table.head)


def _has_header(
    table: Table, head: list[Row], known_ids: set[str], network: Network, opinions_from: str | None
) -> bool:
    """Return whether the first row holds the columns' names, and not a node."""
    first_row = head[0]
    cells = first_row.fields
    columns = [
        [row.fields[column] for row in head[1:] if column < len(row.fields)]
        for column in range(len(cells))
    ]
    known_counts = [len(known_ids.intersection(column)) for column in columns[:3]]
    id_column = known_counts.index(max(known_counts))
    first_id = cells[id_column]

    if normalize_ids([first_id])[0] in known_ids:
        # A node may happen to be called like the column. It then has another row below.
        if first_id in columns[id_column]:
            return True
        return bool(find_name("opinion", cells)) and not table.occurs_below("opinion", first_row)

    # The first row is no known node. Only with an edge list can it be an isolated one.
    if network.has_all_nodes or not first_id or find_name(opinions_from or "opinion", cells):
        return True
    if is_key(first_id) and not is_number(first_id[-1]):  # user7 may be a node
        return True
    if any(map(_is_word_above_numbers, cells, columns)):
        return True
    if is_number(first_id) and cells[:2] != ["0", "1"]:  # pandas names its columns 0, 1, …
        return False

    # An isolated node's values are like those of other nodes.
    values = cells[:id_column] + cells[id_column + 1 :]
    if not any(table.occurs_below(value, first_row) for value in values):
        return True
    if not are_numbers(values):
        warn(
            f"{table.file_name}: read line {first_row.line} as the node {quote(first_id)}; if it "
            "names the columns, give --opinions-from with one of those names"
        )
    return False


def _is_word_above_numbers(cell: str, cells_below: list[str]) -> bool:
    if is_number(cell) or is_missing(cell):
        return False
    values = [value for value in cells_below if not is_missing(value)]
    return bool(values) and are_numbers(values)


def _split_columns(rows: list[Row], names: list[str], is_snapshot: bool) -> dict[str, list[Any]]:
    for row in rows:
        if any(field.strip() for field in row.fields[len(names) :]):
            raise InputError(
                f"line {row.line} has more than {plural(len(names), 'field')}; "
                "quote any field with a separator in it"
            )
    for name, count in Counter(names).items():
        if name and count > 1:
            raise InputError(f"it has two columns {quote(name)}; rename one")

    clean: Any = _without_formula_guard if is_snapshot else str.strip
    columns: dict[str, list[Any]] = {}
    for index, name in enumerate(names):
        cells = [clean(row.fields[index]) if index < len(row.fields) else "" for row in rows]
        if name or any(cells):
            columns[name or f"column{index + 1}"] = cells
    return columns


def _without_formula_guard(cell: str) -> str:
    """Remove the apostrophe that a snapshot puts before text that looks like a formula."""
    return cell.removeprefix("'")
