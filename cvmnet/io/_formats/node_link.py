"""Node-link JSON: an object with a list of nodes and a list of edges.

The json module does the parsing. This file reconciles the ways in which NetworkX, D3, Cytoscape,
Graphology, JSON Graph and netsJSON lay those lists out.
"""

import json
import math
import re
from collections.abc import Iterable
from typing import Any

from cvmnet._common.errors import InputError
from cvmnet._common.warnings import warn
from cvmnet.io._bytes import refuse_if_too_large
from cvmnet.io._formats.tokens import MAX_DEPTH
from cvmnet.io._messages import quote
from cvmnet.io._network import (
    Network,
    edge_columns_from_records,
    from_declared_nodes,
    object_array,
    undeclared_nodes_error,
)
from cvmnet.io._snapshots.sheet import Sheet
from cvmnet.io._source import Source

SIGNATURE = r'\s*(\{\s*["}]|\[\s*[\[{])'

_END_KEYS = ("source", "target"), ("from", "to"), ("n1", "n2")  # the last is netsJSON's
_ID_KEYS = "id", "key", "name", "label"
# Cytoscape, Graphology and JSON Graph put the values of a node or edge under one of these keys.
_WRAPPER_KEYS = "data", "attributes", "metadata"
_SCALAR = bool | int | float | str
# A list or an object takes about as much memory as this many characters of the file.
_CHARACTERS_PER_CONTAINER = 12

Record = dict[str, Any]


def read(source: Source) -> Network:
    """Read a node-link file. Without a list of nodes, it is an edge list."""
    document = _unwrap(_parse_json(source.text))
    edges = _edge_records(document)
    has_node_list = "nodes" in document
    nodes = _node_records(document["nodes"]) if has_node_list else []
    end_ids = _pop_ends(edges)
    if not has_node_list:
        nodes = [{"id": node} for node in dict.fromkeys(end_ids)]

    id_key = _find_id_key(nodes)
    ids = list(range(len(nodes))) if id_key is None else [_to_id(node[id_key]) for node in nodes]
    ends = _end_indices(ids, end_ids, id_key, document, source.name)

    for node in nodes:
        node.pop("id", None)
        if "lab" in node:  # netsJSON's label
            node.setdefault("label", node.pop("lab"))
    has_arcs = bool(edges) and edges[0].get("type") == "arc"  # netsJSON's directed edges
    directed = document.get("directed") is True or has_arcs

    network = from_declared_nodes(dict(enumerate(map(_flat_values, nodes))), ends, directed)
    network.ids = object_array(list(map(str, ids)))
    network.has_all_nodes = has_node_list
    network.edge_columns = edge_columns_from_records(list(map(_flat_values, edges)))
    if isinstance(document.get("graph"), dict):
        network.attributes = _flat_values(document["graph"])
    return network


def _parse_json(text: str) -> Any:
    refuse_if_too_large(len(text) + _CHARACTERS_PER_CONTAINER * (text.count("{") + text.count("[")))
    try:
        document = json.loads(text)
        if re.search(r"\\u[dD][89a-fA-F]", text):
            json.dumps(document, ensure_ascii=False).encode()  # refuses half of a surrogate pair
        return document
    except RecursionError:
        raise InputError("its JSON is nested too deeply; flatten it") from None
    except ValueError as error:
        raise InputError(
            f"its JSON is broken or cut short ({str(error)[:90]}); correct it"
        ) from None


def _unwrap(document: Any) -> Record:
    """Return the object that has the edges. Cytoscape and JSON Graph put it one level down."""
    if isinstance(document, dict):
        for key in ("elements", "graph"):
            inner = document.get(key)
            is_graph = isinstance(inner, dict) and ("nodes" in inner or "edges" in inner)
            if is_graph and "nodes" not in document:
                document = inner
        if "links" in document or "edges" in document:
            return document
    raise InputError(
        'its JSON has no list "links" or "edges"; save the network in node-link form, as '
        "networkx.node_link_data gives it"
    )


def _edge_records(document: Record) -> list[Record]:
    links = document.get("links")
    edges = document.get("edges", links)
    if links and edges and links != edges:
        raise InputError('it has both "links" and "edges", and they differ; remove one')
    items = links or edges
    if not isinstance(items, list):
        raise InputError("its edges are not a list; correct them")
    return [_edge_record(item) for item in items]


def _edge_record(item: Any) -> Record:
    if isinstance(item, dict):
        return _merge_wrappers(item)
    if isinstance(item, list) and len(item) > 1:
        return {"source": item[0], "target": item[1]}
    return {}  # which is refused for its lack of ends


