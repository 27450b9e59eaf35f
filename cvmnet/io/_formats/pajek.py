"""Pajek's networks (.net), projects (.paj), partitions (.clu) and vectors (.vec)."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from cvmnet._common.errors import InputError
from cvmnet._common.memory import require_memory_for_network
from cvmnet.io._formats.numbered import node_numbers, numbers
from cvmnet.io._formats.tokens import unescape
from cvmnet.io._messages import listed, note, shown
from cvmnet.io._network import Network, objects
from cvmnet.io._source import Source, choose
from cvmnet.io._tables.fields import NUMBER, typed_column
from cvmnet.io._tables.matrix import from_matrix

HINT = r"^[ \t]*\*vertices[ \t]+\d"

# Pajek has no escapes, but newer releases of NetworkX escape quotes and backslashes.
_ESCAPED = r'(?:[^"\\]|\\["\\])*'
_WORD = re.compile(rf'"({_ESCAPED}|.*?)"(?!\S)|(\S+)')
_VERTEX = re.compile(rf"\s*(\d{{1,18}})(?:\s+(?:{_WORD.pattern})|\s*$)")
_LETTER = re.compile(r"[^\W\d]")
_RELATION = re.compile(r"^[ \t]*(\d+):", re.MULTILINE)
_TIMES = re.compile(r"\[[\d*]+(?:[-, ]+[\d*]+)*\][ \t]*$", re.MULTILINE)
_LINES = "arcs", "edges", "arcslist", "edgeslist", "matrix"
_OF_NODES = "partition", "vector", "permutation"


class _Section(NamedTuple):
    kind: str
    heading: str
    body: str
    line: int


@dataclass
class _Part:
    """A network, or another object of a project, with the sections that belong to it."""

    kind: str
    name: str
    vertices: _Section | None = None
    lines: list[_Section] = field(default_factory=list)


def _sections(text: str) -> Iterator[_Section]:
    above, *parts = re.split(r"\n[ \t]*\*([A-Za-z]+)(.*)", "\n" + text)
    line = above.count("\n")
    for word, heading, body in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        yield _Section(word.lower(), heading, body, line + 1)
        line += 1 + body.count("\n")


def _parts(text: str) -> list[_Part]:
    parts: list[_Part] = []
    for section in _sections(text):
        kind = "network" if section.kind == "net" else section.kind
        last = parts[-1] if parts else None
        networks = [part for part in parts if part.kind == "network" and part.vertices]
        if kind in ("network", *_OF_NODES, "cluster", "hierarchy"):
            name = re.sub(r"\.(clu|vec|net)$", "", section.heading.strip(' \t"'), flags=re.I)
            parts.append(_Part(kind, name))
        elif kind == "vertices" and last and last.vertices is None:
            last.vertices = section
        elif kind == "vertices":
            parts.append(_Part("network", "", section))
        elif kind in _LINES and networks:
            networks[-1].lines.append(section)
        else:
            raise InputError(
                f"line {section.line}: *{section.kind} is unknown or comes before *Vertices; mend "
                "it, or save the network from Pajek as .net"
            )
    return parts


def _lines(body: str, first: int) -> list[tuple[int, str]]:
    numbered = enumerate(body.split("\n"), first)
    return [(number, line) for number, line in numbered if line.strip()[:1] not in ("", "%", "#")]


def _all_numbers(body: str, first: int) -> np.ndarray:
    """However they are spread over lines."""
    try:
        return np.array([word for _, line in _lines(body, first) for word in line.split()], float)
    except ValueError as error:
        raise InputError(f"line {first} or its section holds text ({error}); mend it") from None


def _counts(section: _Section) -> tuple[int, int | None]:
    """Of all nodes, and of those of the first mode."""
    counts = re.match(r"\s*(\d{1,99})(?!\S)(?:\s+(\d{1,99}))?", section.heading)
    if not counts:
        raise InputError(f"line {section.line} must give the number of nodes, as in *Vertices 10")
    return int(counts[1]), int(counts[2]) if counts[2] else None


def _unescaped(quoted: str) -> str:
    if "\\" in quoted and re.fullmatch(_ESCAPED, quoted):
        return re.sub(r"\\(.)", r"\1", quoted)
    return quoted


def _attributes(rest: str) -> Iterator[tuple[str, str]]:
    """After the label come coordinates, a shape, and then keys with their values."""
    words = [_unescaped(quoted) or bare for quoted, bare in _WORD.findall(_TIMES.sub("", rest))]
    while words and NUMBER.fullmatch(words[0]):
        del words[0]
    del words[: len(words) % 2]
    return zip(words[::2], words[1::2], strict=True)


def _vertices(section: _Section) -> Network:
    nodes, first_mode = _counts(section)
    require_memory_for_network(nodes, 0)
    network = Network(nodes, np.empty((0, 2), dtype=np.int64), ids=np.arange(1, nodes + 1))
    labels: dict[int, str] = {}
    keyed: dict[str, dict[int, str]] = {}
    for number, line in _lines(section.body, section.line):
        match = _VERTEX.match(line)
        if not match or not 1 <= (node := int(match[1])) <= nodes or node in labels:
            raise InputError(
                f"line {number}, {shown(line)}, must start with a node's own number from 1 to "
                f"{nodes:,}; mend it, or if the file is a partition, give it as --node-table"
            )
        labels[node] = unescape(_unescaped(match[2] or "") or match[3] or "")
        if _LETTER.search(line, match.end()):
            for key, value in _attributes(line[match.end() :]):
                keyed.setdefault(key, {})[node] = value
    require_memory_for_network(nodes * max(len(keyed) // 8, 1), 0)
    for key, values in keyed.items():
        if key.lower() != "label":
            cells = [values.get(node + 1, "") for node in range(nodes)]
            network.columns[key] = typed_column(key, cells)
    if any(labels.values()):
        network.columns["label"] = objects([labels.get(node + 1) for node in range(nodes)])
    if first_mode is not None:
        network.columns["mode"] = (np.arange(nodes) >= first_mode).astype(np.int64)
    return network


def _relations(sections: list[_Section]) -> dict[str, str]:
    """The name of each numbered relation, whether a heading or a line's prefix brings it."""
    found: dict[str, str] = {}
    for section in sections:
        if heading := re.match(r"\s*:\s*(\d+)(.*)", section.heading):
            found[heading[1]] = heading[2].strip(' \t"') or found.get(heading[1], "")
        for prefix in _RELATION.findall(section.body) if ":" in section.body else ():
            found.setdefault(prefix, "")
    return found


