"""Large Graph Layout's format: `# node`, then a line for each neighbour, with any weight."""

import re

import numpy as np

from cvmnet._common.errors import InputError
from cvmnet.io import _ids
from cvmnet.io._messages import shown
from cvmnet.io._network import Network
from cvmnet.io._source import Source
from cvmnet.io._tables.fields import numeric

_HEADING = re.compile(r"#[ \t]*(\S+)")


def is_lgl(source: Source) -> bool:
    """An edge list can have comments of one word too, but they do not name nodes."""
    if not re.match(r"\s*#[ \t]*[^\s,;#]+[ \t]*\n", source.text):
        return False
    lines = [line.strip() for line in source.text[:50_000].split("\n")]
    lines = list(filter(None, lines[: -1 if len(source.text) > 50_000 else None]))
    headings = [_HEADING.fullmatch(line) for line in lines if line[0] == "#"]
    rows = [line.split() for line in lines if line[0] != "#"]
    if not rows or not all(headings) or not all(len(r) < 3 and numeric(r[1:]) for r in rows):
        return False
    hubs, neighbours = {match[1] for match in headings if match}, {row[0] for row in rows}
    if any(re.search("[,;|]", name) for name in neighbours) or numeric([*hubs]) != numeric(
        [*neighbours]
    ):
        return False
    weights = {row[1] for row in rows if len(row) > 1}
    if any(len(row) == 1 for row in rows) or source.suffix == ".lgl":
        return True
    if any("." in weight.rstrip("0").rstrip(".") for weight in weights):
        return True
    if hubs & neighbours and not numeric([*neighbours]):
        return True
    if len(hubs) > 1 and (hubs & neighbours or not numeric([*neighbours])):
        raise InputError(
            "its lines with # may name the nodes of an LGL file, or be comments; give "
            "--file-format lgl or --file-format edgelist"
        )
    return False


def read(source: Source) -> Network:
    places: dict[str, int] = {}
    ends, hub = [], None
    for number, line in enumerate(source.text.split("\n"), 1):
        if not (words := line.split()):
            continue
        if heading := _HEADING.fullmatch(line.strip()):
            hub = places.setdefault(heading[1], len(places))
        elif hub is None or len(words) > 2 or not numeric(words[1:]) or words[0] == "#":
            raise InputError(
                f"line {number}, {shown(line)}, is neither `# node` nor a neighbour of one; mend it"
            )
        else:
            ends += [hub, places.setdefault(words[0], len(places))]
    return _ids.from_texts(list(places), np.array(ends, np.int64), source.name)
