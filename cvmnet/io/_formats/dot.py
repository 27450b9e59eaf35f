"""Graphviz's DOT.

We parse it ourselves because graph-tool's reader rejects `a -- {b c}` and letters beyond ASCII, and
pydot's is far too slow.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import pairwise, product
from typing import Any

from cvmnet._common.memory import require_memory_for_network
from cvmnet.io._formats.tokens import MAX_DEPTH, Tokens, escape, unescape
from cvmnet.io._network import Network, from_declared_nodes, object_array
from cvmnet.io._snapshots.sheet import Sheet, format_number
from cvmnet.io._source import Source

Attributes = dict[str, str]

# White space and the three kinds of comment.
_SPACE = r"(?>(?:[ \t\n\f\v]|//.*|#.*|/\*[\s\S]*?(?:\*/|\Z))*)"
# A name is a "string", an <HTML string> or a bare word. Strings can be joined with +.
_STRING = r'"[^"\\]*+(?:\\[\s\S][^"\\]*+)*"'
_HTML = r"<[^<>]*+(?:<[^<>]*+>[^<>]*+)*>"
_WORD = r"-?[\w.\x80-\U0010ffff]+(?:(?<=\d[eE])[-+]\d+)?"
_NAME = rf"(?:{_STRING}(?:{_SPACE}\+{_SPACE}{_STRING})*|{_HTML}|{_WORD})"

SIGNATURE = rf"{_SPACE}(strict\b{_SPACE})?(di)?graph\b{_SPACE}{_NAME}?{_SPACE}\{{"
HINT = r'(^|\*/)[ \t]*(strict\s+)?(di)?graph\b\s*("[^"]*"|[^\s{,;]+)?\s*\{'

_TOKEN = re.compile(rf"{_SPACE}({_STRING}|{_HTML}|--|->|{_WORD}|[\s\S]|)")
_NAME_START = re.compile(rf"{_WORD}|[\"<][\s\S]")
_PLAIN_EDGE = re.compile(r"\s*(\d+) *-[->] *(\d+) *;", re.ASCII)
# DOT's only escapes: a quote, and a line that is continued.
_ESCAPES = {'\\"': '"', "\\\n": ""}
# A statement that makes more edges than this is first checked against the memory.
_MANY_EDGES = 1000


@dataclass
class _Scope:
    """The graph or a subgraph. A subgraph with a name can be opened again and continued."""

    nodes: dict[str, None] = field(default_factory=dict)  # used as a set that keeps its order
    node_defaults: Attributes = field(default_factory=dict)
    attributes: Attributes = field(default_factory=dict)
    subgraphs: dict[str, "_Scope"] = field(default_factory=dict)


def read(source: Source) -> Network:
    """Read a DOT file. All its attributes are text."""
    parser = _Parser(source.text)
    root, directed = parser.read_graph()
    for attributes in parser.nodes.values():
        if attributes.get("label") == r"\N":  # which stands for the node's name
            del attributes["label"]
        for key, value in attributes.items():
            attributes[key] = _as_displayed(value)

    network = from_declared_nodes(parser.nodes, parser.ends, directed)
    displayed_ids = dict.fromkeys(map(_as_displayed, parser.nodes))
    if len(displayed_ids) == network.node_count:  # two nodes must not get the same id
        network.ids = object_array(displayed_ids)
    network.attributes = {key: _as_displayed(value) for key, value in root.attributes.items()}
    return network


def _as_displayed(text: str) -> str:
    """Return the text as Graphviz draws it."""
    return unescape(text.replace("\\\\", "\\"))


class _Parser:
    """Collects the nodes and edges, with a method for each part of DOT's grammar.

    In the methods, `defaults` are the attributes that a new node gets, and `depth` is the number
    of enclosing subgraphs.
    """

    def __init__(self, text: str) -> None:
        self._tokens = Tokens(text, _TOKEN)
        self.nodes: dict[str, Attributes] = {}
        self.ends: list[str] = []

    def read_graph(self) -> tuple[_Scope, bool]:
        """Read the whole file. Return its outermost scope, and whether it is directed."""
        tokens = self._tokens
        if tokens.next.lower() == "strict":
            tokens.take()
        if tokens.next.lower() not in ("graph", "digraph"):
            raise tokens.error("graph or digraph")
        directed = tokens.take().lower() == "digraph"
        if tokens.next != "{":
            self._read_name()
        root = _Scope()
        self._read_block(root, {}, depth=0)
        tokens.accept(";")
        tokens.expect_end()
        return root, directed

    def _read_block(self, scope: _Scope, outer_defaults: Attributes, depth: int) -> None:
        """Read `{ statements }`."""
        tokens = self._tokens
        defaults = outer_defaults | scope.node_defaults
        if depth > MAX_DEPTH:
            raise tokens.error("the end of a subgraph")
        tokens.expect("{")
        while not tokens.accept("}"):
            keyword = tokens.next.lower()
            if keyword in ("node", "graph", "edge"):
                tokens.take()
                attributes = self._read_attributes()
                if keyword == "node":
                    scope.node_defaults |= attributes
                    defaults |= attributes
                elif keyword == "graph":
                    scope.attributes |= attributes
            elif depth == 0 and (plain_ends := tokens.take_all(_PLAIN_EDGE)):
                self._declare(plain_ends, defaults)
                self.ends += plain_ends
            elif keyword != ";":
                self._read_statement(scope, defaults, depth)
            tokens.accept(";")

    def _read_statement(self, scope: _Scope, defaults: Attributes, depth: int) -> None:
        """Read `key = value`, nodes such as `a, b [...]`, or edges such as `a -- {b c} -- d`."""
        tokens = self._tokens
        groups: list[Collection[str]] = []
        while True:
            is_subgraph = tokens.next == "{" or tokens.next.lower() == "subgraph"
            if is_subgraph:
                groups.append(self._read_subgraph(scope, defaults, depth))
            else:
                name = self._read_name()
                if not groups and tokens.accept("="):
                    scope.attributes[name] = self._read_name()
                    return
                groups.append(self._read_node_list(name, defaults))
            if not tokens.accept("--", "->"):
                break

        attributes = self._read_attributes()
        if len(groups) == 1 and not is_subgraph:
            for node in groups[0]:
                self.nodes[node] |= attributes
        for sources, targets in pairwise(groups):
            edge_count = len(sources) * len(targets)
            if edge_count > _MANY_EDGES:
                require_memory_for_network(len(self.nodes), len(self.ends) // 2 + edge_count)
            for pair in product(sources, targets):
                self.ends += pair
        if depth > 0:
            scope.nodes |= dict.fromkeys(node for group in groups for node in group)

    def _read_subgraph(self, parent: _Scope, defaults: Attributes, depth: int) -> Collection[str]:
        """Read `subgraph name { ... }`, in which each part is optional. Return its nodes."""
        tokens = self._tokens
        scope = _Scope()
        if tokens.next != "{":
            tokens.take()  # the word "subgraph"
            if tokens.next != "{":
                scope = parent.subgraphs.setdefault(self._read_name(), scope)
        if tokens.next == "{":
            self._read_block(scope, defaults, depth + 1)
        return scope.nodes

    def _read_node_list(self, first_name: str, defaults: Attributes) -> list[str]:
        """Read the rest of `a, b:port, c`. A port only says where an edge is drawn."""
        names = [first_name]
        while self._tokens.next in (",", ":"):
            is_port = self._tokens.take() == ":"
            name = self._read_name()
            if not is_port:
                names.append(name)
        self._declare(names, defaults)
        return names

    def _read_attributes(self) -> Attributes:
        """Read any number of lists such as `[key=value, key]`."""
        tokens = self._tokens
        attributes = {}
        while tokens.accept("["):
            while not tokens.accept("]"):
                key = self._read_name()
                attributes[key] = self._read_name() if tokens.accept("=") else "true"
                tokens.accept(",", ";")
        return attributes

    def _read_name(self) -> str:
        tokens = self._tokens
        if not _NAME_START.match(tokens.next):
            raise tokens.error("a name")
        token = tokens.take()
        if token[0] not in '"<':
            return token
        text = token[1:-1]
        while tokens.accept("+"):
            if not re.match(r'["<].', tokens.next, re.DOTALL):
                raise tokens.error("a quoted string")
            text += tokens.take()[1:-1]
        if token[0] == "<" or "\\" not in text:
            return text
        return re.sub(r"\\[\s\S]", lambda match: _ESCAPES.get(match[0], match[0]), text)

    def _declare(self, names: list[str], defaults: Attributes) -> None:
        for node in names:
            if node not in self.nodes:
                self.nodes[node] = dict(defaults)


def write(sheet: Sheet) -> str:
    """Return a snapshot as DOT."""
    node_template = " %d [%s ];\n" if sheet.columns else " %d%s;\n"
    parts = [
        "digraph {\n" if sheet.directed else "graph {\n",
        *sheet.graph_lines(_format_attribute),
        *sheet.node_lines(node_template, _format_attribute, separator=","),
        *sheet.edge_lines(" %d -> %d;\n" if sheet.directed else " %d -- %d;\n"),
        "}\n",
    ]
    return "".join(parts)


def _format_attribute(key: str, value: Any) -> str:
    text = value if isinstance(value, str) else format_number(value)
    text = escape(text, r"[\0-\x1f&\ufeff]").replace("\\", "\\\\").replace('"', '\\"')
    return f' {key}="{text}"'