def _of_relation(section: _Section, relation: str | None) -> _Section | None:
    """With the lines of this relation alone, or of all, and without their prefixes."""
    heading = re.match(r"\s*:\s*(\d+)", section.heading)
    wanted = relation in (None, heading[1] if heading else None)
    if ":" not in section.body:
        return section if wanted else None

    def kept(line: str) -> str:
        if prefix := _RELATION.match(line):
            return line[prefix.end() :] if relation in (None, prefix[1]) else ""
        return line if wanted else ""

    return section._replace(body="\n".join(map(kept, section.body.split("\n"))))


def _chosen_lines(sections: list[_Section], layer: str | int | None, name: str) -> list[_Section]:
    relations, chosen = _relations(sections), None
    if layer is not None and str(layer).lower() != "all":
        named = {text.casefold(): number for number, text in relations.items() if text}
        chosen = str(layer) if str(layer) in relations else named.get(str(layer).casefold())
        if chosen is None:
            have = listed([f"{number} {text}".strip() for number, text in relations.items()], 12)
            raise InputError(f"--layer {shown(layer)} is none of its relations: {have or 'none'}")
    elif layer is None and len(relations) > 1:
        note(f"{name}: took its {len(relations):,} relations together; --layer chooses one")
    return [kept for section in sections if (kept := _of_relation(section, chosen))]


