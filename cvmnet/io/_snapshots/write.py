"""Writing snapshots, and loading a .gt snapshot exactly as it was written."""

import io
import os
import re
from collections.abc import Collection, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from cvmnet._common.errors import InputError
from cvmnet._common.files import atomic_path
from cvmnet._common.graph_tool import Graph, GraphView
from cvmnet._common.warnings import deferred_warnings, warn
from cvmnet.io._bytes import compress, require_compressor, split_suffixes, unpack
from cvmnet.io._formats import FORMATS, delimited, format_for_suffix, markup
from cvmnet.io._formats.gt import load_gt
from cvmnet.io._messages import prefix_errors, quote_list
from cvmnet.io._network import (
    from_graph,
    new_property,
    object_array,
    set_attribute,
    storable_properties,
    without_filters,
)
from cvmnet.io._node_tables.load import companion_path
from cvmnet.io._snapshots import metadata
from cvmnet.io._snapshots.sheet import Column, Sheet, write_node_table

_TEXT_WRITERS = {name: entry.write for name, entry in FORMATS.items() if entry.write}
# Names that mean something else in some format, or in NetworkX's reader of it.
_RESERVED_NAMES = {"id", "node", "edge", "graph", "subgraph", "digraph", "strict", "directed"}
_RESERVED_NAMES |= {"multigraph", metadata.KEY}
# The characters that a format cannot hold, or that its readers would change.
_UNWRITABLE = {
    "graphml": markup.UNWRITABLE,
    "gexf": markup.UNWRITABLE,
    "table": r"[\0\r\x1a\ufeff]",
}


@deferred_warnings()
def write_snapshot(
    graph: Graph,
    path: str | os.PathLike[str],
    *,
    parameters: Mapping[str, Any] | None = None,
    overwrite: bool = False,
) -> None:
    """Save a graph with its vertex properties, in a file that other programs can open too.

    Args:
        graph: The graph, which is not changed. Only a .gt file keeps its edge properties.
        path: Where to write. The suffix gives the format: .gt, .graphml, .gexf, .json, .gml or
            .dot, or .csv, .tsv or .edges for an edge list with a node table beside it. A further
            .gz, .bz2, .xz or .zst compresses the file.
        parameters: Numbers, text and lists to store with it. `snapshot_parameters` returns them.
        overwrite: Whether an existing file may be replaced.

    Example:
        >>> import cvmnet
        >>> cvmnet.io.write_snapshot(cvmnet.io.read_network("karate"), "club.graphml")
        >>> cvmnet.io.read_network("club.graphml").num_edges()
        78
    """
    path = Path(path)
    parameters = metadata.normalize_parameters(parameters)
    file_format = snapshot_format_of(path.name)
    suffix, compression = split_suffixes(path.name)
    if not isinstance(graph, Graph):
        raise InputError(
            f"a snapshot needs a Graph, not {type(graph).__name__}; convert it with as_graph"
        )

    targets = [path, companion_path(path)] if file_format == "table" else [path]
    # An edge list and its node table are both written before either gets its final name.
    with ExitStack() as stack:
        temporary_paths = [
            stack.enter_context(atomic_path(target, overwrite=overwrite)) for target in targets
        ]
        contents = _file_contents(graph, parameters, file_format, suffix)
        for temporary_path, content in zip(temporary_paths, contents, strict=True):
            temporary_path.write_bytes(compress(content, compression))


def snapshot_format_of(name: str) -> str:
    """Return the format of a snapshot with this file name. Refuse one that cannot be written."""
    suffix, compression = split_suffixes(name)
    file_format = "table" if suffix in delimited.SEPARATORS else format_for_suffix(suffix)
    if file_format is None or file_format not in ("gt", "table", *_TEXT_WRITERS):
        raise InputError(
            f"cannot tell a snapshot's format from the name {name}; end it with .gt, .graphml, "
            ".gexf, .json, .gml, .dot, .csv, .tsv or .edges, and .gz, .bz2, .xz or .zst to compress"
        )
    require_compressor(compression)
    return file_format


@deferred_warnings()
def load_gt_snapshot(path: Path) -> Graph:
    """Return the graph that `write_snapshot` was given for this .gt file.

    Unlike `read_network`, this does not simplify the graph, sort its edges or add labels.
    """
    with prefix_errors(str(path)):
        graph = load_gt(unpack(path).data)
        record = metadata.parse(graph.gp.get(metadata.KEY))
    for owner, key in (("v", "added_columns"), ("g", "added_attributes")):
        for name in record.get(key, ()):
            if (owner, name) in graph.properties:
                del graph.properties[owner, name]
    return graph


def _file_contents(
    graph: Graph, parameters: dict[str, Any], file_format: str, suffix: str
) -> list[bytes]:
    """Return the content of the snapshot's file, or of its edge list and its node table."""
    if file_format == "gt":
        return [_gt_bytes(graph, parameters)]
    sheet = _to_sheet(graph, parameters, file_format)
    if file_format == "table":
        edge_list = delimited.write(sheet, delimited.SEPARATORS[suffix])
        return [edge_list.encode(), write_node_table(sheet).encode()]
    return [_TEXT_WRITERS[file_format](sheet).encode()]


