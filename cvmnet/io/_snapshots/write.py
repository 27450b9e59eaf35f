"""Writing snapshots, and loading our own as they were given."""

import io
import os
import re
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from cvmnet._common.errors import InputError
from cvmnet._common.files import atomic_path
from cvmnet._common.graph_tool import Graph, GraphView
from cvmnet.io._bytes import compress, require_codec, suffixes, unpack
from cvmnet.io._formats import FORMATS, by_suffix, delimited, markup
from cvmnet.io._formats.gt import load_gt
from cvmnet.io._messages import about, listed, note, notes_on_success
from cvmnet.io._network import (
    from_graph,
    new_property,
    objects,
    plain_properties,
    pruned,
    set_attribute,
)
from cvmnet.io._snapshots import metadata
from cvmnet.io._snapshots.sheet import Column, Sheet, node_table
from cvmnet.io._tables.node_table import path_beside

_WRITERS = {name: each.write for name, each in FORMATS.items() if each.write}
# Names with a meaning of their own in some format, or in NetworkX's reader of it.
_RESERVED = {"id", "node", "edge", "graph", "subgraph", "digraph", "strict", "directed"}
_RESERVED |= {"multigraph", metadata.KEY}
# What a format cannot hold, or its readers would change.
_UNWRITABLE = dict.fromkeys(("graphml", "gexf"), markup.UNWRITABLE) | {"table": r"[\0\r\x1a\ufeff]"}


@notes_on_success()
def write_snapshot(
    graph: Graph,
    path: str | os.PathLike[str],
    *,
    parameters: Mapping[str, Any] | None = None,
    overwrite: bool = False,
) -> None:
    """Save the graph with its vertex properties, and `parameters` for `snapshot_parameters`.

    The suffix gives the format: .gt, .graphml, .gexf, .json, .gml, .dot, or .csv, .tsv and .edges
    for an edge list with a node table beside it. A further .gz, .bz2, .xz or .zst compresses. Only
    .gt keeps edge properties. The graph is not changed.
    """
    path, parameters = Path(path), metadata.checked(parameters)
    file_format, (kind, compression) = format_of(path.name), suffixes(path.name)
    if not isinstance(graph, Graph):
        raise InputError(f"a snapshot needs a Graph, not {type(graph).__name__}; try as_graph")
    with ExitStack() as stack:  # an edge list and its table are both written before either shows
        paths = [path, path_beside(path)] if file_format == "table" else [path]
        partials = [stack.enter_context(atomic_path(each, overwrite=overwrite)) for each in paths]
        if file_format == "gt":
            contents = [_gt_bytes(graph, parameters)]
        elif file_format == "table":
            sheet = _sheet(graph, parameters, file_format)
            texts = delimited.write(sheet, delimited.SEPARATORS[kind]), node_table(sheet)
            contents = [text.encode() for text in texts]
        else:
            contents = [_WRITERS[file_format](_sheet(graph, parameters, file_format)).encode()]
        for partial, content in zip(partials, contents, strict=True):
            partial.write_bytes(compress(content, compression))


def format_of(name: str) -> str:
    """The format that a snapshot of this name gets. A name that cannot be written is refused."""
    kind, compression = suffixes(name)
    file_format = "table" if kind in delimited.SEPARATORS else by_suffix(kind) or ""
    if file_format not in ("gt", "table", *_WRITERS):
        raise InputError(
            f"cannot tell a snapshot's format from the name {name}; end it with .gt, .graphml, "
            ".gexf, .json, .gml, .dot, .csv, .tsv or .edges, and .gz, .bz2, .xz or .zst to compress"
        )
    require_codec(compression)
    return file_format


@notes_on_success()
def load_stored(path: Path) -> Graph:
    """The graph that `write_snapshot` was given for this .gt file, not simplified or relabelled."""
    with about(str(path)):
        graph = load_gt(unpack(path)[1])
        record = metadata.parse(graph.gp.get(metadata.KEY))
    for kind, added in (("v", "added_columns"), ("g", "added_attributes")):
        for name in record.get(added, ()):
            if (kind, name) in graph.properties:
                del graph.properties[kind, name]
    return graph


