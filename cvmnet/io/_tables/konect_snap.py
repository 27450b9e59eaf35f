"""The kind and size of a network, as the collections KONECT and SNAP give them in comments.

% bip unweighted               KONECT: sym, asym or bip
% 160 136 5                    the numbers of edges, and of nodes on each side

# Directed graph: ...          SNAP
# Nodes: 7115 Edges: 103689
"""

import re

import numpy as np

from cvmnet._common.memory import require_memory_for_network
from cvmnet._common.warnings import warn
from cvmnet.io._ids import from_two_modes
from cvmnet.io._network import Network

_KONECT = re.compile(
    r"% *(?P<kind>sym|asym|bip)\b.*"
    r"(?:\n% *(?P<edges>\d+)(?:\s+(?P<rows>\d+)\s+(?P<columns>\d+))?)?",
    re.IGNORECASE,
)
_SNAP_SIZE = re.compile(r"Nodes: *(\d+)\s+Edges: *\d+", re.IGNORECASE)
_SNAP_DIRECTED = re.compile(r"# *Directed graph", re.IGNORECASE)


def is_konect(comments: str) -> bool:
    """Return whether the file is from KONECT, whose first two columns are always the ends."""
    return _KONECT.match(comments) is not None


def apply_comments(network: Network, comments: str, file_name: str) -> Network:
    """Return the network with the direction, modes and isolated nodes that are announced."""
    network.directed = _SNAP_DIRECTED.match(comments) is not None
    snap_size = _SNAP_SIZE.search(comments)
    if snap_size and int(snap_size[1]) > network.node_count:
        warn(
            f"{file_name}: it announces {int(snap_size[1]):,} nodes, and its edges name "
            f"{network.node_count:,}"
        )
    konect = _KONECT.match(comments)
    return _apply_konect(network, konect, file_name) if konect else network


def _apply_konect(network: Network, konect: re.Match[str], file_name: str) -> Network:
    kind = konect["kind"].lower()
    network.directed = kind == "asym"
    if network.ids is None or not len(network.edges):
        return network

    edge_count = int(konect["edges"] or 0)
    row_count = int(konect["rows"] or 0)
    column_count = int(konect["columns"] or 0)
    if edge_count > len(network.edges):
        warn(f"{file_name}: it announces {edge_count:,} edges and lists {len(network.edges):,}")
    require_memory_for_network(max(row_count, column_count), 0)

    end_ids = network.ids[network.edges]
    if kind == "bip":  # each side has its own numbering from 1
        row_ids, rows = _number_nodes(end_ids[:, 0], row_count)
        column_ids, columns = _number_nodes(end_ids[:, 1], column_count)
        return from_two_modes(row_ids, column_ids, np.column_stack((rows, columns)), file_name)
    if row_count > network.node_count and end_ids.dtype.kind == "i":
        ids, ends = _number_nodes(end_ids.ravel(), row_count)
        return Network(len(ids), ends.reshape(-1, 2), network.directed, ids, has_all_nodes=False)
    return network


def _number_nodes(end_ids: np.ndarray, node_count: int) -> tuple[np.ndarray, np.ndarray]:
    """Return all ids, which are 1 to `node_count` if that covers them, and each end's index."""
    if end_ids.dtype.kind == "i" and end_ids.min() >= 1 and end_ids.max() <= node_count:
        return np.arange(1, node_count + 1), end_ids - 1
    return np.unique(end_ids, return_inverse=True)
