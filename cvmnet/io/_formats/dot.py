"""Graphviz's DOT.

graph-tool's reader rejects `a -- {b c}` and letters beyond ASCII, and pydot's is far too slow.
"""

import re
from dataclasses import dataclass, field
from itertools import pairwise, product
from typing import Any

from cvmnet._common.memory import require_memory_for_network
from cvmnet.io._formats.tokens import MAX_DEPTH, Tokens, escape, unescape
from cvmnet.io._network import Network, declared, objects
from cvmnet.io._snapshots.sheet import Sheet, number
from cvmnet.io._source import Source

_GAP = r"(?>(?:[ \t\n\f\v]|//.*|#.*|/\*[\s\S]*?(?:\*/|\Z))*)"
_STRING = r'"[^"\\]*+(?:\\[\s\S][^"\\]*+)*"'
_HTML = r"<[^<>]*+(?:<[^<>]*+>[^<>]*+)*>"
_WORD = r"-?[\w.\x80-\U0010ffff]+(?:(?<=\d[eE])[-+]\d+)?"
_ANY_NAME = rf"(?:{_STRING}(?:{_GAP}\+{_GAP}{_STRING})*|{_HTML}|{_WORD})"

START = rf"{_GAP}(strict\b{_GAP})?(di)?graph\b{_GAP}{_ANY_NAME}?{_GAP}\{{"
HINT = r'(^|\*/)[ \t]*(strict\s+)?(di)?graph\b\s*("[^"]*"|[^\s{,;]+)?\s*\{'

_TOKEN = re.compile(rf"{_GAP}({_STRING}|{_HTML}|--|->|{_WORD}|[\s\S]|)")
_NAME = re.compile(rf"{_WORD}|[\"<][\s\S]")
_PLAIN_EDGE = re.compile(r"\s*(\d+) *-[->] *(\d+) *;", re.ASCII)
_ESCAPES = {'\\"': '"', "\\\n": ""}


@dataclass
class _Scope:
    """The graph or a subgraph. One with a name can be opened again, and goes on as it was."""

    members: dict[str, None] = field(default_factory=dict)
    defaults: dict[str, str] = field(default_factory=dict)  # its own, for new nodes
    attributes: dict[str, str] = field(default_factory=dict)
    named: dict[str, "_Scope"] = field(default_factory=dict)


def _displayed(text: str) -> str:
    """As Graphviz draws it. Two names that differ only before this are still two nodes."""
    return unescape(text.replace("\\\\", "\\"))


