"""Sets of edges as sets of numbers.

With the N nodes on a ring, pair number (d − 1) N + i joins node i to the node d places on. The
numbers below N (N − 1) / 2 name each pair once, and the first N K / 2 make a ring lattice.
"""

import numpy as np

from cvmnet._common.graph_tool import Graph

_CHUNK = 1 << 20


def count(nodes: int) -> int:
    return nodes * (nodes - 1) // 2


def ends(pairs: np.ndarray, nodes: int) -> np.ndarray:
    """The two nodes of each pair, as rows."""
    gap, first = np.divmod(pairs, nodes)
    return np.column_stack((first, (first + gap + 1) % nodes))


def number(first: np.ndarray, second: np.ndarray, nodes: int) -> np.ndarray:
    """The inverse of `ends`, for either order. A loop gets a negative number."""
    first, second = first.astype(np.int64), second.astype(np.int64)
    forward = ((second - first) % nodes - 1) * nodes + first
    backward = ((first - second) % nodes - 1) * nodes + second
    return np.minimum(forward, backward)


def complement(chosen: np.ndarray, total: int) -> np.ndarray:
    left = np.ones(total, dtype=bool)
    left[chosen] = False
    return np.flatnonzero(left)


def sample(total: int, size: int, rng: np.random.Generator) -> np.ndarray:
    """A uniform set of `size` numbers below `total`, sorted, in memory proportional to `size`."""
    if 2 * size > total:
        return complement(sample(total, total - size, rng), total)
    chosen: np.ndarray = np.empty(0, dtype=np.int64)
    while missing := size - len(chosen):  # favours no number, so every set is as likely
        chosen = np.concatenate((chosen, np.sort(rng.integers(total, size=missing))))
        chosen.sort(kind="stable")  # merges the two runs
        chosen = chosen[np.concatenate(([True], chosen[1:] != chosen[:-1]))]
    return chosen


def node_by_node(pairs: np.ndarray, nodes: int) -> np.ndarray:
    """A permutation of the numbers that turns rising ones into pairs with rising first nodes.

    graph-tool adds and visits edges faster in that order.
    """
    gaps = (nodes - 1) // 2  # those that every node has; with an even N, one more follows
    first, gap = np.divmod(pairs, max(gaps, 1))
    return np.where(pairs < gaps * nodes, gap * nodes + first, pairs)


def to_graph(pairs: np.ndarray, nodes: int) -> Graph:
    graph = Graph(directed=False)
    graph.add_vertex(nodes)
    for start in range(0, len(pairs), _CHUNK):
        graph.add_edge_list(ends(pairs[start : start + _CHUNK], nodes))
    return graph


def from_graph(graph: Graph) -> np.ndarray:
    first, second = graph.get_edges().T
    return np.sort(number(first, second, graph.num_vertices()))
