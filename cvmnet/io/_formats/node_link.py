"""Node-link JSON, as NetworkX and D3 write it, and its near kin."""

import json
import math
import re
from typing import Any

from cvmnet._common.errors import InputError
from cvmnet.io._bytes import require_size
from cvmnet.io._formats.tokens import MAX_DEPTH
from cvmnet.io._messages import listed, note, shown
from cvmnet.io._network import Network, declared, edge_columns_of, objects
from cvmnet.io._snapshots.sheet import Sheet
from cvmnet.io._source import Source

START = r'\s*(\{\s*["}]|\[\s*[\[{])'

_ENDS = ("source", "target"), ("from", "to"), ("n1", "n2")  # the last is netsJSON's
_IDS = "id", "key", "name", "label"
_WRAPPERS = "data", "attributes", "metadata"  # Cytoscape's, Graphology's and JSON Graph's
_SCALARS = bool | int | float | str

Record = dict[str, Any]


def _parsed(text: str) -> Any:
    require_size(len(text) + 12 * (text.count("{") + text.count("[")))  # each becomes an object
    try:
        found = json.loads(text)
        if re.search(r"\\u[dD][89a-fA-F]", text):
            json.dumps(found, ensure_ascii=False).encode()  # refuses half of a surrogate pair
        return found
    except RecursionError:
        raise InputError("its JSON is nested too deeply; flatten it") from None
    except ValueError as error:
        raise InputError(f"its JSON is broken or cut short ({str(error)[:90]}); mend it") from None


def _records(items: Any, kind: str) -> list[Record]:
    if isinstance(items, dict) and kind == "nodes":  # by id
        items = [(x if isinstance(x, dict) else {}) | {"id": key} for key, x in items.items()]
    if not isinstance(items, list):
        raise InputError(f"its {kind} are not a list; mend them")
    records = []
    for item in items:
        if not isinstance(item, dict):
            is_pair = kind != "nodes" and isinstance(item, list) and len(item) > 1
            item = {"source": item[0], "target": item[1]} if is_pair else {"id": item}
        elif "id" not in item or "data" in item or "attributes" in item or "metadata" in item:
            for wrapper in _WRAPPERS:
                if isinstance(item.get(wrapper), dict):
                    item = item.pop(wrapper) | item
        records.append(item)
    return records


def _identity(value: Any, depth: int = 0) -> Any:
    """NetworkX writes a tuple as a list. D3 puts the whole node at the end of a link."""
    if isinstance(value, dict):
        value = next((value[key] for key in (*_IDS, "index") if key in value), None)
    if isinstance(value, list) and depth < MAX_DEPTH:
        return tuple(_identity(each, depth + 1) for each in value)
    if value is None or not isinstance(value, _SCALARS):
        raise InputError("a node or the end of an edge has no usable id; give it one")
    return str(value).lower() if isinstance(value, bool) else value


def _plain(record: Record) -> Record:
    """Numbers, text and flat lists."""
    return {
        key: value
        for key, value in record.items()
        if isinstance(value, _SCALARS)
        or (isinstance(value, list) and all(isinstance(each, _SCALARS) for each in value))
    }


def _ends(links: list[Record]) -> list[Any]:
    names = next((pair for pair in _ENDS if not links or set(pair) <= links[0].keys()), _ENDS[0])
    try:
        return [_identity(link.pop(name)) for link in links for name in names]
    except KeyError:
        raise InputError(f"each edge needs a {names[0]} and a {names[1]}; add them") from None


def _parts(top: Any) -> tuple[Record, list[Record] | None, list[Record]]:
    for wrapper in ("elements", "graph"):
        if isinstance(top, dict) and "nodes" not in top and isinstance(top.get(wrapper), dict):
            top = top[wrapper] if {"nodes", "edges"} & top[wrapper].keys() else top
    keys = [key for key in ("links", "edges") if isinstance(top, dict) and key in top]
    if not keys:
        raise InputError(
            'its JSON has no list "links" or "edges"; save the network in node-link form, as '
            "networkx.node_link_data gives it"
        )
    if len(keys) == 2 and top["links"] and top["edges"] and top["links"] != top["edges"]:
        raise InputError('it has both "links" and "edges", and they differ; remove one')
    links = _records(top[keys[0]] or top[keys[-1]], "edges")
    return top, _records(top["nodes"], "nodes") if "nodes" in top else None, links


def read(source: Source) -> Network:
    top, nodes, links = _parts(_parsed(source.text))
    ends = _ends(links)
    listed_nodes = [{"id": end} for end in dict.fromkeys(ends)] if nodes is None else nodes
    key = next((key for key in _IDS if all(key in node for node in listed_nodes)), None)
    if key is None and any("id" in node for node in listed_nodes):
        raise InputError('some of its nodes have no "id"; give each one')
    ids = [place if key is None else _identity(n[key]) for place, n in enumerate(listed_nodes)]
    places = _places(ids, ends, key, top, source.name)
    for node in listed_nodes:
        node.pop("id", None)
        if "lab" in node:  # netsJSON's
            node.setdefault("label", node.pop("lab"))
    directed = top.get("directed") is True or any(link.get("type") == "arc" for link in links[:1])
    network = declared(dict(enumerate(map(_plain, listed_nodes))), places, directed)
    network.ids, network.complete = objects(list(map(str, ids))), nodes is not None
    network.edge_columns = edge_columns_of(list(map(_plain, links)))
    if isinstance(top.get("graph"), dict):
        network.attributes = _plain(top["graph"])
    return network


def _places(ids: list[Any], ends: list[Any], key: str | None, top: Record, name: str) -> list[int]:
    """Ends are ids. In D3's older files and those of NetworkX 1, they count the nodes from 0."""
    place = {node: position for position, node in enumerate(ids)}
    counts = all(type(end) is int and 0 <= end < len(ids) for end in ends)
    as_text = {str(node): position for node, position in place.items()}
    if len(as_text) == len(ids):  # as JavaScript does, which takes 1 and "1" for one id
        place |= {end: as_text[str(end)] for end in set(ends) if str(end) in as_text}
    unknown = dict.fromkeys(end for end in ends if end not in place)
    numbered = any(str(node).isdecimal() for node in ids)
    if counts and ends and (isinstance(top.get("graph"), list) or (unknown and not numbered)):
        if key == "id":
            note(f"{name}: its edges give the places of their nodes in the list, not their ids")
        return ends
    if len(set(ids)) < len(ids):
        twice = next(node for position, node in enumerate(ids) if place[node] != position)
        raise InputError(f"it declares node {shown(twice)} again; give each node its own id")
    if unknown:
        raise InputError(
            f"edges lead to nodes that the file does not declare: {listed(unknown)}; "
            "add those nodes or remove their edges"
        )
    return [place[end] for end in ends]


def _field(key: str, value: Any) -> str:
    """JSON has no word for NaN and infinity, so they are text."""
    finite = not isinstance(value, float) or math.isfinite(value)
    return f', "{key}": {json.dumps(value if finite else repr(value))}'


def write(sheet: Sheet) -> str:
    def items(lines: Any) -> str:
        return "".join(lines).removesuffix(",\n")

    attributes = "".join(line.rstrip("\n") for line in sheet.graph_lines(_field))[2:]
    nodes = items(sheet.node_lines('{"id": %d%s},\n', _field))
    edges = items(sheet.edge_lines('{"source": %d, "target": %d},\n'))
    return (
        f'{{"directed": {json.dumps(sheet.directed)}, "multigraph": false,\n'
        f'"graph": {{{attributes}}},\n"nodes": [\n{nodes}\n],\n"edges": [\n{edges}\n]}}\n'
    )
