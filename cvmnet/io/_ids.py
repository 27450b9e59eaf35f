"""Ids are labels: from what a file calls its nodes to numbers without gaps."""

import re
from collections.abc import Collection, Sequence
from decimal import Decimal
from unicodedata import normalize

import numpy as np
import pandas as pd

from cvmnet.io._messages import listed, note
from cvmnet.io._network import Network, objects

_INTEGER = re.compile(r"0|-?[1-9]\d{0,17}", re.ASCII)
# 7.0, numpy's 7.000000000000000000e+00 and Excel's 7E+00
_FLOAT = re.compile(r"-?((0|[1-9]\d*)\.0+|\d(\.\d+)?[eE][-+]\d\d)", re.ASCII)
_SHORTENED = re.compile(r"-?[1-9]\d{0,17}(\.\d+)?e\+?\d\d?", re.ASCII)  # R's 3e3, 15e3 and 1e+05


def canonical(ids: Sequence[str]) -> list[str]:
    """Stripped, and as integers if a program has written all those with a point as floats.

    Unicode has two ways to write é, and the first one met is used throughout.
    """
    spellings: dict[str, str] = {}
    ids = [
        each if each.isascii() else spellings.setdefault(normalize("NFC", each), each)
        for each in map(str.strip, ids)
    ]
    floats = {each for each in ids if "." in each or ("+" in each and _FLOAT.fullmatch(each))}
    if all(_INTEGER.fullmatch(x) or _SHORTENED.fullmatch(x) or _FLOAT.fullmatch(x) for x in ids):
        floats |= {each for each in ids if "e" in each}  # among words, 3e3 is a word
    elif not all(map(_FLOAT.fullmatch, floats)):
        return ids
    if not floats:
        return ids
    values = {each: Decimal(each) for each in floats}
    if any(value != value.to_integral_value() for value in values.values()):
        return ids
    return [str(int(values[each])) if each in values else each for each in ids]


def from_integers(ends: np.ndarray) -> Network:
    """Nodes in the order of their ids."""
    flat = ends.ravel()
    if len(flat) and flat.min() >= 0 and flat.max() < 4 * len(flat):  # a table beats hashing
        used = np.zeros(flat.max() + 1, dtype=bool)
        used[flat] = True
        codes, ids = (np.cumsum(used) - 1)[flat], np.flatnonzero(used)
    else:
        codes, ids = pd.factorize(flat, sort=True)
    return Network(len(ids), codes.reshape(-1, 2), ids=ids, complete=False)


def from_texts(
    typed: Sequence[str], ends: np.ndarray, name: str, gaps: Collection[str] = ()
) -> Network:
    """`ends` are places in `typed`. Integers go in their order, other ids as they first appear.

    `gaps` are no nodes, and what leads to them is no edge.
    """
    if gaps:
        real, pairs = np.array([node not in gaps for node in typed]), ends.reshape(-1, 2)
        ends = (np.cumsum(real) - 1)[pairs[real[pairs].all(axis=1)]]
        typed = [node for node in typed if node not in gaps]
    if rounded := [each for each in typed if "E+" in each and _lost_digits(each.strip())]:
        note(
            f"{name}: ids such as {listed(rounded, 2)} look rounded by a spreadsheet, which can "
            "merge nodes; export them as text"
        )
    codes, ids = pd.factorize(objects(canonical(typed)))
    if all(map(_INTEGER.fullmatch, ids)):
        if len(ids) < len(typed) and (short := [node for node in typed if "e" in node]):
            note(f"{name}: read ids such as {listed(short[:2])} as the whole numbers that they are")
        order, ids = pd.factorize(ids.astype(np.int64), sort=True)
        codes = order[codes]
    else:
        _note_lookalikes(ids, name)
    return Network(len(ids), codes[ends].reshape(-1, 2), ids=ids, complete=False)


def _note_lookalikes(ids: np.ndarray, name: str) -> None:
    first: dict[str, str] = {}
    for node in ids:
        if (twin := first.setdefault(normalize("NFKC", node).casefold().rstrip("."), node)) != node:
            note(f"{name}: ids such as {listed([twin, node])} differ little but are separate nodes")
            return


def _lost_digits(text: str) -> bool:
    match = re.fullmatch(r"\d(?:[.,](\d+))?E\+(\d+)", text)
    return bool(match and int(match[2]) > max(len(match[1] or ""), 10))


def two_mode(rows: np.ndarray, columns: np.ndarray, ends: np.ndarray, name: str) -> Network:
    """A bipartite network. `ends` has a place among the rows and one among the columns."""
    note(f"{name}: read as bipartite, with {len(rows):,} nodes of mode 0 and {len(columns):,} of 1")
    sides = [[str(node) for node in side] for side in (rows, columns)]
    if not set(sides[0]).isdisjoint(sides[1]):
        sides = [[f"row {node}" for node in rows], [f"column {node}" for node in columns]]
    mode = np.repeat([0, 1], [len(rows), len(columns)])
    edges = ends + np.array([0, len(rows)])
    return Network(len(mode), edges, ids=objects(sides[0] + sides[1]), columns={"mode": mode})
