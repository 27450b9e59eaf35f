"""A Graph's edges as an array in the order of their indices, and changing those indices.

Edge properties are stored by edge index. A file or a pickle does not keep the indices.
"""

import numpy as np

from cvmnet._common.errors import CvmnetError
from cvmnet._common.graph_tool import Graph


def read_ends(graph: Graph) -> np.ndarray:
    """The two nodes of each edge, by index. Gaps that removed edges left are closed first."""
    table = graph.get_edges([graph.edge_index])
    indices = table[:, 2]
    ends = np.empty((graph.edge_index_range, 2), np.uint32)
    ends[indices] = table[:, :2]
    if len(ends) == len(table):
        return ends
    used_indices = np.sort(indices)
    renumber_edges(graph, ends[used_indices], used_indices)
    return ends[used_indices]


def write_ends(graph: Graph, ends: np.ndarray) -> None:
    """Replace the edges. Row e becomes the edge with index e, and so gets that index's values."""
    graph.clear_edges()
    graph.reindex_edges()  # forgets the freed indices
    if len(ends):
        graph.add_edge_list(ends)


def restore_indices(graph: Graph, ends: np.ndarray) -> None:
    """Number the edges as in `ends`, which has the same edges. They keep their properties."""
    old_indices = match_edges(read_ends(graph), ends)
    if old_indices is None:
        raise CvmnetError(
            "a stored graph does not have the edges of its checkpoint; restore both from a copy"
        )
    renumber_edges(graph, ends, old_indices)


def match_edges(old_ends: np.ndarray, new_ends: np.ndarray) -> np.ndarray | None:
    """For each new edge, the row of the old edge between the same nodes. None if one is lacking."""
    if len(old_ends) != len(new_ends):
        return None
    old_pairs, new_pairs = np.sort(old_ends, axis=1), np.sort(new_ends, axis=1)
    rows = np.empty(len(new_pairs), np.int64)
    rows[np.lexsort(new_pairs.T)] = np.lexsort(old_pairs.T)
    return rows if np.array_equal(old_pairs[rows], new_pairs) else None


def renumber_edges(graph: Graph, ends: np.ndarray, old_indices: np.ndarray) -> None:
    """Make row e of `ends` the edge e, with the properties of the edge `old_indices[e]`.

    An edge whose old index is −1 is new. Its properties are 0 or empty.
    """
    numbers = {}
    others = {}  # text, vectors and Python objects have no array
    for name, values in graph.ep.items():
        old_values = values.copy()
        if old_values.a is not None:
            numbers[name] = np.append(old_values.a, 0)[old_indices]  # −1 picks the 0
        else:
            # The copy is kept too, because a vector that was read from it points into it.
            by_index = {graph.edge_index[edge]: old_values[edge] for edge in graph.edges()}
            by_index[-1] = _empty_value(old_values.value_type())
            others[name] = by_index, old_values
    write_ends(graph, ends)
    for name, array in numbers.items():
        graph.ep[name].a = array
    for name, (by_index, _) in others.items():
        for edge in graph.edges():
            graph.ep[name][edge] = by_index[old_indices[graph.edge_index[edge]]]


def _empty_value(value_type: str) -> object:
    if value_type == "string":
        return ""
    return [] if value_type.startswith("vector") else None