def _edges(network: Network, section: _Section, first_mode: int | None) -> np.ndarray:
    kind, _, body, first = section
    if kind != "matrix":
        network.directed |= kind.startswith("arcs") and bool(body.strip())
    if kind in ("arcs", "edges"):
        return node_numbers(numbers(body, 2, first), network.nodes)
    if kind != "matrix":
        rows = [np.abs(_all_numbers(line, number)) for number, line in _lines(body, first)]
        pairs = [(row[0], neighbour) for row in rows for neighbour in row[1:]]
        return node_numbers(np.array(pairs).reshape(-1, 2), network.nodes)
    values = np.nan_to_num(_all_numbers(body, first))
    second_mode = max(network.nodes - (first_mode or network.nodes), 0)
    if len(values) == network.nodes**2:
        second_mode = 0
    height, width = network.nodes - second_mode, second_mode or network.nodes
    if len(values) != height * width:
        raise InputError(
            f"the matrix at line {first} must have {height} × {width} numbers; mend it"
        )
    if second_mode:
        return np.argwhere(values.reshape(height, width)) + np.array([0, height])
    square = from_matrix(values.reshape(height, width), "")
    network.directed |= square.directed
    return square.edges


def _values(section: _Section) -> np.ndarray:
    values = _all_numbers(section.body, section.line)
    if len(values) != _counts(section)[0]:
        raise InputError(f"line {section.line} starts values that are not one a node; mend them")
    return values


def _attach(network: Network, first_mode: int | None, parts: list[_Part], name: str) -> None:
    """A project does not say which network a partition is of, so its length must tell."""
    nodes, strays = network.nodes, []
    spans = {nodes: slice(None)}
    if first_mode and first_mode < nodes != 2 * first_mode:
        spans |= {first_mode: slice(first_mode), nodes - first_mode: slice(first_mode, None)}
    for part in parts:
        if part.kind in _OF_NODES and part.vertices:
            values, key = _all_numbers(*part.vertices[2:]), part.name or part.kind
            if len(values) not in spans or len(values) != _counts(part.vertices)[0]:
                strays.append(key)
                continue
            while key in network.columns:
                key += "_"
            network.columns[key] = np.full(nodes, np.nan)
            network.columns[key][spans[len(values)]] = values
    if strays:
        note(f"{name}: left out {listed(strays)}, which cannot be matched to its {nodes:,} nodes")


def read(source: Source) -> Network:
    if source.suffix in (".clu", ".vec"):
        raise InputError("it has a value for each node, and no edges; give it as --node-table")
    parts, layer = _parts(source.text), source.layer
    networks = [part for part in parts if part.kind == "network" and part.vertices]
    if not networks:
        raise InputError(
            "it has no network with a line *Vertices; name its format with --file-format"
        )
    chosen = networks[0]
    if len(networks) > 1 or not (layer is None or _relations(chosen.lines)):
        names = [part.name for part in networks]
        chosen, layer = networks[choose(layer, names, "--layer", "networks")], None
    assert chosen.vertices
    network, first_mode = _vertices(chosen.vertices), _counts(chosen.vertices)[1]
    sections = _chosen_lines(chosen.lines, layer, source.name)
    edges = [_edges(network, section, first_mode) for section in sections]
    network.edges = np.concatenate([network.edges, *edges])
    if any("]" in section.body and _TIMES.search(section.body) for section in sections):
        note(f"{source.name}: its edges have times; those of all times are taken together")
    _attach(network, first_mode, parts, source.name)
    return network


def node_values(source: Source) -> dict[str, Any] | None:
    """The partitions and vectors of a file that holds nothing else, or None for another file."""
    if not re.match(r"(\s*%.*\n)*\s*\*(vertices|partition|vector)\b", source.text, re.IGNORECASE):
        return None
    stem, columns = source.file_name.rpartition("/")[2].partition(".")[0], {}
    for part in _parts(source.text):
        if part.lines:
            raise InputError("it is a Pajek network, not a partition; give a .clu or .vec file")
        if part.vertices:
            values = _values(part.vertices).tolist()
            columns[part.name or stem] = [int(x) if x.is_integer() else x for x in values]
    return columns
