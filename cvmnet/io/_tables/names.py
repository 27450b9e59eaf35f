"""What the names of a table's columns suggest. The content has the last word."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from cvmnet.io._network import find_name

Pair = tuple[int, int]


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


OPPOSITES = {
    "source": _set("target destination dest sink"),
    "src": _set("dst dest tgt trg target"),
    "from": _set("to"),
    "sender": _set("receiver recipient"),
    "send": _set("receive recv"),
    "origin": _set("destination dest"),
    "ego": _set("alter"),
    "head": _set("tail"),
    "parent": _set("child"),
    "follower": _set("followee followed"),
    "citing": _set("cited"),
    "caller": _set("callee"),
    "nominator": _set("nominee"),
    "exporter": _set("importer"),
}
_TWINS = ("1", "2"), ("a", "b"), ("i", "j"), ("u", "v")
# Words that add nothing to "an end", as in from_id and node1.
_FILLERS = _set("id ids node vertex name col")
_MADE_UP = _set("v x c col column var field")
_MEASURES = _set(
    "weight value count freq frequency score strength amount price cost distance length duration "
    "time timestamp date datetime year month week day hour minute wave round session period valid "
    "age sex gender race grade income salary height rank rating degree size lat lon lng latitude "
    "longitude type kind color colour flag all index sign layer relation goals points"
)
_NOMINATIONS = _set("friend friends nomination nom nominee alter choice contact neighbor neighbour")
_TIES = _NOMINATIONS | _set(
    "tie ties tied edge link linked connected adjacent knows friendship advice exists present"
)
_KEYS = _set(
    "id ids node nodeid vertex name label key caseid respondent pupil person student user actor "
    "participant subject member individual ego"
)
_NODES = _KEYS | _set(
    "author gene protein team player country city company firm species word item manager employee "
    "who whom"
)
_MOST = 60  # columns that are compared


class NamedPair(NamedTuple):
    """Two names that differ in one word. `stem` has the others."""

    columns: Pair
    stem: frozenset[str]
    opposite: bool

    @property
    def plain(self) -> bool:
        return self.stem <= _FILLERS

    @property
    def names_nodes(self) -> bool:
        return self.stem <= _FILLERS | _NODES

    @property
    def measures(self) -> bool:
        return not self.stem.isdisjoint(_MEASURES) and self.stem.isdisjoint(_FILLERS - {"col"})


def words(name: str) -> list[str]:
    return [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\dA-Z_]+|\d+", name)]


def named_pairs(names: Sequence[str]) -> list[NamedPair]:
    """Such as source and target, FromNodeId and ToNodeId, or gene1 and gene2. Surest first."""
    split = [
        words(re.sub("(?i)^(from|to)(node)(id)$", r"\1_\2_\3", name)) for name in names[:_MOST]
    ]
    found = []
    for one, other in combinations(range(len(split)), 2):
        if len(split[one]) != len(split[other]):
            continue
        changed = [(a, b) for a, b in zip(split[one], split[other], strict=True) if a != b]
        if len(changed) == 1:
            (a, b), stem = changed[0], frozenset(split[one]) & frozenset(split[other])
            opposite = b in OPPOSITES.get(a, ()) or a in OPPOSITES.get(b, ())
            if opposite or (a, b) in (_TWINS if stem else _TWINS[2:]):
                found.append(NamedPair((one, other), stem, opposite))
    source, target = find_name("source", names), find_name("target", names)
    if source and target:
        return [NamedPair((names.index(source), names.index(target)), frozenset(), True), *found]
    return sorted(
        found, key=lambda x: (not (x.opposite and x.plain), not x.names_nodes, not x.opposite)
    )


def named_ends(names: Sequence[str]) -> Pair | None:
    return next((pair.columns for pair in named_pairs(names) if pair.opposite), None)


def series(names: Sequence[str]) -> list[list[int]]:
    """Columns that are numbered like friend1, friend2 and friend3, but not like R's V1 and V2."""
    groups = defaultdict(list)
    for column, name in enumerate(names):
        parts = words(name)
        stem = (*parts[:1], *(part for part in parts[1:] if not re.fullmatch(r"\d+|[a-j]", part)))
        if 0 < len(stem) < len(parts) and not is_measure(name) and not is_made_up(name):
            groups[stem].append(column)
    return [columns for columns in groups.values() if len(columns) > 1]


def is_made_up(name: str) -> bool:
    return bool(re.search(r"\d$", name)) and _MADE_UP.issuperset(words(name)[:-1])


def is_measure(name: str) -> bool:
    """Whether the column tells something about an edge or a node, or only counts the rows."""
    parts = set(words(name))
    if name.lower() in ("", "unnamed: 0", "...1", "n", "w", "ts"):
        return True
    return not parts.isdisjoint(_MEASURES) and parts.isdisjoint(_FILLERS - {"col"})


def is_key(name: str) -> bool:
    """Whether a table of nodes might have its ids under this name."""
    parts = words(name)
    return bool(parts) and (_KEYS.issuperset(parts) or parts[-1] in ("id", "ids"))


def is_node(name: str) -> bool:
    return is_key(name) or is_nomination(name) or name.lower() in (*_NODES, *OPPOSITES)


def is_nomination(name: str) -> bool:
    return not _NOMINATIONS.isdisjoint(words(name))


def is_tie(name: str) -> bool:
    """Whether a 0 under this name would say that there is no edge."""
    return _TIES.issuperset(words(name)[-1:] or [""])


def is_weight(name: str) -> bool:
    return name.lower() in ("weight", "value", "count", "freq", "strength")
