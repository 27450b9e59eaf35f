"""GraphML.

graph-tool's reader would unpickle objects, and turn a missing value into opinion 0. NetworkX's and
igraph's drop nested graphs.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from cvmnet.io._formats.markup import Given, Walk, starts_with, typed
from cvmnet.io._formats.tokens import escape
from cvmnet.io._messages import shown
from cvmnet.io._network import Network, declared, edge_columns_of, note_objects
from cvmnet.io._snapshots.metadata import KEY
from cvmnet.io._snapshots.sheet import Sheet, number
from cvmnet.io._source import Source, choose

START = starts_with("graphml")

_PLAIN_EDGE = r'<edge(?: id="[\w.-]*")? source="([\w. -]*)" target="([\w. -]*)" ?/>\s*'
_RUN = "cvmnet-run"
_NO_DATA: dict[str, Any] = {}  # shared by all bare edges, to spare memory
_TYPES = {"bool": "boolean", "int16_t": "int", "int32_t": "int", "int64_t": "long"}
_TYPES |= {"double": "double", "long double": "double", "string": "string"}


@dataclass
class _Graph:
    """An outermost one, with all that is nested in it."""

    name: str
    attributes: dict[str, Any]
    nodes: dict[str, dict[str, Any]] = field(default_factory=dict)
    ends: list[str] = field(default_factory=list)
    edges: list[dict[str, Any]] = field(default_factory=list)
    directed: bool = False


class _Reader(Walk):
    OPAQUE = "data", "default", "desc"

    def __init__(self) -> None:
        super().__init__()
        self.keys: dict[str, Given] = {}
        self.graphs: list[_Graph] = []
        self._graph = _Graph("", {})
        self._defaults: dict[str, dict[str, Any]] = {"graph": {}, "node": {}, "edge": {}}
        self._owners: list[dict[str, Any]] = []  # of each open graph, node and edge
        self._edges_open: list[int] = []
        self._key: Given = {}
        self._text: list[str] | None = None
        self._label: list[str] = []
        self._depth = 0  # within a value
        self._runs: list[str] = []

    def folded(self, text: str) -> str:
        """One element stands for each run of plain edges, which spares a call for every edge."""

        def fold(run: re.Match[str]) -> str:
            self._runs.append(run[0])
            return f'<edge {_RUN}="{len(self._runs) - 1}"/>' + "\n" * run[0].count("\n")

        if "<![CDATA[" in text or _RUN in text:
            return text
        return re.sub(f"{_PLAIN_EDGE}(?:{_PLAIN_EDGE}){{1,5000}}", fold, text)

    def _unfold(self, run: int) -> None:
        pairs = re.findall(_PLAIN_EDGE, self._runs[run])
        self._graph.ends += chain.from_iterable(pairs)
        self._graph.edges += [self._defaults["edge"].copy()] * (len(pairs) - 1)

    def start(self, tag: str, parent: str, given: Given) -> None:
        graph = self._graph
        if not self._owners and tag in ("edge", "node"):
            self.refuse(f"has a {tag} outside any graph; put it in one")
        if tag == "edge":
            if _RUN in given and self._runs:
                self._unfold(int(given[_RUN]))
            else:
                graph.ends += given["source"], given["target"]
            if "directed" in given:
                graph.directed |= given["directed"] in ("true", "1")
            self._edges_open.append(len(graph.edges))  # an edge can hold a graph
            graph.edges.append(_NO_DATA)
            self._owners.append(self._defaults["edge"].copy())
        elif tag == "node":
            if given["id"] in graph.nodes:
                self.refuse(f"declares node {shown(given['id'])} again; give each node its own id")
            self._owners.append(graph.nodes.setdefault(given["id"], dict(self._defaults["node"])))
        elif tag in ("data", "default"):
            if tag == "data":
                self._key = self.keys.get(given["key"], {"attr.name": given["key"]})
            self._text = []
            self.collect(self._text)
        elif tag == "key":
            self._key = self.keys[given["id"]] = given
            if "yfiles.type" not in given:
                given.setdefault("attr.name", given["id"])
        elif tag == "graph":
            attributes = dict(self._defaults["graph"])
            if not self._owners:
                self._graph = _Graph(given.get("id", ""), attributes)
                self.graphs.append(self._graph)
            self._graph.directed |= given.get("edgedefault", "").lower() == "directed"
            self._owners.append(attributes)
        elif tag == "hyperedge":
            self.refuse("has a hyperedge, which the model lacks; replace it by edges")
        elif tag == "locator":
            self.refuse("has a locator, which points to another file; put its content in this one")

    def end(self, tag: str, parent: str) -> None:
        if tag == "edge":
            self._graph.edges[self._edges_open.pop()] = self._owners.pop() or _NO_DATA
        elif tag in ("node", "graph"):
            self._owners.pop()
        elif tag in ("data", "default"):
            self.collect(None)
            if (tag, parent) == ("default", "key"):
                for kind, defaults in self._defaults.items():
                    if self._key.get("for", "all") in (kind, "all"):
                        self._store(defaults)
            elif tag == "data" and parent in self._defaults:  # not a port's, nor the file's
                self._store(self._owners[-1])
            self._text = None

    def passing(self, tag: str, opens: bool) -> None:
        """Markup within a value is no part of it, but there yEd keeps a node's label."""
        if self._text is None:
            return None
        self._depth += 1 if opens else -1
        if tag == "NodeLabel" and opens:
            self._label = []
            return self.collect(self._label)
        if tag == "NodeLabel" and self._owners:
            self._owners[-1].setdefault("label", "".join(self._label).strip())
        return self.collect(None if self._depth else self._text)

    def _store(self, owner: dict[str, Any]) -> None:
        value_type = self._key.get("attr.type", "string").lower()
        if "attr.name" in self._key and value_type != "python_object":
            owner[self._key["attr.name"]] = typed("".join(self._text or ()), value_type)


