"""A numbering of all pairs of nodes, so that a set of edges is an array of integers.

Put the N nodes on a ring. The pair with the number (d − 1) N + i joins node i to the node d places
further on. The numbers below N (N − 1) / 2 then name each pair once. So a random graph is a random
set of numbers, and the first N K / 2 numbers are the ring lattice of degree K.
"""

import numpy as np

from cvmnet._common.graph_tool import Graph

_EDGES_AT_ONCE = 2**20  # limits the memory that `to_graph` needs beside the graph


def count(nodes: int) -> int:
    """The number of pairs among so many nodes."""
    return nodes * (nodes - 1) // 2


def to_ends(pairs: np.ndarray, nodes: int) -> np.ndarray:
    """The two nodes of each pair, with one row per pair."""
    nodes_between, first = np.divmod(pairs, nodes)
    second = (first + nodes_between + 1) % nodes
    return np.column_stack((first, second))


def from_ends(first: np.ndarray, second: np.ndarray, nodes: int) -> np.ndarray:
    """The number of each pair of nodes, given in either order. A loop gets a negative number."""
    first = first.astype(np.int64)
    second = second.astype(np.int64)
    forward = ((second - first) % nodes - 1) * nodes + first
    backward = ((first - second) % nodes - 1) * nodes + second
    return np.minimum(forward, backward)


def to_graph(pairs: np.ndarray, nodes: int) -> Graph:
    """The graph that has these pairs as its edges."""
    graph = Graph(directed=False)
    graph.add_vertex(nodes)
    for start in range(0, len(pairs), _EDGES_AT_ONCE):
        graph.add_edge_list(to_ends(pairs[start : start + _EDGES_AT_ONCE], nodes))
    return graph


def from_graph(graph: Graph) -> np.ndarray:
    """The numbers of the graph's edges, sorted."""
    first, second = graph.get_edges().T
    return np.sort(from_ends(first, second, graph.num_vertices()))


def complement(numbers: np.ndarray, total: int) -> np.ndarray:
    """The numbers below `total` that are not among these, sorted."""
    is_absent = np.ones(total, dtype=bool)
    is_absent[numbers] = False
    return np.flatnonzero(is_absent)


def sample(total: int, size: int, rng: np.random.Generator) -> np.ndarray:
    """A uniformly random set of `size` numbers below `total`, sorted.

    The memory that it needs is proportional to `size`, however large `total` is.
    """
    if 2 * size > total:  # most draws would be repeats, so draw the numbers to leave out
        return complement(sample(total, total - size, rng), total)
    # Drawing again for each repeat favours no number, so every set is equally likely.
    numbers: np.ndarray = np.empty(0, dtype=np.int64)
    while len(numbers) < size:
        missing = size - len(numbers)
        numbers = np.concatenate((numbers, np.sort(rng.integers(total, size=missing))))
        numbers.sort(kind="stable")  # this sort only has to merge the two sorted parts
        is_new = np.concatenate(([True], numbers[1:] != numbers[:-1]))
        numbers = numbers[is_new]
    return numbers


def renumber_by_first_node(numbers: np.ndarray, nodes: int) -> np.ndarray:
    """Map sorted numbers to pairs that are sorted by their first node.

    graph-tool adds and visits edges faster in that order. The map is one to one, so a uniformly
    random set stays uniformly random.
    """
    # With an even N, the last N / 2 pairs join opposite nodes. They keep their numbers.
    pairs_per_node = (nodes - 1) // 2
    first, nodes_between = np.divmod(numbers, max(pairs_per_node, 1))
    return np.where(numbers < pairs_per_node * nodes, nodes_between * nodes + first, numbers)
