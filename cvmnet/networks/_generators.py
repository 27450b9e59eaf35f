"""The kinds of starting network.

To add a kind, write a function like `_erdos_renyi`, enter it in `_BUILDERS`, and enter its options
in `KINDS`. Every option is a probability. The command line names the kinds and their options in
`cvmnet_cli/_flags/network.py`.
"""

import math
from collections.abc import Callable, Mapping
from numbers import Real
from types import MappingProxyType

import numpy as np

from cvmnet._common.checks import one_of, probability, whole_number
from cvmnet._common.errors import InputError
from cvmnet._common.graph_tool import Graph, routine, seeded_graph_tool
from cvmnet._common.memory import require_memory_for_network
from cvmnet._common.seeds import generator, resolve_seed
from cvmnet.networks import _pairs

KINDS: Mapping[str, Mapping[str, float]] = MappingProxyType(
    {
        "erdos-renyi": {},
        "regular": {},
        "watts-strogatz": {"rewiring": 0.1},
        "preferential": {},
        "two-block": {"mixing": 0.1},
    }
)
"""Each kind of network, with its options and their defaults."""

_SWAPS_PER_EDGE = 10  # accepted swaps, which turn a lattice into a random regular graph


def erdos_renyi(nodes: int, mean_degree: float = 4, *, seed: int | None = None) -> Graph:
    """Draw an Erdős–Rényi network G(N, M), uniformly among the simple graphs with M edges.

    Args:
        nodes: the number of nodes, N.
        mean_degree: the mean degree. M is nodes × mean_degree / 2, rounded.
        seed: the same seed gives the same network. The default is a fresh one.

    Returns:
        An undirected graph-tool Graph without opinions.

    Example:
        >>> import cvmnet
        >>> cvmnet.erdos_renyi(1000, mean_degree=4, seed=1).num_edges()
        2000
    """
    return generate("erdos-renyi", nodes, mean_degree, seed=seed)


def generate(
    kind: str, nodes: int, mean_degree: float = 4, *, seed: int | None = None, **options: float
) -> Graph:
    """Draw a random network of one of these kinds.

    - ``erdos-renyi``: see `erdos_renyi`.
    - ``regular``: every node has `mean_degree` neighbours.
    - ``watts-strogatz``: a ring lattice in which each edge has one end moved with probability
      `rewiring`.
    - ``preferential``: Barabási and Albert's growth from a clique, with mean_degree / 2 edges for
      each new node.
    - ``two-block``: two equal blocks that hold the opinions 0 and 1, with the share `mixing` of
      the edges between them.

    ``regular`` and ``preferential`` reseed graph-tool's global generator.

    Args:
        kind: one of the names above.
        nodes: the number of nodes.
        mean_degree: the mean degree. The number of edges is nodes × mean_degree / 2, rounded.
        seed: the same seed gives the same network. The default is a fresh one.
        **options: `rewiring` or `mixing`, for the kind that takes it. `KINDS` has the defaults.

    Returns:
        A simple undirected graph-tool Graph. Only ``two-block`` comes with opinions.

    Example:
        >>> import cvmnet
        >>> graph = cvmnet.networks.generate("two-block", 1000, seed=1, mixing=0.25)
        >>> cvmnet.structure.l01(graph)
        0.25
    """
    one_of("the kind of network", kind, KINDS)
    options = _complete_options(kind, options)
    nodes = whole_number("nodes", nodes, minimum=1)
    _check_mean_degree(mean_degree, nodes)
    require_memory_for_network(nodes, _edge_count(nodes, mean_degree))
    rng = generator(resolve_seed(seed), kind)
    return _BUILDERS[kind](nodes, mean_degree, rng, **options)


