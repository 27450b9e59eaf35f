"""Putting a graph's edge properties on the right edges when a checkpoint is loaded.

A rewired edge keeps its index and so its properties, but a file does not keep edge indices.
A checkpoint therefore holds a hash of each edge's property values, by which it can be found again.
"""

import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from cvmnet._common.edges import match_edges, read_ends, renumber_edges, write_ends
from cvmnet._common.errors import InputError, InputWarning
from cvmnet._common.graph_tool import Graph
from cvmnet._common.warnings import warn

_MIXING_FACTOR = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True)
class EdgeHashes:
    """For each edge, in the order of the indices, a hash of its values in these properties."""

    names: list[str]
    hashes: np.ndarray


def hash_edge_properties(graph: Graph, names: list[str] | None = None) -> EdgeHashes:
    """The graph's edge indices must have no gaps."""
    if names is None:
        names = sorted(name for name, values in graph.ep.items() if _can_be_hashed(values))
    hashes = np.zeros(graph.num_edges() if names else 0, np.uint64)
    for name in names:
        hashes = (hashes ^ _as_integers(graph, graph.ep[name])) * _MIXING_FACTOR
        hashes ^= hashes >> np.uint64(32)
    return EdgeHashes(names, hashes)


def replace_edges(graph: Graph, ends: np.ndarray, saved: EdgeHashes) -> None:
    """Give the graph the edges of a checkpoint, each with the property values that it had then."""
    if not len(graph.ep):
        write_ends(graph, ends)
        return
    names = ", ".join(map(repr, graph.ep.keys()))
    by_values = _match_by_values(graph, saved)
    if graph.num_edges() != len(ends) and by_values is None:
        raise InputError(
            f"the graph has {graph.num_edges():,} edges and the checkpoint {len(ends):,}, so the "
            f"edge properties ({names}) cannot be put on the checkpoint's edges. Give a snapshot "
            "from the time of the checkpoint, or remove those properties"
        )
    by_ends = match_edges(read_ends(graph), ends)
    if by_values is not None and set(saved.names) == set(graph.ep.keys()):
        renumber_edges(graph, ends, by_values)
    elif by_ends is not None:
        renumber_edges(graph, ends, by_ends)
    else:
        renumber_edges(graph, ends, np.arange(len(ends)) if by_values is None else by_values)
        warn(
            f"the edge properties ({names}) may be on the wrong edges. The edges could not be "
            "matched to the checkpoint's by their values, and saving a graph may renumber its "
            "edges. To be sure, give a snapshot from the time of the "
            "checkpoint",
            InputWarning,
        )


def _match_by_values(graph: Graph, saved: EdgeHashes) -> np.ndarray | None:
    """For each saved edge, the index of an edge of the graph with the same values, or −1."""
    if not saved.names:
        return None
    if not all(name in graph.ep and _can_be_hashed(graph.ep[name]) for name in saved.names):
        return None
    read_ends(graph)  # closes gaps in the indices
    current = hash_edge_properties(graph, saved.names).hashes
    if np.array_equal(current, saved.hashes):
        return np.arange(len(current))
    # Edges with equal values can stand for each other. Empty values hash to 0, and belong to an
    # edge that a rule has added.
    index_by_hash = {0: -1} | {value: index for index, value in enumerate(current.tolist())}
    indices = [index_by_hash.get(value) for value in saved.hashes.tolist()]
    return None if None in indices else np.array(indices, np.int64)


def _can_be_hashed(values: Any) -> bool:
    return bool(values.value_type() != "python::object")


def _as_integers(graph: Graph, values: Any) -> np.ndarray:
    if values.a is not None:
        kind = np.float64 if values.a.dtype.kind == "f" else np.int64
        return np.asarray(values.a[: graph.num_edges()], kind).view(np.uint64)
    integers = np.empty(graph.num_edges(), np.uint64)
    for edge in graph.edges():
        value = values[edge]
        if len(value) == 0:
            integers[graph.edge_index[edge]] = 0
            continue
        text = ascii(value if isinstance(value, str) else [str(each) for each in value]).encode()
        integers[graph.edge_index[edge]] = zlib.crc32(text) << 32 | zlib.crc32(text[::-1])
    return integers
