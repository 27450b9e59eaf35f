"""Other libraries' networks."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from cvmnet._common.errors import InputError
from cvmnet._common.graph_tool import Graph
from cvmnet.io import _ids
from cvmnet.io._messages import listed
from cvmnet.io._network import Network, declared, edge_columns_of, from_graph, objects
from cvmnet.io._tables import dyads, neighbours
from cvmnet.io._tables.columns import Columns
from cvmnet.io._tables.ends import find_ends, given_ends
from cvmnet.io._tables.matrix import from_matrix, like_adjacency
from cvmnet.io._tables.names import named_ends, named_pairs

NAME = "the network"


def convert(network: Any, edge_columns: Any, edges_where: str | None) -> Network:
    if isinstance(network, pd.DataFrame):
        return _from_frame(network, edge_columns, edges_where)
    if edges_where is not None:
        raise InputError("edges_where chooses among the rows of a DataFrame; leave it out")
    if isinstance(network, Graph):
        return from_graph(network)
    if sparse.issparse(network) and network.ndim == 2:
        return from_matrix(network, NAME)
    if any(kind.__module__.startswith("networkx.") for kind in type(network).__mro__) and hasattr(
        network, "adj"
    ):
        return _from_networkx(network)
    raise InputError(
        "as_graph takes a graph-tool or NetworkX graph, a SciPy sparse matrix or a DataFrame of "
        f"edges, not {type(network).__name__}; read_network reads files"
    )


def _plain(values: Any) -> dict[str, Any]:
    """Python's own numbers and lists for numpy's, and for tuples."""
    return {
        str(key): np.asarray(value).tolist()
        if isinstance(value, np.generic | np.ndarray)
        else list(value)
        if isinstance(value, tuple)
        else value
        for key, value in values.items()
    }


def _from_networkx(graph: Any) -> Network:
    nodes = {node: _plain(values) for node, values in graph.nodes(data=True)}
    network = declared(nodes, [end for edge in graph.edges() for end in edge], graph.is_directed())
    network.edge_columns = edge_columns_of([_plain(data) for *_, data in graph.edges(data=True)])
    scalars = bool | int | float | str
    network.attributes = {
        key: value for key, value in _plain(graph.graph).items() if isinstance(value, scalars)
    }
    return network


def _is_matrix(frame: pd.DataFrame) -> bool:
    square = frame.index.equals(frame.columns) and all(kind.kind in "biuf" for kind in frame.dtypes)
    return square and (frame.index.dtype.kind != "i" or like_adjacency(frame.to_numpy(float)))


def _text(cell: Any) -> str:
    """A column with gaps holds its integers as floats."""
    if pd.isna(cell) is True:
        return ""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def _rows(frame: pd.DataFrame) -> Iterator[list[str]]:
    return (list(map(_text, row)) for row in frame.itertuples(index=False, name=None))


def _from_frame(frame: pd.DataFrame, edge_columns: Any, where: str | None) -> Network:
    names = [str(name) for name in frame.columns]
    if edge_columns is None and where is None and _is_matrix(frame):
        return from_matrix(frame.to_numpy(float), NAME, objects(names))
    table = Columns(NAME, names, list(_rows(frame.head(1000))), _rows(frame), len(names))
    ends = _ends(table, edge_columns)
    if len(ends) > 2:
        chosen = dyads.conditions(where or "all", table)
        rows = (
            [row[c] for c in ends[: None if dyads.is_edge(row, chosen) else 1]]
            for row in _rows(frame)
        )
        return neighbours.from_rows(enumerate(rows, 1), NAME)[0]
    network = _from_ends(frame.iloc[:, ends])
    choice = where or (dyads.likely_choice(table, ends, network) if len(frame) else None)
    if chosen := dyads.conditions(choice or "all", table):
        network.edges = network.edges[[dyads.is_edge(row, chosen) for row in _rows(frame)]]
        if where:
            dyads.note_chosen(len(network.edges), len(frame), where, NAME)
    return network


def _ends(table: Columns, edge_columns: Any) -> list[int]:
    if edge_columns is not None:
        ends = given_ends(edge_columns, table)
        if any(len(end) > 1 or end[0] >= table.width for end in ends):
            raise table.unknown("edge_columns takes single columns of the DataFrame")
        return [column for (column,) in ends]
    if table.width == 2 or table.names[:2] in (["0", "1"], ["u", "v"]):
        return [0, 1]
    if not named_pairs(table.names):
        raise InputError(
            f"cannot tell an edge's ends among the columns {listed(table.names, 20)}; "
            "name them with edge_columns=(first, second)"
        )
    if listing := not named_ends(table.names) and neighbours.nominations(table):
        raise InputError(
            f"{table.called(*listing[1:])} seem to list each node's neighbours; give "
            f"edge_columns={[table.names[column] for column in listing]}, or just an edge's ends"
        )
    return list(find_ends(table))


def _from_ends(ends: pd.DataFrame) -> Network:
    if (missing := ends.isna().any(axis=1)).any():
        raise InputError(
            f"rows {listed(ends.index[missing])} lack an end of their edge; drop them, or if a "
            "node is called NA, read the table with keep_default_na=False"
        )
    if all(isinstance(kind, np.dtype) and kind.kind == "i" for kind in ends.dtypes):
        return _ids.from_integers(ends.to_numpy(np.int64))
    places, typed = pd.factorize(ends.astype(object).to_numpy().ravel())
    return _ids.from_texts([str(node) for node in typed], places, NAME)