class _Reader:
    def __init__(self, text: str) -> None:
        self.tokens = Tokens(text, _TOKEN)
        self.nodes: dict[str, dict[str, str]] = {}
        self.ends: list[str] = []

    def name(self) -> str:
        if not _NAME.match(self.tokens.next):
            raise self.tokens.error("a name")
        token = self.tokens.take()
        if token[0] not in '"<':
            return token
        text = token[1:-1]
        while self.tokens.accept("+"):
            if not re.match(r'["<].', self.tokens.next, re.DOTALL):
                raise self.tokens.error("a quoted string")
            text += self.tokens.take()[1:-1]
        if token[0] == "<" or "\\" not in text:
            return text
        return re.sub(r"\\[\s\S]", lambda match: _ESCAPES.get(match[0], match[0]), text)

    def settings(self) -> dict[str, str]:
        found = {}
        while self.tokens.accept("["):
            while not self.tokens.accept("]"):
                key = self.name()
                found[key] = self.name() if self.tokens.accept("=") else "true"
                self.tokens.accept(",", ";")
        return found

    def block(self, scope: _Scope, inherited: dict[str, str], depth: int) -> None:
        """Read { statements }."""
        tokens, defaults = self.tokens, inherited | scope.defaults
        if depth > MAX_DEPTH:
            raise tokens.error("the end of a subgraph")
        tokens.expect("{")
        while not tokens.accept("}"):
            if (keyword := tokens.next.lower()) in ("node", "graph", "edge"):
                tokens.take()
                settings = self.settings()
                if keyword == "node":
                    scope.defaults |= settings
                    defaults |= settings
                elif keyword == "graph":
                    scope.attributes |= settings
            elif not depth and (plain := tokens.take_all(_PLAIN_EDGE)):
                self.declare(plain, defaults)
                self.ends += plain
            elif keyword != ";":
                self.statement(scope, defaults, depth)
            tokens.accept(";")

    def subgraph(self, parent: _Scope, defaults: dict[str, str], depth: int) -> dict[str, None]:
        scope = _Scope()
        if self.tokens.next != "{" and self.tokens.take() and self.tokens.next != "{":
            scope = parent.named.setdefault(self.name(), scope)
        if self.tokens.next == "{":
            self.block(scope, defaults, depth + 1)
        return scope.members

    def statement(self, scope: _Scope, defaults: dict[str, str], depth: int) -> None:
        tokens = self.tokens
        groups: list[Any] = []
        while True:
            if nested := tokens.next == "{" or tokens.next.lower() == "subgraph":
                groups.append(self.subgraph(scope, defaults, depth))
            else:
                first = self.name()
                if not groups and tokens.accept("="):
                    scope.attributes[first] = self.name()
                    return
                groups.append(self.node_list(first, defaults))
            if not tokens.accept("--", "->"):
                break
        settings = self.settings()
        for node in groups[0] if len(groups) == 1 and not nested else ():
            self.nodes[node] |= settings
        for tails, heads in pairwise(groups):
            if len(tails) * len(heads) > 1000:
                require_memory_for_network(
                    len(self.nodes), len(self.ends) // 2 + len(tails) * len(heads)
                )
            for pair in product(tails, heads):
                self.ends += pair
        if depth:
            scope.members |= dict.fromkeys(node for group in groups for node in group)

    def node_list(self, first: str, defaults: dict[str, str]) -> list[str]:
        names = [first]
        while self.tokens.next in (",", ":"):
            port = self.tokens.take() == ":"
            names += [self.name()][port:]
        self.declare(names, defaults)
        return names

    def declare(self, names: list[str], defaults: dict[str, str]) -> None:
        for node in names:
            if node not in self.nodes:
                self.nodes[node] = dict(defaults)


def read(source: Source) -> Network:
    reader, root = _Reader(source.text), _Scope()
    tokens = reader.tokens
    if tokens.next.lower() == "strict":
        tokens.take()
    if tokens.next.lower() not in ("graph", "digraph"):
        raise tokens.error("graph or digraph")
    directed = tokens.take().lower() == "digraph"
    if tokens.next != "{":
        reader.name()
    reader.block(root, {}, 0)
    tokens.accept(";")
    tokens.require_end()
    for settings in reader.nodes.values():
        if settings.get("label") == r"\N":  # stands for the node's name
            del settings["label"]
        for key, value in settings.items():
            settings[key] = _displayed(value)
    network = declared(reader.nodes, reader.ends, directed)
    if len(displayed := dict.fromkeys(map(_displayed, reader.nodes))) == network.nodes:
        network.ids = objects(displayed)
    network.attributes = {key: _displayed(value) for key, value in root.attributes.items()}
    return network


def _field(key: str, value: Any) -> str:
    text = value if isinstance(value, str) else number(value)
    text = escape(text, r"[\0-\x1f&\ufeff]").replace("\\", "\\\\").replace('"', '\\"')
    return f' {key}="{text}"'


def write(sheet: Sheet) -> str:
    parts = [
        "digraph {\n" if sheet.directed else "graph {\n",
        *sheet.graph_lines(_field),
        *sheet.node_lines(" %d [%s ];\n" if sheet.columns else " %d%s;\n", _field, ","),
        *sheet.edge_lines(" %d -> %d;\n" if sheet.directed else " %d -- %d;\n"),
        "}\n",
    ]
    return "".join(parts)