# What is added only for other programs, which know nothing of the record


def _opinion_name_of_each_node(graph: Graph) -> np.ndarray | None:
    if (
        metadata.OPINION_NAMES not in graph.gp
        or "opinion" not in graph.vp
        or "opinion_name" in graph.vp
    ):
        return None
    names = object_array(list(graph.gp[metadata.OPINION_NAMES]))
    opinions = np.asarray(graph.vp["opinion"].fa)
    if opinions.dtype.kind in "iu" and ((opinions >= 0) & (opinions < len(names))).all():
        return names[opinions]
    return None


def _scalar_parameters(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Return the parameters that every format can hold as a property of the graph."""
    return {
        name: value
        for name, value in parameters.items()
        if _is_safe_name(name)
        and isinstance(value, int | float | str)
        and not re.search(markup.UNWRITABLE, str(value))
    }


def _is_safe_name(name: str) -> bool:
    is_identifier = re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII) is not None
    return is_identifier and name.lower() not in _RESERVED_NAMES


# The binary format


def _gt_bytes(graph: Graph, parameters: dict[str, Any]) -> bytes:
    # Properties are added to a view, so that the user's graph stays as it is.
    view = GraphView(graph, skip_properties=True)
    for key, property_map in storable_properties(graph).items():
        if key != ("g", metadata.KEY):
            view.properties[key] = view.own_property(property_map)
    view = without_filters(view)

    added_columns = []
    opinion_names = _opinion_name_of_each_node(view)
    if opinion_names is not None:
        view.vp["opinion_name"] = new_property(view, "v", opinion_names, "string")
        added_columns.append("opinion_name")
    added_attributes = []
    for name, value in _scalar_parameters(parameters).items():
        if name not in view.gp:
            set_attribute(view, name, value)
            added_attributes.append(name)
    record = metadata.record(
        parameters, added_columns=added_columns, added_attributes=added_attributes
    )
    set_attribute(view, metadata.KEY, record)

    buffer = io.BytesIO()  # graph-tool's own streams would not report a full disk
    view.save(buffer, fmt="gt")
    return buffer.getvalue()


# The text formats


def _to_sheet(graph: Graph, parameters: dict[str, Any], file_format: str) -> Sheet:
    """Fit the graph's properties to a text format, and record how to undo that."""
    network = from_graph(graph)
    network.attributes.pop(metadata.KEY, None)
    if network.edge_columns:
        warn(
            f"only .gt snapshots hold edge properties; left out {quote_list(network.edge_columns)}"
        )

    properties = {
        name: _to_column(property_map.value_type(), network.values(name))
        for name, property_map in network.columns.items()
    }
    opinion_names = _opinion_name_of_each_node(graph)
    if opinion_names is not None:
        properties["opinion_name"] = _to_column("string", opinion_names)

    columns = {}
    layout = {}
    added_columns = []
    for index, (name, column) in enumerate(properties.items()):
        key = name
        if not _is_safe_name(name) or (file_format == "gml" and not _fits_gml(name, column)):
            key = _substitute_name(name, index, properties)
        is_json = _needs_json(column, file_format)
        if is_json:
            columns[key] = Column("string", list(map(metadata.dumps, column.values)))
        else:
            columns[key] = column
        if name in network.columns:
            layout[key] = name, column.value_type, is_json
        else:
            added_columns.append(key)
    if file_format == "gml" and "label" not in columns:  # NetworkX requires labels
        columns["label"] = Column("string", [str(node) for node in range(network.node_count)])
        added_columns.append("label")

    has_graph_properties = file_format not in ("table", "gexf")
    attributes = _scalar_parameters(parameters) if has_graph_properties else {}
    record = metadata.record(
        parameters,
        columns=layout,
        added_columns=added_columns,
        attributes=network.attributes,
        added_attributes=list(attributes),
    )
    return Sheet(network.node_count, network.edges, network.directed, columns, attributes, record)


def _to_column(value_type: str, values: np.ndarray) -> Column:
    if value_type == "long double":
        values = values.astype(float)
    return Column(value_type, values.tolist())


def _needs_json(column: Column, file_format: str) -> bool:
    """Return whether the values are vectors, or text that the format cannot hold."""
    if column.value_type == "string" and file_format in _UNWRITABLE:
        return re.search(_UNWRITABLE[file_format], "".join(column.values)) is not None
    return column.value_type.startswith("vector")


def _substitute_name(name: str, index: int, names_in_use: Collection[str]) -> str:
    letters = re.sub("[^A-Za-z]+", "_", name).strip("_")
    substitute = f"{letters or 'property'}_{index}"
    while substitute in names_in_use:
        substitute += "_"
    return substitute


def _fits_gml(name: str, column: Column) -> bool:
    """Return whether a property can keep its name in GML."""
    if name == "label":
        # NetworkX names the nodes by their labels, and reads "()" and "[]" as empty containers.
        texts = {value for value in column.values if isinstance(value, str)}
        return len(texts - {"()", "[]"}) == len(column.values)
    # Our reader puts the keys that GML itself uses into lower case.
    return name.islower() or name.lower() not in ("label", "source", "target", "name")
