"""From the networks of other libraries to a `Network`, for `as_graph`."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from cvmnet._common.errors import InputError
from cvmnet._common.graph_tool import Graph
from cvmnet.io._ids import from_integer_ids, from_text_ids
from cvmnet.io._matrices import from_matrix, looks_like_adjacency
from cvmnet.io._messages import quote_list
from cvmnet.io._network import (
    Network,
    edge_columns_from_records,
    from_declared_nodes,
    from_graph,
    object_array,
)
from cvmnet.io._options import EdgeColumns, ReadOptions
from cvmnet.io._tables import edge_rows, neighbours
from cvmnet.io._tables.columns import Columns
from cvmnet.io._tables.edge_columns import guess_edge_columns, parse_edge_columns
from cvmnet.io._tables.names import opposite_columns, paired_names
from cvmnet.io._tables.rows import HEAD_ROWS

# What messages call a network that has no file.
NAME = "the network"


def to_network(network: Any, options: ReadOptions) -> Network:
    """Convert a graph-tool or NetworkX graph, a sparse matrix or a DataFrame."""
    if isinstance(network, pd.DataFrame):
        return _from_frame(network, options)
    if options.edges_where is not None:
        raise InputError("edges_where chooses among the rows of a DataFrame; leave it out")
    if isinstance(network, Graph):
        return from_graph(network)
    if sparse.issparse(network) and network.ndim == 2:
        return from_matrix(network, NAME)
    if _is_networkx_graph(network):
        return _from_networkx(network)
    raise InputError(
        "as_graph takes a graph-tool or NetworkX graph, a SciPy sparse matrix or a DataFrame of "
        f"edges, not {type(network).__name__}; read_network reads files"
    )


# NetworkX


def _is_networkx_graph(network: Any) -> bool:
    """Check without importing NetworkX, which need not be installed."""
    modules = [base.__module__ for base in type(network).__mro__]
    return any(module.startswith("networkx.") for module in modules) and hasattr(network, "adj")


def _from_networkx(graph: Any) -> Network:
    nodes = {node: _builtin_values(values) for node, values in graph.nodes(data=True)}
    ends = [end for edge in graph.edges() for end in edge]
    network = from_declared_nodes(nodes, ends, graph.is_directed())
    edge_records = [_builtin_values(values) for _, _, values in graph.edges(data=True)]
    network.edge_columns = edge_columns_from_records(edge_records)
    for name, value in _builtin_values(graph.graph).items():
        if isinstance(value, bool | int | float | str):
            network.attributes[name] = value
    return network


def _builtin_values(values: Any) -> dict[str, Any]:
    """Copy a dict, with Python's numbers and lists in place of numpy's and of tuples."""
    result = {}
    for key, value in values.items():
        if isinstance(value, np.generic | np.ndarray):
            value = np.asarray(value).tolist()
        elif isinstance(value, tuple):
            value = list(value)
        result[str(key)] = value
    return result


# DataFrames, which go through the same guesses as the tables in files


def _from_frame(frame: pd.DataFrame, options: ReadOptions) -> Network:
    names = [str(name) for name in frame.columns]
    if options.edge_columns is None and options.edges_where is None and _is_matrix(frame):
        return from_matrix(frame.to_numpy(float), NAME, object_array(names))

    head = list(_text_rows(frame.head(HEAD_ROWS)))
    columns = Columns(NAME, names, head, _text_rows(frame), len(names))
    ends = _choose_edge_columns(columns, options.edge_columns)
    if len(ends) > 2:
        conditions = edge_rows.parse_conditions(options.edges_where, columns)
        rows = _neighbour_rows(frame, ends, conditions)
        return neighbours.from_rows(enumerate(rows, 1), NAME)[0]

    network = _from_two_columns(frame.iloc[:, ends])
    edges_where = options.edges_where
    if not edges_where and len(frame):
        edges_where = edge_rows.guess_edges_where(columns, ends, network)
    conditions = edge_rows.parse_conditions(edges_where, columns)
    if conditions:
        is_edge = [edge_rows.is_edge(row, conditions) for row in _text_rows(frame)]
        network.edges = network.edges[is_edge]
        if options.edges_where:
            edge_rows.report_selection(len(network.edges), len(frame), options.edges_where, NAME)
    return network


def _is_matrix(frame: pd.DataFrame) -> bool:
    if not frame.index.equals(frame.columns):
        return False
    if not all(dtype.kind in "biuf" for dtype in frame.dtypes):
        return False
    # Any square frame has the same default index and columns, so its values must decide.
    return frame.index.dtype.kind != "i" or looks_like_adjacency(frame.to_numpy(float))


def _text_rows(frame: pd.DataFrame) -> Iterator[list[str]]:
    return (list(map(_cell_text, row)) for row in frame.itertuples(index=False, name=None))


def _cell_text(cell: Any) -> str:
    if pd.isna(cell) is True:  # for a cell that holds a list, isna returns an array
        return ""
    if isinstance(cell, float) and cell.is_integer():  # as in a column of integers with gaps
        return str(int(cell))
    return str(cell)


def _choose_edge_columns(columns: Columns, edge_columns: EdgeColumns) -> list[int]:
    if edge_columns is not None:
        ends = parse_edge_columns(edge_columns, columns)
        if any(len(end) > 1 or end[0] >= columns.width for end in ends):
            raise columns.error_with_names("edge_columns takes single columns of the DataFrame")
        return [column for (column,) in ends]

    if columns.width == 2 or columns.names[:2] in (["0", "1"], ["u", "v"]):
        return [0, 1]
    if not paired_names(columns.names):
        raise InputError(
            f"cannot tell an edge's ends among the columns {quote_list(columns.names, 20)}; "
            "name them with edge_columns=(first, second)"
        )
    if not opposite_columns(columns.names):
        survey_columns = neighbours.find_survey_columns(columns)
        if survey_columns:
            survey_names = [columns.names[column] for column in survey_columns]
            raise InputError(
                f"{columns.for_message(*survey_columns[1:])} seem to list each node's neighbours; "
                f"give edge_columns={survey_names}, or just an edge's ends"
            )
    return list(guess_edge_columns(columns))


def _neighbour_rows(
    frame: pd.DataFrame, ends: list[int], conditions: list[edge_rows.Condition]
) -> Iterator[list[str]]:
    """Yield each row's node, followed by its neighbours if the row meets the conditions."""
    for row in _text_rows(frame):
        cells = [row[column] for column in ends]
        yield cells if edge_rows.is_edge(row, conditions) else cells[:1]


def _from_two_columns(ends: pd.DataFrame) -> Network:
    is_incomplete = ends.isna().any(axis=1)
    if is_incomplete.any():
        raise InputError(
            f"rows {quote_list(ends.index[is_incomplete])} lack an end of their edge; drop them, "
            "or if a node is called NA, read the table with keep_default_na=False"
        )
    if all(isinstance(dtype, np.dtype) and dtype.kind == "i" for dtype in ends.dtypes):
        return from_integer_ids(ends.to_numpy(np.int64))
    indices, ids = pd.factorize(ends.astype(object).to_numpy().ravel())
    return from_text_ids([str(node) for node in ids], indices, NAME)
