"""Matrix Market. SciPy's reader rejects common banners, and takes a claimed size on trust."""

import re

import numpy as np
from scipy import sparse

from cvmnet._common.errors import InputError
from cvmnet._common.memory import require_memory_for_network
from cvmnet.io._formats.numbered import node_numbers, numbers
from cvmnet.io._network import Network
from cvmnet.io._source import Source
from cvmnet.io._tables.matrix import from_matrix

HINT = r"^[ \t]*%+ *MatrixMarket"

_COUNT = re.compile("[0-9]{1,99}")


def read(source: Source) -> Network:
    text, name = source.text, source.name
    banner = re.search(r"MatrixMarket(.*)|$", text[:50_000], re.IGNORECASE)
    words = set(((banner and banner[1]) or "").lower().split())
    sizes = re.search(r"^[ \t]*([^%#\s].*)", text, re.MULTILINE)
    counts = sizes[1].split() if sizes else []
    if not sizes or len(counts) != 3 - ("array" in words) or not all(map(_COUNT.fullmatch, counts)):
        raise InputError(
            "its first line after the comments must give the numbers of rows, columns and "
            "entries; if it is an edge list, give --file-format edgelist"
        )
    if "vector" in words:
        raise InputError("it holds a vector, not a matrix; give a file with the network's edges")
    height, width = int(counts[0]), int(counts[1])
    require_memory_for_network(
        height + width * (height != width), int(counts[2]) if counts[2:] else 0
    )
    body, line = text[sizes.end() :], text.count("\n", 0, sizes.end()) + 1
    triangle = bool(words & {"symmetric", "skew-symmetric", "hermitian"})
    if triangle and height != width:
        raise InputError(
            f"a symmetric matrix cannot be {height:,} × {width:,}; mend its first lines"
        )
    parts = _parts_of_a_value(words, body)
    body = _plain_numbers(body) if parts else body
    if "array" in words:
        values = numbers(body, parts or 1, line)
        below = int("skew-symmetric" in words)
        _require_entries(
            len(values), height * (height + 1 - 2 * below) // 2 if triangle else height * width
        )
        by_column = (
            np.triu_indices(height, below)
            if triangle
            else np.divmod(np.arange(len(values)), height)
        )
        ends = np.column_stack(by_column[::-1])
    else:
        entries = numbers(body, 2 + parts, line)
        _require_entries(len(entries), int(counts[2]))
        ends, values = node_numbers(entries[:, :2], [height, width]), entries[:, 2:]
    ends = ends[np.nan_to_num(values).any(axis=1)] if values.shape[1] else ends
    if triangle:
        return Network(height, ends, ids=np.arange(1, height + 1))
    matrix = sparse.coo_matrix((np.ones(len(ends), dtype=bool), tuple(ends.T)), (height, width))
    return from_matrix(
        matrix, name, np.arange(1, height + 1), np.arange(1, width + 1) if height != width else None
    )


def _require_entries(found: int, announced: int) -> None:
    if found != announced:
        raise InputError(
            f"it announces {announced:,} entries and holds {found:,}; "
            "copy it again, or mend the line with its size"
        )


def _parts_of_a_value(words: set[str], body: str) -> int:
    """Every field but pattern has values. Without a word for it, the first entry tells."""
    if words & {"complex", "pattern"}:
        return 2 * ("complex" in words)
    first = re.search(r"^[ \t]*[^%#\s][^%#\n]*", body, re.MULTILINE)
    named = any(re.search("real|double|float|int", word) for word in words)
    return int(named or "array" in words or bool(first and len(first[0].split()) > 2))


def _plain_numbers(body: str) -> str:
    """Without Fortran's exponents, and without decimal commas, which would cut 0,5 to 0."""
    if "D" in body or "d" in body:
        body = re.sub(r"(?<=[\d.])[dD](?=[-+]?\d)", "e", body)
    spaced = "," in body and not re.search(r"^[ \t]*\d+ *, *\d+ *,", body, re.MULTILINE)
    return re.sub(r"(?<=\d),(?=\d)", ".", body) if spaced else body
