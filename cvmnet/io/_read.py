"""The one reader."""

import gc
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from cvmnet._common.checks import one_of
from cvmnet._common.errors import InputError
from cvmnet._common.graph_tool import Graph, graph_tool
from cvmnet.io import _convert, _formats, _opinions
from cvmnet.io._bytes import unpack
from cvmnet.io._formats import excel, foreign, pajek
from cvmnet.io._messages import about, note, notes_on_success, shown
from cvmnet.io._network import Network, build, find_name
from cvmnet.io._snapshots import metadata
from cvmnet.io._source import Dialect, Source
from cvmnet.io._tables import node_table as tables

NodeTableSource: TypeAlias = str | os.PathLike[str] | pd.DataFrame | None


@notes_on_success()
def read_network(
    source: str | os.PathLike[str],
    *,
    opinions_from: str | None = None,
    node_table: NodeTableSource = None,
    file_format: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    header: bool | None = None,
    edge_columns: str | Sequence[str | int] | None = None,
    comments: str | None = None,
    skip_lines: int | None = None,
    edges_where: str | None = None,
    layer: str | int | None = None,
    sheet: str | int | None = None,
    node_sheet: str | int | None = None,
) -> Graph:
    """Read a file, or a network bundled with graph-tool, as a simple undirected Graph.

    ``vp["opinion"]`` comes from the vertex property or the column of `node_table` named by
    `opinions_from`, by default one called opinion. ``vp["label"]`` has the file's labels or ids.
    Other vertex properties are kept, and the edge properties of .gt, GraphML, GEXF and JSON files.
    Nothing is ever unpickled.

    The other arguments settle what a file leaves in doubt, and an error names the one needed, as
    a flag. `edge_columns` are names, or numbers from 1. `edges_where` chooses a table's rows, as
    in ``"tie"`` or ``"year>=2000"``. `layer` chooses among the networks in one file, and `sheet`
    and `node_sheet` among a workbook's sheets.
    """
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"read_network takes a path, not {type(source).__name__}; try as_graph")
    if file_format is not None:
        one_of("--file-format", file_format := file_format.lower(), _formats.FORMATS)
    name = os.fspath(source)
    dialect = Dialect(separator, header, edge_columns, comments, skip_lines, edges_where)
    with about(name):
        path = _locate(name)
        file, packed_table = _open(path, name, encoding)
        file.dialect, file.layer, file.sheet = dialect, layer, sheet
        if excel.is_workbook(file):
            node_table = source if node_table is None and node_sheet is not None else node_table
        elif sheet is not None and node_sheet is None and node_table is not None:
            node_sheet = sheet
        elif sheet is not None:
            raise InputError("--sheet is for Excel workbooks, and this is none; leave it out")
        if node_sheet is not None and node_table is None:
            raise InputError("--node-sheet needs a workbook; give one as --node-table")
        with _without_collector():
            network = _formats.read(file, file_format)
        if encoding and file.data and node_table is None:  # text would have been decoded
            note(f"{name}: --encoding has no effect, as this file is not text")
        del file
        if not network.complete:
            _attach_own_table(network, path, packed_table, encoding)
    beside = tables.path_beside(path)
    if not network.complete and node_table is None and beside.is_file():
        note(f"{name}: {beside.name} was not read; give it as --node-table if it has these nodes")
    return _finish(network, name, opinions_from, node_table, encoding, node_sheet)


@notes_on_success()
def as_graph(
    network: Any,
    *,
    opinions_from: str | None = None,
    node_table: NodeTableSource = None,
    edge_columns: str | Sequence[str | int] | None = None,
    edges_where: str | None = None,
) -> Graph:
    """A new simple undirected Graph, by the rules of `read_network`.

    `network` is a graph-tool or NetworkX graph, a SciPy sparse matrix, or a DataFrame of edges.
    """
    found = _convert.convert(network, edge_columns, edges_where)
    return _finish(found, _convert.NAME, opinions_from, node_table)