def _complete_options(kind: str, options: Mapping[str, float]) -> dict[str, float]:
    """Check the user's options, and add the defaults of the others."""
    defaults = KINDS[kind]
    for name in options:
        if name not in defaults:
            known = ", ".join(defaults) or "none"
            raise InputError(f"{kind} networks have no option {name}; they take {known}")
    all_options = {**defaults, **options}
    return {name: probability(name, value) for name, value in all_options.items()}


def _check_mean_degree(mean_degree: float, nodes: int) -> None:
    if not isinstance(mean_degree, Real) or not 0 <= float(mean_degree) < math.inf:
        raise InputError(f"mean_degree must be a number, 0 or more, not {mean_degree!r}")
    if mean_degree > nodes - 1:
        raise InputError(
            f"mean_degree {mean_degree:g} asks for more edges than fit among {nodes:,} nodes. "
            f"It can be {nodes - 1:,} at most"
        )


def _edge_count(nodes: int, mean_degree: float) -> int:
    return round(nodes * float(mean_degree) / 2)


def _edges_per_node(kind: str, mean_degree: float) -> int:
    """Half the mean degree, for the kinds in which each node adds that many edges."""
    if mean_degree % 2 != 0 or mean_degree == 0:
        raise InputError(f"{kind} networks need a mean_degree of 2, 4, 6, …, not {mean_degree:g}")
    return int(mean_degree) // 2


def _erdos_renyi(nodes: int, mean_degree: float, rng: np.random.Generator) -> Graph:
    pairs = _pairs.sample(_pairs.count(nodes), _edge_count(nodes, mean_degree), rng)
    pairs = _pairs.renumber_by_first_node(pairs, nodes)
    return _pairs.to_graph(pairs, nodes)


def _regular(nodes: int, mean_degree: float, rng: np.random.Generator) -> Graph:
    if mean_degree % 1 != 0 or (nodes * mean_degree) % 2 != 0:
        raise InputError(
            "regular networks need a whole mean_degree, and an even number of nodes if it is odd, "
            f"so mean_degree {mean_degree:g} is impossible with {nodes:,} nodes"
        )
    degree = int(mean_degree)
    complement_degree = nodes - 1 - degree
    if degree <= complement_degree:
        pairs = _shuffled_lattice(nodes, degree, rng)
    else:  # most swaps fail in a dense graph, so its complement is drawn instead
        absent_pairs = _shuffled_lattice(nodes, complement_degree, rng)
        pairs = _pairs.complement(absent_pairs, _pairs.count(nodes))
    return _pairs.to_graph(pairs, nodes)


def _shuffled_lattice(nodes: int, degree: int, rng: np.random.Generator) -> np.ndarray:
    """The pairs of a ring lattice after graph-tool's edge swaps, which keep every degree."""
    graph = _pairs.to_graph(_ring_lattice(nodes, degree), nodes)
    if degree > 0:
        acceptance_rate = (1 - degree / nodes) ** 2  # neither new edge may exist already
        sweeps = round(_SWAPS_PER_EDGE / acceptance_rate)
        with seeded_graph_tool(rng):
            routine("random_rewire")(graph, model="configuration", n_iter=sweeps)
    return _pairs.from_graph(graph)


