"""Gephi's GEXF, versions 1.1 to 1.3. NetworkX's reader refuses much of what Gephi writes."""

import math
from typing import Any

from cvmnet.io._formats.markup import Given, Walk, starts_with, typed
from cvmnet.io._formats.tokens import escape
from cvmnet.io._messages import note, shown
from cvmnet.io._network import Network, declared, edge_columns_of
from cvmnet.io._snapshots.metadata import KEY
from cvmnet.io._snapshots.sheet import Sheet, number
from cvmnet.io._source import Source

START = starts_with("gexf")

_TIMES = {"start", "end", "startopen", "endopen", "timestamp", "timestamps", "intervals"}
TYPES = {"bool": "boolean", "int16_t": "integer", "int32_t": "integer", "int64_t": "long"}
TYPES |= {"double": "double", "long double": "double", "string": "string"}
_MARK = f"{KEY} "  # before our record, in the description: a GEXF graph has no attributes


class _Reader(Walk):
    OPAQUE = "default", "description"

    def __init__(self) -> None:
        super().__init__()
        self.nodes: dict[str, dict[str, Any]] = {}
        self.ends: list[str] = []
        self.edges: list[dict[str, Any]] = []
        self.description = ""
        self.graphs, self.directed, self.timed = 0, False, False
        self._columns: dict[str, dict[str, tuple[str, str]]] = {"node": {}, "edge": {}}
        self._defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}
        self._owners: list[tuple[str, dict[str, Any]]] = []  # the open nodes and edges
        self._class, self._column, self._default_type = "node", ("", ""), "undirected"
        self._text: list[str] = []

    def start(self, tag: str, parent: str, given: Given) -> None:
        self.timed |= tag != "graph" and not _TIMES.isdisjoint(given)
        if tag == "edge":
            self.ends += given["source"], given["target"]
            self.directed |= given.get("type", self._default_type) == "directed"
            self.edges.append(values := self._open_owner(tag, given))
            if "weight" in given:
                values["weight"] = typed(given["weight"], "double")
        elif tag == "node":
            if given["id"] in self.nodes:
                self.refuse(f"declares node {shown(given['id'])} again; give each node its own id")
            self.nodes[given["id"]] = self._open_owner(tag, given)
        elif tag == "attvalue" and self._owners:
            (kind, values), key = self._owners[-1], given.get("for") or given["id"]
            title, value_type = self._columns[kind].get(key, (key, "string"))
            values[title] = typed(given.get("value", ""), value_type)
        elif tag == "attributes":
            self._class = given.get("class", "node")
        elif tag == "attribute":
            self._column = given.get("title", given["id"]), given.get("type", "string").lower()
            self._columns.setdefault(self._class, {})[given["id"]] = self._column
        elif tag in self.OPAQUE:
            self._text = []
            self.collect(self._text)
        elif tag == "graph":
            self.graphs += 1
            self._default_type = given.get("defaultedgetype", "undirected")
            if self.graphs > 1:
                self.refuse("starts a second graph; save each in a file of its own")

    def _open_owner(self, kind: str, given: Given) -> dict[str, Any]:
        values = self._defaults[kind] | ({"label": given["label"]} if "label" in given else {})
        self._owners.append((kind, values))
        return values

    def end(self, tag: str, parent: str) -> None:
        if tag in ("node", "edge"):
            self._owners.pop()
        elif tag in self.OPAQUE:
            self.collect(None)
            text, (title, value_type) = "".join(self._text), self._column
            if (tag, parent) == ("default", "attribute"):
                self._defaults.setdefault(self._class, {})[title] = typed(text, value_type)
            elif (tag, parent) == ("description", "meta"):
                self.description = text


def read(source: Source) -> Network:
    reader = _Reader()
    reader.parse(source.text)
    if reader.timed:
        note(
            f"{source.name}: it changes over time; the nodes and edges of all times are taken "
            "together, and each attribute has the value that is listed last"
        )
    network = declared(reader.nodes, reader.ends, reader.directed)
    network.edge_columns = edge_columns_of(reader.edges)
    if reader.description.startswith(_MARK + "{"):
        network.attributes[KEY] = reader.description.removeprefix(_MARK)
    return network


def literal(value: Any, value_type: str) -> str:
    if isinstance(value, str):
        return escape(value, r'[&<>"\t\n\r\ufeff]')
    if value_type == "bool":
        return "true" if value else "false"
    if not math.isfinite(value):
        return "NaN" if math.isnan(value) else "INF" if value > 0 else "-INF"
    return number(value)


def write(sheet: Sheet) -> str:
    columns = dict(sheet.columns)
    is_text = "label" in columns and columns["label"].value_type == "string"
    labels = columns.pop("label").values if is_text else None

    def node(place: int) -> str:
        label = f' label="{literal(labels[place], "string")}"' if labels else ""
        values = "".join(
            f'<attvalue for="a_{key}" value="{literal(column.values[place], column.value_type)}"/>'
            for key, column in columns.items()
        )
        return f'<node id="{place}"{label}>{values and f"<attvalues>{values}</attvalues>"}</node>\n'

    parts = [
        '<?xml version="1.0" encoding="UTF-8"?>\n',
        '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">\n',
        f"<meta><description>{escape(_MARK + sheet.record, '[&<>]')}</description></meta>\n",
        f'<graph defaultedgetype="{"directed" if sheet.directed else "undirected"}">\n',
        '<attributes class="node">\n',
        *(
            f'<attribute id="a_{key}" title="{key}" type="{TYPES[column.value_type]}"/>\n'
            for key, column in columns.items()
        ),
        "</attributes>\n<nodes>\n",
        *map(node, range(sheet.nodes)),
        "</nodes>\n<edges>\n",
        *sheet.edge_lines('<edge id="%d" source="%d" target="%d"/>\n', numbered=True),
        "</edges>\n</graph>\n</gexf>\n",
    ]
    return "".join(parts)
