"""LEDA's native format, also as GraphWin saves it, with a drawing after the edges.

No library that we depend on reads it.
"""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from cvmnet._common.errors import InputError
from cvmnet.io._formats.numbered import to_node_indices
from cvmnet.io._messages import quote
from cvmnet.io._network import Network, object_array
from cvmnet.io._source import Source

SIGNATURE = r"\s*(#.*\n\s*)*LEDA\.GRAPH"

_HEADER_LINES = 3  # LEDA.GRAPH, and the types of the nodes' and the edges' values
_DIRECTED = "-1"
_UNDIRECTED = "-2"
_COUNT = re.compile(r"[0-9]{1,18}")
_NODE = re.compile(r"\|\{(.*)\}\|")
_EDGE = re.compile(r"([0-9]{1,18})\s+([0-9]{1,18})\b.*")


class _Line(NamedTuple):
    number: int
    text: str


def read(source: Source) -> Network:
    """Read a LEDA file. The nodes' values become their labels."""
    lines = islice(_data_lines(source.text), _HEADER_LINES, None)
    end_of_file = _Line(source.text.count("\n") + 1, "")

    line = next(lines, end_of_file)
    directed = line.text != _UNDIRECTED
    if line.text in (_DIRECTED, _UNDIRECTED):  # older files lack this line
        line = next(lines, end_of_file)
    labels = [label for (label,) in _read_section(line, lines, _NODE, "nodes")]
    ends = _read_section(next(lines, end_of_file), lines, _EDGE, "edges")

    node_count = len(labels)
    edges = to_node_indices(np.array(ends, np.int64).reshape(-1, 2), node_count)
    network = Network(node_count, edges, directed, ids=np.arange(1, node_count + 1))
    if any(labels):
        network.columns["label"] = object_array(labels)
    return network


def _data_lines(text: str) -> Iterator[_Line]:
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line and not line.startswith("#"):
            yield _Line(number, line)


def _read_section(
    count_line: _Line, lines: Iterator[_Line], pattern: re.Pattern[str], noun: str
) -> list[tuple[str, ...]]:
    """Read as many lines as `count_line` says, and return the pattern's groups for each."""
    count = int(_match(_COUNT, count_line, f"the number of {noun}")[0])
    expected = f"one of its {noun}"
    items = [_match(pattern, line, expected).groups() for line in islice(lines, count)]
    if len(items) < count:
        raise InputError(f"it is cut short within its {noun}; copy or save it again")
    return items


def _match(pattern: re.Pattern[str], line: _Line, expected: str) -> re.Match[str]:
    match = pattern.fullmatch(line.text)
    if not match:
        raise InputError(
            f"line {line.number} has {quote(line.text)} in place of {expected}; correct it"
        )
    return match