def _ring_lattice(nodes: int, degree: int) -> np.ndarray:
    """The pairs that join each node to its nearest ones, and at an odd degree to its opposite."""
    nearest_pairs = np.arange(degree // 2 * nodes)
    if degree % 2 == 0:
        return nearest_pairs
    total = _pairs.count(nodes)
    opposite_pairs = np.arange(total - nodes // 2, total)
    return np.concatenate((nearest_pairs, opposite_pairs))


def _watts_strogatz(
    nodes: int, mean_degree: float, rng: np.random.Generator, rewiring: float
) -> Graph:
    """Watts and Strogatz move one end of an edge. graph-tool's rewiring would move both."""
    degree = 2 * _edges_per_node("watts-strogatz", mean_degree)
    if 2 * degree > nodes:
        raise InputError(
            f"watts-strogatz networks need room to rewire. Use at least {2 * degree:,} nodes "
            f"for mean_degree {degree}"
        )
    pairs = _ring_lattice(nodes, degree)
    waiting_edges = np.flatnonzero(rng.random(len(pairs)) < rewiring)
    # In each round, every waiting edge proposes a new end. If that fails, it tries again.
    while len(waiting_edges) > 0:
        fixed_ends = waiting_edges % nodes  # in the lattice, edge i is the pair with the number i
        new_ends = rng.integers(nodes, size=len(waiting_edges))
        proposals = _pairs.from_ends(fixed_ends, new_ends, nodes)
        is_loop = proposals < 0
        is_accepted = _is_first_occurrence(proposals) & ~is_loop & ~np.isin(proposals, pairs)
        pairs[waiting_edges[is_accepted]] = proposals[is_accepted]

        # An edge stays where it is if its fixed end is linked to every other node.
        degrees = np.bincount(_pairs.to_ends(pairs, nodes).ravel())
        can_move = degrees[fixed_ends] < nodes - 1
        waiting_edges = waiting_edges[~is_accepted & can_move]
    return _pairs.to_graph(pairs, nodes)


def _is_first_occurrence(numbers: np.ndarray) -> np.ndarray:
    _distinct, first_positions = np.unique(numbers, return_index=True)
    is_first = np.zeros(len(numbers), dtype=bool)
    is_first[first_positions] = True
    return is_first


def _preferential(nodes: int, mean_degree: float, rng: np.random.Generator) -> Graph:
    edges_per_node = _edges_per_node("preferential", mean_degree)
    # A clique of this size already has the right mean degree, so the result has it exactly.
    clique_size = 2 * edges_per_node + 1
    clique = _pairs.to_graph(np.arange(_pairs.count(clique_size)), clique_size)
    with seeded_graph_tool(rng):
        return routine("price_network")(
            nodes - clique_size, m=edges_per_node, c=0, directed=False, seed_graph=clique
        )


def _two_block(nodes: int, mean_degree: float, rng: np.random.Generator, mixing: float) -> Graph:
    """Each part is drawn like G(N, M), because graph-tool's block model makes multigraphs."""
    size1 = nodes // 2
    size0 = nodes - size1
    edges = _edge_count(nodes, mean_degree)
    edges_between = round(mixing * edges)
    edges_inside = edges - edges_between
    pairs_in_block0 = _pairs.count(size0)
    pairs_inside = pairs_in_block0 + _pairs.count(size1)
    pairs_between = size0 * size1
    if edges_between > pairs_between or edges_inside > pairs_inside:
        raise InputError(
            f"two blocks of {size0:,} and {size1:,} nodes cannot hold {edges_inside:,} edges "
            f"inside and {edges_between:,} between them. Lower mean_degree, or bring mixing "
            "nearer to 0.5"
        )

    # One sample covers both blocks. The pairs of block 1 are numbered after those of block 0.
    inside = _pairs.sample(pairs_inside, edges_inside, rng)
    edges_in_block0 = np.searchsorted(inside, pairs_in_block0)
    graph = _pairs.to_graph(inside[:edges_in_block0], size0)
    graph.add_vertex(size1)
    graph.add_edge_list(size0 + _pairs.to_ends(inside[edges_in_block0:] - pairs_in_block0, size1))

    end0, end1 = np.divmod(_pairs.sample(pairs_between, edges_between, rng), size1)
    graph.add_edge_list(np.column_stack((end0, size0 + end1)))

    for name in ("opinion", "block"):
        graph.vp[name] = graph.new_vp("int32_t")
        graph.vp[name].a[size0:] = 1
    return graph


_BUILDERS: dict[str, Callable[..., Graph]] = {
    "erdos-renyi": _erdos_renyi,
    "regular": _regular,
    "watts-strogatz": _watts_strogatz,
    "preferential": _preferential,
    "two-block": _two_block,
}