def read(source: Source) -> Network:
    reader = _Reader()
    reader.parse(reader.folded(source.text))
    graphs = reader.graphs or [_Graph("", {})]
    graph = graphs[choose(source.layer, [each.name for each in graphs], "--layer", "graphs")]
    keys = reader.keys.values()
    note_objects([k.get("attr.name", "") for k in keys if k.get("attr.type") == "python_object"])
    network = declared(graph.nodes, graph.ends, graph.directed)
    network.attributes, network.edge_columns = graph.attributes, edge_columns_of(graph.edges)
    return network


def write(sheet: Sheet) -> str:
    def data(prefix: str) -> Callable[[str, Any], str]:
        def field(key: str, value: Any) -> str:
            text = escape(value, r"[&<>\r\ufeff]") if isinstance(value, str) else number(value)
            return f'<data key="{prefix}_{key}">{text}</data>'

        return field

    def attribute_type(value: Any) -> str:
        fits = not isinstance(value, int) or abs(value) < 2**63
        return (
            {bool: "boolean", int: "long", float: "double"}.get(type(value), "string")
            if fits
            else "string"
        )

    keys = [
        ("graph", key, attribute_type(value))
        for key, value in (sheet.attributes | {KEY: ""}).items()
    ]
    keys += [("node", key, _TYPES[column.value_type]) for key, column in sheet.columns.items()]
    parts = [
        '<?xml version="1.0" encoding="UTF-8"?>\n',
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n',
        *(
            f'<key id="{owner}_{key}" for="{owner}" attr.name="{key}" attr.type="{kind}"/>\n'
            for owner, key, kind in keys
        ),
        f'<graph edgedefault="{"directed" if sheet.directed else "undirected"}" ',
        'parse.nodeids="canonical" parse.edgeids="canonical" parse.order="nodesfirst">\n',
        *sheet.graph_lines(data("graph")),
        *sheet.node_lines('<node id="n%d">%s</node>\n', data("node")),
        *sheet.edge_lines('<edge source="n%d" target="n%d"/>\n'),
        "</graph>\n</graphml>\n",
    ]
    return "".join(parts)
