"""Large Graph Layout's format: `# node`, then a line for each neighbour, with an optional weight.

No library that we depend on reads it.
"""

import re

import numpy as np

from cvmnet._common.errors import InputError
from cvmnet.io._ids import from_text_ids
from cvmnet.io._messages import quote
from cvmnet.io._network import Network
from cvmnet.io._source import PREVIEW_LENGTH, Source
from cvmnet.io._tables.fields import are_numbers

_HEADING = re.compile(r"#[ \t]*(\S+)")


def read(source: Source) -> Network:
    """Read an LGL file. Its weights are dropped."""
    index_of: dict[str, int] = {}
    ends = []
    current_node = None
    for line_number, line in enumerate(source.text.split("\n"), 1):
        words = line.split()
        if not words:
            continue
        heading = _HEADING.fullmatch(line.strip())
        if heading:
            current_node = index_of.setdefault(heading[1], len(index_of))
        elif current_node is not None and _is_neighbour_line(words):
            ends += [current_node, index_of.setdefault(words[0], len(index_of))]
        else:
            raise InputError(
                f"line {line_number}, {quote(line)}, is neither `# node` nor a neighbour of one; "
                "correct it"
            )
    return from_text_ids(list(index_of), np.array(ends, np.int64), source.name)


def _is_neighbour_line(words: list[str]) -> bool:
    return len(words) <= 2 and words[0] != "#" and are_numbers(words[1:])


def is_lgl(source: Source) -> bool:
    """Return whether the file is LGL, and not an edge list with comments of one word."""
    if not re.match(r"\s*#[ \t]*[^\s,;#]+[ \t]*\n", source.text):
        return False
    lines = source.preview.split("\n")
    if len(source.text) > PREVIEW_LENGTH:
        del lines[-1]  # which is cut short
    lines = [line.strip() for line in lines if line.strip()]
    headings = [_HEADING.fullmatch(line) for line in lines if line[0] == "#"]
    rows = [line.split() for line in lines if line[0] != "#"]
    if not rows or not all(headings) or not all(map(_is_neighbour_line, rows)):
        return False

    nodes = {heading[1] for heading in headings if heading}
    neighbours = {row[0] for row in rows}
    if any(re.search("[,;|]", name) for name in neighbours):
        return False
    if are_numbers(nodes) != are_numbers(neighbours):
        return False

    # An edge list has no rows of one field, and no fractions as ids.
    if source.suffix == ".lgl" or any(len(row) == 1 for row in rows):
        return True
    if any("." in weight.rstrip("0").rstrip(".") for _, weight in rows):
        return True

    nodes_recur = not nodes.isdisjoint(neighbours)
    ids_are_words = not are_numbers(neighbours)
    if nodes_recur and ids_are_words:
        return True
    if len(nodes) > 1 and (nodes_recur or ids_are_words):
        raise InputError(
            "its lines with # may name the nodes of an LGL file, or be comments; give "
            "--file-format lgl or --file-format edgelist"
        )
    return False
