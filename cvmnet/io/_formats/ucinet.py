"""UCINET's DL: matrices, edge lists and node lists, of one mode or two. igraph reads only some."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from cvmnet._common.errors import InputError
from cvmnet._common.memory import require_memory_for_network
from cvmnet.io import _ids
from cvmnet.io._messages import counted, note, shown
from cvmnet.io._network import Network, objects
from cvmnet.io._source import Source, choose
from cvmnet.io._tables.fields import numeric
from cvmnet.io._tables.matrix import from_pairs

START = r"\s*dl\b[\s,]*(n[rcm]?\b[\s=,]*\d|format\b|(row |col\w* )?labels\b)"

_WORD = re.compile(r'"([^"\n]*)"|([^\s,]+)')
_KEYWORD = re.compile(
    r"""[\s,]*(?:
        (?P<count>n[rcm]?)\b[\s=,]*(?P<number>[0-9]{1,18})\b
        | format\b[\s=:,]*(?P<format>\w+)
        | diagonal\b[\s=,]*(?P<diagonal>present|absent)
        | (?P<side>row|col|matrix|level)?\w*?[ \t]*labels\b\s*(?:(?P<embedded>embedded)\s*:?|:)
        | (?P<data>data)\s*:
    )""",
    re.IGNORECASE | re.VERBOSE,
)
_AFTER_LABELS = re.compile(
    r"(?<![^\s,])(?:(?:(?:row|col\w*|matrix|level)[ \t]+)?labels\s*(?::|embedded)|data\s*:"
    r"|(?:format|n[rcm]?|diagonal)\s*=)",
    re.IGNORECASE,
)
_SHORT = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf"}
_SHORT |= {
    f"{kind[0]}l{modes}": f"{kind}list{modes}" for kind in ("edge", "node") for modes in "12"
}
_MISSING = {".", "na", "nan", "-"}

Pairs = list[tuple[int, int]]


@dataclass
class _Header:
    counts: dict[str, int] = field(default_factory=dict)
    layout: str = "fullmatrix"
    diagonal: bool = True
    labels: dict[str, str] = field(default_factory=dict)  # the text of each list of them
    embedded: set[str] = field(default_factory=set)

    def listed(self, side: str, size: int) -> list[str]:
        """UCINET itself writes a label on each line, where it may have spaces."""
        text = self.labels.get(side, "")
        lines = [line.strip().strip('"') for line in text.split("\n") if line.strip()]
        labels = _words(text)
        labels = lines if len(labels) != size and len(lines) == size else labels
        if len(labels) > size:
            raise InputError(f"it has {len(labels):,} {side} labels for {size:,}; mend them")
        return labels


def _words(text: str) -> list[str]:
    return [quoted or bare for quoted, bare in _WORD.findall(text)]


def _header(text: str) -> tuple[_Header, str]:
    header, start = _Header(), re.match(r"\s*dl\b", text, re.IGNORECASE)
    at = start.end() if start else 0
    while not (found := _KEYWORD.match(text, at)) or not found["data"]:
        if found is None:
            rest = text[at:].lstrip(" \t\n,")
            line = text.count("\n", 0, len(text) - len(rest)) + 1
            raise InputError(
                f"line {line} has {shown(rest.partition(chr(10))[0])} in place of a keyword of DL, "
                "such as N=, FORMAT=, LABELS: or DATA:; mend it"
            )
        at, side = found.end(), (found["side"] or "").lower().replace("level", "matrix")
        if found["count"]:
            header.counts[found["count"].lower()] = int(found["number"])
        elif found["format"]:
            header.layout = _SHORT.get(found["format"].lower(), found["format"].lower())
        elif found["diagonal"]:
            header.diagonal = found["diagonal"].lower() == "present"
        elif found["embedded"]:
            header.embedded |= {side} if side else {"row", "col"}
        else:
            following = _AFTER_LABELS.search(text, at)
            end = following.start() if following else len(text)
            header.labels |= dict.fromkeys([side] if side else ["row", "col"], text[at:end])
            at = end
    return header, text[found.end() :]


class _Side:
    """The rows or the columns: which of them a word of the data stands for."""

    def __init__(self, size: int, labels: list[str], by_label: bool) -> None:
        self.size, self.labels, self.by_label = size, labels, by_label
        self._places = {label.casefold(): place for place, label in enumerate(labels)}
        self._exact = {label: place for place, label in enumerate(labels)}

    def place(self, word: str) -> int:
        """As in UCINET, letter case does not count, unless the declared labels differ by it."""
        if not self.by_label:
            if not re.fullmatch(r"[0-9]{1,18}(\.0*)?", word) or not 1 <= float(word) <= self.size:
                raise InputError(
                    f"{shown(word)} is no node's number from 1 to {self.size:,}; mend it, or if "
                    "the data have labels, add the line LABELS EMBEDDED"
                )
            return int(float(word)) - 1
        if word in self._exact:
            return self._exact[word]
        if word.casefold() not in self._places:
            if len(self.labels) == self.size:
                raise InputError(f"{shown(word)} is one more than its {self.size:,} nodes; mend N")
            self._places[word.casefold()] = len(self.labels)
            self.labels.append(word)
        return self._places[word.casefold()]

    def ids(self) -> np.ndarray:
        """Nodes without a label go by their number."""
        taken, rest = set(self.labels), map(str, range(len(self.labels) + 1, self.size + 1))
        return objects(self.labels + [f"node {each}" if each in taken else each for each in rest])


def _is_tie(word: str) -> bool:
    if word.lower() in _MISSING:
        return False
    try:
        return 0 < abs(float(word)) < 1e37  # UCINET's missing value is 1e38
    except ValueError:
        raise InputError(
            f"its data have {shown(word)} in place of a number; mend it, or if it is a label, add "
            "the line LABELS EMBEDDED"
        ) from None


def _lists(header: _Header, data: str, rows: _Side, columns: _Side) -> Iterator[Pairs]:
    for block in re.split(r"(?m)^[ \t]*![ \t]*$", data.strip().removesuffix("!")):
        pairs = []
        for first, *rest in filter(None, map(_words, block.split("\n"))):
            row = rows.place(first)
            if header.layout.startswith("nodelist"):
                pairs += [(row, columns.place(word)) for word in rest]
            elif len(rest) > 2:
                raise InputError(
                    f"the edge of {shown(first)} has {len(rest) + 1} fields; quote any label with "
                    "a space"
                )
            elif rest:
                column = columns.place(rest[0])
                pairs += [(row, column)] * all(map(_is_tie, rest[1:]))
        yield pairs


def _columns_in_row(header: _Header, row: int, width: int) -> list[int]:
    span = {"upperhalf": range(row, width), "lowerhalf": range(row + 1)}
    return [c for c in span.get(header.layout, range(width)) if header.diagonal or c != row]


def _matrices(header: _Header, data: str, rows: _Side, columns: _Side) -> Iterator[Pairs]:
    words, count = [word for word in _words(data) if word != "!"], header.counts.get("nm", 1)
    full = header.layout == "fullmatrix"
    cells = rows.size * columns.size if full else rows.size * (rows.size + 1) // 2
    cells -= min(rows.size, columns.size) * (not header.diagonal)
    top, left = "col" in header.embedded, "row" in header.embedded
    if len(words) != count * (cells + top * columns.size + left * rows.size) or not words:
        raise InputError(
            f"its header asks for {counted(count * cells, 'number')}, and its data have "
            f"{len(words):,} entries; mend N, NM, DIAGONAL or LABELS EMBEDDED, or the data"
        )
    stream = iter(words)
    for _ in range(count):
        across = [columns.place(next(stream)) if top else c for c in range(columns.size)]
        pairs = []
        for row in range(rows.size):
            down = rows.place(next(stream)) if left else row
            chosen = _columns_in_row(header, row, columns.size)
            pairs += [(down, across[column]) for column in chosen if _is_tie(next(stream))]
        yield pairs


def _sides(header: _Header, data: str) -> tuple[_Side, _Side]:
    """One and the same, unless the network has two modes."""
    height, width = (header.counts.get(key, header.counts.get("n", 0)) for key in ("nr", "nc"))
    if not height or not width:
        raise InputError("its header gives no N=, nor NR= and NC=; add the number of nodes")
    require_memory_for_network(height + width * (height != width), 0)
    down, across = header.listed("row", height), header.listed("col", width)
    if "list" in header.layout and not header.embedded and not numeric(_words(data[:999])[:2]):
        header.embedded = {"row", "col"}
    folded = ([label.casefold() for label in side] for side in (down, across))
    differ = down and across and set(next(folded)) != set(next(folded))
    rows = _Side(height, down, "row" in header.embedded)
    if header.layout[-1] == "2" or height != width or differ:
        return rows, _Side(width, across, "col" in header.embedded)
    if "n" not in header.counts and header.layout == "fullmatrix" and not (down and across):
        return rows, _Side(width, across, "col" in header.embedded)
    if down and across and down != across:
        return rows, _Side(width, across, "col" in header.embedded)
    rows = _Side(height, down or across, bool(header.embedded))
    return rows, rows


def read(source: Source) -> Network:
    header, data = _header(source.text)
    if header.layout not in _SHORT.values():
        raise InputError(
            f"cvmnet does not read DL's format {shown(header.layout)}; save it as one of "
            f"{', '.join(_SHORT.values())}"
        )
    rows, columns = _sides(header, data)
    layers = list((_lists if "list" in header.layout else _matrices)(header, data, rows, columns))
    if str(source.layer).lower() == "all":
        pairs = [pair for layer in layers for pair in layer]
    else:
        names = header.listed("matrix", max(len(layers), header.counts.get("nm", 1)))
        names = (names + [""] * len(layers))[: len(layers)]
        pairs = layers[choose(source.layer, names, "--layer", "matrices")]
    ends = np.array(pairs, np.int64).reshape(-1, 2)
    if rows is columns and ("list" in header.layout or "half" in header.layout):
        return Network(rows.size, ends, "list" in header.layout, rows.ids())
    if rows is columns:
        return from_pairs(ends, rows.ids(), rows.ids(), source.name)
    if header.layout[-1] == "2" or not (rows.labels and columns.labels):
        if rows.size == columns.size and header.layout[-1] != "2":
            note(f"{source.name}: NR and NC give two modes; for one, write N={rows.size}")
        return _ids.two_mode(rows.ids(), columns.ids(), ends, source.name)
    return from_pairs(ends, rows.ids(), columns.ids(), source.name)
