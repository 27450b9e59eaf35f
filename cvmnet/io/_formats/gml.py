"""GML. graph-tool's reader turns long ids into doubles and a missing value into opinion 0."""

import math
import re
from typing import Any

from cvmnet._common.errors import InputError
from cvmnet.io._formats.tokens import MAX_DEPTH, Tokens, escape, unescape
from cvmnet.io._messages import shown
from cvmnet.io._network import Network, declared
from cvmnet.io._snapshots.sheet import Sheet, number
from cvmnet.io._source import Source

_GAP = r"(?>\s*(?:#.*\s*)*)"  # not *+, which Python before 3.11.5 gets wrong after a group
# Pairs such as Creator "me" and Version 1 may come first.
START = rf'{_GAP}(?:(?!graph\b)[a-z]\w*+\s++(?:"[^"]*+"|[-+.\w]++){_GAP})*?graph{_GAP}\['
HINT = r'\A(?![^{]*\bgraph\b[^{\n\[]*\s*\{)(?s:.*?)(?:^|"\s)[ \t]*graph\s*\['

# GML has no escapes, so a backslash may end a string. But graph-tool writes a quote as \".
_TOKEN, _TOKEN_WITH_ESCAPES = (
    re.compile(rf'{_GAP}({string}|[^\s\[\]"]+|\S|)')
    for string in (r'"[^"]*+"', r'"[^"]*+(?>(?:(?<=\\)"(?![ \t]*(?:\n|\]|\Z))[^"]*+)*)"')
)
_PLAIN_EDGE = re.compile(
    r"\s*edge\s*\[\s*source\s+(\d+)\s+target\s+(\d+)(?:\s+(?:value|weight)\s+[\d.]+)?\s*\]"
)
_PAIR = r'\s+([a-z]\w*+)\s+("[^"\\]*+"|[-\d.]++)'
_PLAIN_NODE = re.compile(rf"\s*node\s*\[((?:{_PAIR.replace('(', '(?:')})+)\s*\]")
_PAIRS = re.compile(_PAIR)
_FLAGS = ("directed", "multigraph")
_NAMES = {"id", "source", "target", "label", "name"}


def _scalar(key: str, token: str) -> Any:
    if token[0] == '"':
        return unescape(token[1:-1].replace('\\"', '"'))
    if key not in _NAMES and "_" not in token:  # Python would take 1_0 for ten
        for convert in (int, float):
            try:
                return convert(token)
            except ValueError:
                pass
    return token


def _value(tokens: Tokens, key: str, depth: int) -> Any:
    if tokens.next in ("]", '"') or depth > MAX_DEPTH:
        raise tokens.error(f"a value for {shown(key)}")
    token = tokens.take()
    if token != "[":
        return _scalar(key, token)
    record: dict[str, Any] = {}
    while not tokens.accept("]"):
        key = _key(tokens)
        _add(record, key, _value(tokens, key, depth + 1))
    return record


def _add(record: dict[str, Any], key: str, value: Any) -> None:
    if isinstance(value, dict):  # drawing instructions, where yEd may keep the label
        if key == "LabelGraphics" and "text" in value:
            record.setdefault("label", value["text"])
    elif key not in record or key == "label":
        record[key] = value
    elif isinstance(record[key], list):  # NetworkX repeats the key for each item of a list
        record[key].append(value)
    elif record[key] == "_networkx_list_start":  # before the only item
        record[key] = [value]
    else:
        record[key] = [record[key], value]


def _key(tokens: Tokens) -> str:
    if not tokens.next[:1].isidentifier() or tokens.next[-1] == "\\":
        raise tokens.error("a key")
    key = tokens.take()
    return key.lower() if key.lower() in _NAMES else key


def _ids(tokens: Tokens, record: Any, *keys: str) -> list[str]:
    ids = [record.pop(key, None) if isinstance(record, dict) else None for key in keys]
    if not all(isinstance(each, str) for each in ids):
        raise InputError(f"the entry before line {tokens.line} needs one {' and '.join(keys)}")
    return ids  # type: ignore[return-value]


def read(source: Source) -> Network:
    text = source.text
    start = re.match(START, text, re.IGNORECASE) or re.search(
        r'(?:^|"\s)[ \t]*graph\s*\[', text, re.IGNORECASE | re.MULTILINE
    )
    if start is None:
        raise InputError("it has no line 'graph ['; name its format with --file-format")
    body = "\n" * text.count("\n", 0, start.end()) + text[start.end() :]
    try:
        return _graph(Tokens(body, _TOKEN))
    except InputError:
        if '\\"' not in body:
            raise
    return _graph(Tokens(body, _TOKEN_WITH_ESCAPES))


def _declare(tokens: Tokens, nodes: dict[str, dict[str, Any]], record: Any) -> None:
    (node,) = _ids(tokens, record, "id")
    if nodes.setdefault(node, record) is not record:
        raise InputError(
            f"node {shown(node)} is declared again before line {tokens.line}; "
            "give each node its own id"
        )


def _plain_record(pairs: str) -> dict[str, Any]:
    record: dict[str, Any] = {}
    for key, token in _PAIRS.findall(pairs):
        key = key.lower() if key.lower() in _NAMES else key
        _add(record, key, _scalar(key, token))
    return record


def _graph(tokens: Tokens) -> Network:
    nodes: dict[str, dict[str, Any]] = {}
    ends: list[str] = []
    attributes: dict[str, Any] = {}
    while not tokens.accept("]"):
        if plain := tokens.take_all(_PLAIN_EDGE):
            ends += plain
            continue
        if plain := tokens.take_all(_PLAIN_NODE):
            for pairs in plain:
                _declare(tokens, nodes, _plain_record(pairs))
            continue
        key = _key(tokens)
        value = _value(tokens, key, 0)
        if key.lower() == "edge":
            ends += _ids(tokens, value, "source", "target")
        elif key.lower() == "node":
            _declare(tokens, nodes, value)
        elif not isinstance(value, dict):
            attributes[key] = value
    while tokens.next[:1].isidentifier() and tokens.next.lower() not in ("graph", "node", "edge"):
        _value(tokens, _key(tokens), 0)  # such as Creator
    tokens.require_end()
    flags = {key: attributes.pop(key) for key in list(attributes) if key.lower() in _FLAGS}
    directed = any(key.lower() == "directed" and value in (1, "1") for key, value in flags.items())
    network = declared(nodes, ends, directed)
    network.attributes = attributes
    return network


def _field(key: str, value: Any) -> str:
    if isinstance(value, str):
        return f' {key} "' + escape(value, r'[^ -~]|["&\\]') + '"'
    if isinstance(value, float) and not math.isfinite(value):
        return f" {key} {'NAN' if math.isnan(value) else '+INF' if value > 0 else '-INF'}"
    return f" {key} " + re.sub(r"^(-?\d+)e", r"\1.0e", number(value))  # a real needs its point


def write(sheet: Sheet) -> str:
    parts = [
        f"graph [\n directed {int(sheet.directed)}\n",
        *sheet.graph_lines(_field),
        *sheet.node_lines(" node [ id %d%s ]\n", _field),
        *sheet.edge_lines(" edge [ source %d target %d ]\n"),
        "]\n",
    ]
    return "".join(parts)