def _opinion_names(graph: Graph) -> np.ndarray | None:
    """The name of each node's opinion, for readers that know nothing of our numbering."""
    if metadata.NAMES not in graph.gp or "opinion" not in graph.vp or "opinion_name" in graph.vp:
        return None
    names, opinions = objects(list(graph.gp[metadata.NAMES])), np.asarray(graph.vp["opinion"].fa)
    named = opinions.dtype.kind in "iu" and ((opinions >= 0) & (opinions < len(names))).all()
    return names[opinions] if named else None


def _scalars(values: Mapping[str, Any]) -> dict[str, Any]:
    """Those that every format can show as a property of the graph."""
    return {
        name: value
        for name, value in values.items()
        if _plain_name(name)
        and isinstance(value, int | float | str)
        and not re.search(markup.UNWRITABLE, str(value))
    }


def _plain_name(name: str) -> bool:
    return bool(re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII)) and name.lower() not in _RESERVED


def _gt_bytes(graph: Graph, parameters: dict[str, Any]) -> bytes:
    view = GraphView(graph, skip_properties=True)
    for key, held in plain_properties(graph).items():
        if key != ("g", metadata.KEY):
            view.properties[key] = view.own_property(held)
    view = pruned(view)
    shown = {name: value for name, value in _scalars(parameters).items() if name not in view.gp}
    if (names := _opinion_names(view)) is not None:
        view.vp["opinion_name"] = new_property(view, "v", names, "string")
    record = metadata.record(
        parameters,
        added_columns=["opinion_name"] * (names is not None),
        added_attributes=list(shown),
    )
    for name, value in (shown | {metadata.KEY: record}).items():
        set_attribute(view, name, value)
    buffer = io.BytesIO()  # graph-tool's own streams would not tell of a full disk
    view.save(buffer, fmt="gt")
    return buffer.getvalue()


def _sheet(graph: Graph, parameters: dict[str, Any], file_format: str) -> Sheet:
    """Fit the properties to a text format, and record how to undo that."""
    network = from_graph(graph)
    network.attributes.pop(metadata.KEY, None)
    if network.edge_columns:
        note(f"only .gt snapshots hold edge properties; left out {listed(network.edge_columns)}")
    typed = {
        name: (held.value_type(), network.values(name)) for name, held in network.columns.items()
    }
    if (names := _opinion_names(graph)) is not None:
        typed["opinion_name"] = "string", names
    columns, layout, added = {}, {}, []
    for place, (name, (value_type, array)) in enumerate(typed.items()):
        values = (array.astype(float) if value_type == "long double" else array).tolist()
        as_json = value_type.startswith("vector") or (
            value_type == "string"
            and bool(re.search(_UNWRITABLE.get(file_format, "(?!)"), "".join(values)))
        )
        key = name
        if not _plain_name(name) or (file_format == "gml" and not _fits_gml(name, values)):
            key = f"{re.sub('[^A-Za-z]+', '_', name).strip('_') or 'property'}_{place}"
            while key in typed:
                key += "_"
        stored = Column(value_type, values)
        columns[key] = Column("string", list(map(metadata.dumps, values))) if as_json else stored
        if name in network.columns:
            layout[key] = name, value_type, as_json
        else:
            added.append(key)
    if file_format == "gml" and "label" not in columns:
        columns["label"] = Column("string", [str(node) for node in range(network.nodes)])
        added.append("label")
    shown = _scalars(parameters) if file_format not in ("table", "gexf") else {}
    record = metadata.record(
        parameters,
        columns=layout,
        added_columns=added,
        attributes=network.attributes,
        added_attributes=list(shown),
    )
    return Sheet(network.nodes, network.edges, network.directed, columns, shown, record)


def _fits_gml(name: str, values: list[Any]) -> bool:
    """NetworkX names nodes by their labels, and keys that GML itself uses lose their case."""
    if name == "label":
        texts = {value for value in values if isinstance(value, str)}
        return len(texts - {"()", "[]"}) == len(values)
    return name.lower() not in ("label", "source", "target", "name") or name.islower()
