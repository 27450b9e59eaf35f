"""The Trivial Graph Format: a line for each node, a line with #, and a line for each edge.

No library that we depend on reads it.
"""

import re

from cvmnet._common.errors import InputError
from cvmnet.io._messages import quote
from cvmnet.io._network import Network, from_declared_nodes
from cvmnet.io._source import Source

_DIVIDER = re.compile(r"\n#[ \t]*(?:\n|\Z)")
_SAMPLE_NODES = 1000


def read(source: Source) -> Network:
    """Read a TGF file. The labels of its edges are dropped."""
    node_text, *rest = _DIVIDER.split("\n" + source.text, maxsplit=1)
    edge_text = rest[0] if rest else ""

    nodes: dict[str, dict[str, str]] = {}
    for node, *label in _split_lines(node_text, id_count=1):
        if node in nodes:
            raise InputError(f"it declares node {quote(node)} again; give each node its own id")
        nodes[node] = {"label": label[0]} if label else {}

    ends = []
    for edge in _split_lines(edge_text, id_count=2):
        if len(edge) < 2:
            raise InputError(f"the edge {quote(edge[0])} has only one end; correct it")
        ends += edge[:2]
    return from_declared_nodes(nodes, ends, directed=False)


def is_tgf(source: Source) -> bool:
    """Return whether the file is TGF, and not an edge list with an empty comment."""
    text = source.text
    if text.lstrip().startswith(("#", "%")):
        return False
    divider = _DIVIDER.search(text)
    if not divider:
        return False
    nodes = _split_lines(text[: divider.start()], id_count=1)
    edges = _split_lines(text[divider.end() :], id_count=2)
    ids = {node[0] for node in nodes}
    if len(ids) < len(nodes) or not edges or any(len(edge) < 2 for edge in edges):
        return False
    if sum(ids.issuperset(edge[:2]) for edge in edges) <= len(edges) / 2:
        return False
    if source.suffix != ".tgf" and all(_could_be_edge(node, ids) for node in nodes[:_SAMPLE_NODES]):
        raise InputError(
            "the lines above its # may be TGF's nodes, or edges; give --file-format tgf or "
            "--file-format edgelist"
        )
    return True


def _could_be_edge(node_line: list[str], ids: set[str]) -> bool:
    """Return whether a node's label starts with the id of another node."""
    if len(node_line) < 2:
        return False
    node, label = node_line
    first_word = label.split()[0]
    return first_word != node and first_word in ids


def _split_lines(text: str, id_count: int) -> list[list[str]]:
    """Split each line into its ids and the label that may follow them."""
    return [line.strip().split(None, id_count) for line in text.split("\n") if line.strip()]