@contextmanager
def _without_collector() -> Iterator[None]:
    """A reader makes millions of containers and no cycles, so looking for those only takes time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _locate(name: str) -> Path:
    path = Path(name).expanduser() if name.startswith("~/") else Path(name)
    collection = Path(graph_tool.__file__).with_name("collection").glob("*.gt*")
    bundled = {each.name.partition(".gt")[0]: each for each in collection}
    if (match := find_name(name, bundled)) and not path.is_file():
        return bundled[match]
    if path.exists():
        return path
    if "://" in name:
        raise InputError("cvmnet downloads nothing; save the file and give its path")
    if path.suffix or len(path.parts) > 1:
        raise InputError("there is no such file; check the path")
    choices = get_close_matches(name, bundled, cutoff=0.75) or sorted(bundled)
    raise InputError(
        f"there is no such file or bundled network; graph-tool has {', '.join(choices)}"
    )


def _open(path: Path, name: str, encoding: str | None) -> tuple[Source, bytes | None]:
    file_name, data, packed_table = unpack(path)
    return Source(name, file_name, data, encoding), packed_table


def _attach_own_table(
    network: Network, path: Path, packed: bytes | None, encoding: str | None
) -> None:
    """The node table that belongs to an edge list: in its archive, or beside our snapshot."""
    beside = tables.path_beside(path)
    if packed is None and not beside.is_file():
        return
    table_name = "nodes.csv" if packed is not None else beside.name
    with about(table_name):
        data = unpack(beside)[1] if packed is None else packed
        text = Source(table_name, table_name, data, encoding).text
        if packed is not None or tables.is_ours(text):
            tables.attach(network, tables.parse(text, table_name, network))
            if metadata.KEY in network.attributes:
                metadata.restore(network)
            network.complete = True


def _attach_table(
    network: Network, source: Any, wanted: str | None, encoding: str | None, sheet: str | int | None
) -> list[str]:
    if isinstance(source, pd.DataFrame):
        with about("the node table"):
            return tables.attach(network, tables.from_frame(source))
    with about(name := os.fspath(source)):
        file = _open(Path(name).expanduser(), name, encoding)[0]
        if excel.is_workbook(file):
            file.sheet = sheet
            text = excel.sheet_text(file, "--node-sheet", excel.NODE_SHEETS)[0]
        elif sheet is not None:
            raise InputError("a sheet is chosen, and this is no Excel workbook; leave that out")
        else:
            foreign.refuse_binary(file)
            if (values := pajek.node_values(file)) is not None:
                return tables.attach(network, tables.from_values(values, name, network))
            text = file.text
        if not tables.is_ours(text):
            return tables.attach(network, tables.parse(text, name, network, wanted))
        network.ids = np.arange(network.nodes) if network.complete else network.ids
        tables.attach(network, tables.parse(text, name, network))
        metadata.restore(network)
        return []


def _finish(
    network: Network,
    name: str,
    opinions_from: str | None,
    node_table: NodeTableSource,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> Graph:
    if metadata.KEY in network.attributes:
        with about(name):
            metadata.restore(network)
    added = (
        []
        if node_table is None
        else _attach_table(network, node_table, opinions_from, encoding, sheet)
    )
    if own := find_name("opinion", added):
        network.columns["opinion"] = network.columns[own]
        network.numbered = False
    elif opinions_from is None:
        values = [
            each for each in added if each.lower() not in ("label", "name", "index", "column1")
        ]
        if len(values) == 1:
            opinions_from = values[0]
            note(f"{name}: took the opinions from the node table's column {shown(values[0])}")
        elif values and "opinion" not in network.columns:
            note(f"{name}: the node table has no column 'opinion'; --opinions-from names another")
    with about(name):
        if not network.nodes:
            raise InputError("it has no nodes; check the file")
        _opinions.choose_labels(network)
        _opinions.choose_opinions(network, opinions_from, name)
        return build(network, name)
