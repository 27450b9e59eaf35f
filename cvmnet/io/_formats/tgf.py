"""The Trivial Graph Format: a line for each node, a line with #, and a line for each edge."""

import re

from cvmnet._common.errors import InputError
from cvmnet.io._messages import shown
from cvmnet.io._network import Network, declared
from cvmnet.io._source import Source

_DIVIDER = re.compile(r"\n#[ \t]*(?:\n|\Z)")


def _lines(text: str, words: int) -> list[list[str]]:
    return [line.strip().split(None, words) for line in text.split("\n") if line.strip()]


def is_tgf(source: Source) -> bool:
    """An edge list can have an empty comment too, but not every end listed once above it."""
    text = source.text
    if text.lstrip()[:1] in "#%" or not (divider := _DIVIDER.search(text)):
        return False
    nodes, edges = _lines(text[: divider.start()], 1), _lines(text[divider.end() :], 2)
    ids = {node[0] for node in nodes}
    if len(ids) < len(nodes) or not edges or any(len(edge) < 2 for edge in edges):
        return False
    if sum(ids.issuperset(edge[:2]) for edge in edges) <= len(edges) / 2:
        return False
    if source.suffix != ".tgf" and all(
        len(node) > 1 and node[1].split()[0] in ids - {node[0]} for node in nodes[:1000]
    ):
        raise InputError(
            "the lines above its # may be TGF's nodes, or edges; give --file-format tgf or "
            "--file-format edgelist"
        )
    return True


def read(source: Source) -> Network:
    above, below = (*_DIVIDER.split("\n" + source.text, maxsplit=1), "")[:2]
    nodes: dict[str, dict[str, str]] = {}
    for node, *label in _lines(above, 1):
        if node in nodes:
            raise InputError(f"it declares node {shown(node)} again; give each node its own id")
        nodes[node] = {"label": label[0]} if label else {}
    edges = _lines(below, 2)
    if short := [edge[0] for edge in edges if len(edge) < 2]:
        raise InputError(f"the edge {shown(short[0])} has only one end; mend it")
    return declared(nodes, [end for edge in edges for end in edge[:2]], directed=False)
