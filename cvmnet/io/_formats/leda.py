"""LEDA's native format, also as GraphWin saves it, with a drawing after the edges."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from cvmnet._common.errors import InputError
from cvmnet.io._formats.numbered import node_numbers
from cvmnet.io._messages import shown
from cvmnet.io._network import Network, objects
from cvmnet.io._source import Source

START = r"\s*(#.*\n\s*)*LEDA\.GRAPH"

_COUNT = re.compile(r"[0-9]{1,18}")
_NODE = re.compile(r"\|\{(.*)\}\|")
_EDGE = re.compile(r"([0-9]{1,18})\s+([0-9]{1,18})\b.*")

Lines = Iterator[tuple[int, str]]


def _matched(pattern: re.Pattern[str], line: tuple[int, str], expected: str) -> re.Match[str]:
    if not (found := pattern.fullmatch(line[1])):
        raise InputError(f"line {line[0]} has {shown(line[1])} in place of {expected}; mend it")
    return found


def _section(
    first: tuple[int, str], lines: Lines, pattern: re.Pattern[str], kind: str
) -> list[tuple[str, ...]]:
    count = int(_matched(_COUNT, first, f"the number of {kind}")[0])
    found = [
        _matched(pattern, line, f"one of its {kind}").groups() for line in islice(lines, count)
    ]
    if len(found) < count:
        raise InputError(f"it is cut short within its {kind}; copy or save it again")
    return found


def read(source: Source) -> Network:
    numbered = enumerate(map(str.strip, source.text.split("\n")), 1)
    lines = islice((line for line in numbered if line[1][:1] not in ("", "#")), 3, None)
    end = source.text.count("\n") + 1, ""
    direction = next(lines, end)  # which older files lack
    first = next(lines, end) if direction[1] in ("-1", "-2") else direction
    labels = [label for (label,) in _section(first, lines, _NODE, "nodes")]
    ends = np.array(_section(next(lines, end), lines, _EDGE, "edges"), np.int64).reshape(-1, 2)
    size = len(labels)
    network = Network(size, node_numbers(ends, size), direction[1] != "-2", np.arange(1, size + 1))
    if any(labels):
        network.columns["label"] = objects(labels)
    return network