def _node_records(items: Any) -> list[Record]:
    if isinstance(items, dict):  # the keys are the ids
        items = [
            (values if isinstance(values, dict) else {}) | {"id": node}
            for node, values in items.items()
        ]
    if not isinstance(items, list):
        raise InputError("its nodes are not a list; correct them")
    return [_merge_wrappers(item) if isinstance(item, dict) else {"id": item} for item in items]


def _merge_wrappers(record: Record) -> Record:
    for key in _WRAPPER_KEYS:
        if key in record and isinstance(record[key], dict):
            record = record.pop(key) | record
    return record


def _flat_values(record: Record) -> Record:
    """Keep the numbers, the text and the flat lists."""
    return {
        key: value
        for key, value in record.items()
        if isinstance(value, _SCALAR)
        or (isinstance(value, list) and all(isinstance(item, _SCALAR) for item in value))
    }


def _find_id_key(nodes: list[Record]) -> str | None:
    """Return the key that names every node, or None if the nodes go by their positions."""
    for key in _ID_KEYS:
        if all(key in node for node in nodes):
            return key
    if any("id" in node for node in nodes):
        raise InputError('some of its nodes have no "id"; give each one')
    return None


def _to_id(value: Any, depth: int = 0) -> Any:
    """Return a node's id in a form that can be the key of a dict."""
    if isinstance(value, dict):  # D3 puts the whole node at the end of a link
        value = next((value[key] for key in (*_ID_KEYS, "index") if key in value), None)
    if isinstance(value, list) and depth < MAX_DEPTH:  # NetworkX writes a tuple as a list
        return tuple(_to_id(item, depth + 1) for item in value)
    if not isinstance(value, _SCALAR):
        raise InputError("a node or the end of an edge has no usable id; give it one")
    return str(value).lower() if isinstance(value, bool) else value  # True would equal 1


def _pop_ends(edges: list[Record]) -> list[Any]:
    """Remove the ends from each edge's record, and return their ids in one flat list."""
    first_keys = edges[0].keys() if edges else set()
    keys = next((pair for pair in _END_KEYS if set(pair) <= first_keys), _END_KEYS[0])
    try:
        return [_to_id(edge.pop(key)) for edge in edges for key in keys]
    except KeyError:
        raise InputError(f"each edge needs a {keys[0]} and a {keys[1]}; add them") from None


def _end_indices(
    ids: list[Any], ends: list[Any], id_key: str | None, document: Record, file_name: str
) -> list[int]:
    """Return the position of each end in the list of nodes."""
    index_of = {node: index for index, node in enumerate(ids)}
    index_of_text = {str(node): index for node, index in index_of.items()}
    if len(index_of_text) == len(ids):  # as in JavaScript, 1 and "1" are then the same id
        index_of |= {end: index_of_text[str(end)] for end in set(ends) if str(end) in index_of_text}
    unknown_ids = [end for end in ends if end not in index_of]

    # In the files of NetworkX 1 and of older D3, the ends are positions already.
    is_from_networkx_1 = isinstance(document.get("graph"), list)
    cannot_be_ids = bool(unknown_ids) and not any(str(node).isdecimal() for node in ids)
    if ends and (is_from_networkx_1 or cannot_be_ids) and _are_positions(ends, len(ids)):
        if id_key == "id":
            warn(
                f"{file_name}: its edges give the places of their nodes in the list, not their ids"
            )
        return ends

    if len(set(ids)) < len(ids):
        repeated_id = next(node for index, node in enumerate(ids) if index_of[node] != index)
        raise InputError(f"it declares node {quote(repeated_id)} again; give each node its own id")
    if unknown_ids:
        raise undeclared_nodes_error(unknown_ids)
    return [index_of[end] for end in ends]


def _are_positions(ends: list[Any], node_count: int) -> bool:
    return all(type(end) is int and 0 <= end < node_count for end in ends)


def write(sheet: Sheet) -> str:
    """Return a snapshot as node-link JSON, with one node or edge on each line."""
    members = [line.rstrip("\n") for line in sheet.graph_lines(_format_member)]
    attributes = "".join(members).removeprefix(", ")
    nodes = _join_items(sheet.node_lines('{"id": %d%s},\n', _format_member))
    edges = _join_items(sheet.edge_lines('{"source": %d, "target": %d},\n'))
    return (
        f'{{"directed": {json.dumps(sheet.directed)}, "multigraph": false,\n'
        f'"graph": {{{attributes}}},\n"nodes": [\n{nodes}\n],\n"edges": [\n{edges}\n]}}\n'
    )


def _join_items(lines: Iterable[str]) -> str:
    return "".join(lines).removesuffix(",\n")


def _format_member(key: str, value: Any) -> str:
    if isinstance(value, float) and not math.isfinite(value):
        value = repr(value)  # JSON has no NaN or infinity, so they become text
    return f', "{key}": {json.dumps(value)}'
