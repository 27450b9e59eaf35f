"""What KONECT and SNAP say in the comments above an edge list."""

import re

import numpy as np

from cvmnet._common.memory import require_memory_for_network
from cvmnet.io import _ids
from cvmnet.io._messages import note
from cvmnet.io._network import Network


def apply_comments(network: Network, comments: str, name: str) -> Network:
    """They give the kind of network and its size."""
    konect = re.match(r"% *(sym|asym|bip)\b.*(?:\n% *(\d+)(?:\s+(\d+)\s+(\d+))?)?", comments, re.I)
    snap = re.search(r"Nodes: *(\d+)\s+Edges: *(\d+)", comments, re.I)
    kind = konect[1].lower() if konect else ""
    network.directed = kind == "asym" or bool(re.match(r"# *Directed graph", comments, re.I))
    if snap and int(snap[1]) > network.nodes:
        note(f"{name}: it announces {int(snap[1]):,} nodes, and its edges name {network.nodes:,}")
    if konect is None or network.ids is None or not len(network.edges):
        return network
    if konect[2] and int(konect[2]) > len(network.edges):
        note(f"{name}: it announces {int(konect[2]):,} edges and lists {len(network.edges):,}")
    ends, sizes = network.ids[network.edges], [int(size or 0) for size in konect.groups()[2:]]
    require_memory_for_network(max(sizes), 0)
    if kind == "bip":  # each side is numbered from 1
        (rows, first), (columns, second) = map(_numbered, ends.T, sizes)
        return _ids.two_mode(rows, columns, np.column_stack((first, second)), name)
    if sizes[0] > network.nodes and ends.dtype.kind == "i":
        ids, edges = _numbered(ends.ravel(), sizes[0])
        return Network(len(ids), edges.reshape(-1, 2), network.directed, ids, complete=False)
    return network


def _numbered(ends: np.ndarray, announced: int) -> tuple[np.ndarray, np.ndarray]:
    """The ids, which are 1 to `announced` if that covers them, and each end's place among them."""
    if ends.dtype.kind == "i" and ends.min() >= 1 and ends.max() <= announced:
        return np.arange(1, announced + 1), ends - 1
    return np.unique(ends, return_inverse=True)
