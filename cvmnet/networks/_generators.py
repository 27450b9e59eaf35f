"""The kinds of starting network."""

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


def erdos_renyi(nodes: int, mean_degree: float = 4, *, seed: int | None = None) -> Graph:
    """G(N, M): uniform over the simple graphs with M = round(nodes × mean_degree / 2) edges."""
    return generate("erdos-renyi", nodes, mean_degree, seed=seed)


def generate(
    kind: str, nodes: int, mean_degree: float = 4, *, seed: int | None = None, **options: float
) -> Graph:
    """A random network of the given kind. Only ``two-block`` comes with opinions.

    - ``erdos-renyi``: see `erdos_renyi`.
    - ``regular``: every node has `mean_degree` neighbours.
    - ``watts-strogatz``: a ring lattice in which each edge has one end moved with probability
      `rewiring`.
    - ``preferential``: Barabási and Albert's growth from a clique, by mean_degree / 2 edges a node.
    - ``two-block``: two equal blocks that hold opinions 0 and 1, with the share `mixing` of the
      edges between them.

    ``regular`` and ``preferential`` reseed graph-tool's global generator.
    """
    one_of("the kind of network", kind, KINDS)
    for name in options.keys() - KINDS[kind].keys():
        known = ", ".join(KINDS[kind]) or "none"
        raise InputError(f"{kind} networks have no option {name}; they take {known}")
    chosen = {name: probability(name, value) for name, value in {**KINDS[kind], **options}.items()}
    nodes = whole_number("nodes", nodes, minimum=1)
    if not isinstance(mean_degree, Real) or not 0 <= float(mean_degree) < math.inf:
        raise InputError(f"mean_degree must be a number, 0 or more, not {mean_degree!r}")
    if mean_degree > nodes - 1:
        raise InputError(
            f"mean_degree {mean_degree:g} asks for more edges than fit among {nodes:,} nodes; "
            f"it can be {nodes - 1:,} at most"
        )
    require_memory_for_network(nodes, _edges(nodes, mean_degree))
    return _BUILDERS[kind](nodes, mean_degree, generator(resolve_seed(seed), kind), **chosen)


def _edges(nodes: int, mean_degree: float) -> int:
    return round(nodes * float(mean_degree) / 2)


def _half(kind: str, mean_degree: float) -> int:
    if mean_degree % 2 or mean_degree == 0:
        raise InputError(f"{kind} networks need a mean_degree of 2, 4, 6, …, not {mean_degree:g}")
    return int(mean_degree) // 2


def _erdos_renyi(nodes: int, mean_degree: float, rng: np.random.Generator) -> Graph:
    pairs = _pairs.sample(_pairs.count(nodes), _edges(nodes, mean_degree), rng)
    pairs = _pairs.node_by_node(pairs, nodes)
    return _pairs.to_graph(pairs, nodes)


def _regular(nodes: int, mean_degree: float, rng: np.random.Generator) -> Graph:
    """A lattice, shuffled by graph-tool's edge swaps."""
    if mean_degree % 1 or nodes * mean_degree % 2:
        raise InputError(
            "regular networks need a whole mean_degree, and an even number of nodes if it is odd; "
            f"not {mean_degree:g} with {nodes:,} nodes"
        )
    # Swaps mostly fail in a dense graph, so shuffle its complement.
    degree, total = int(min(mean_degree, nodes - 1 - mean_degree)), _pairs.count(nodes)
    opposite = np.arange(total - degree % 2 * nodes // 2, total)
    graph = _pairs.to_graph(np.concatenate((np.arange(degree // 2 * nodes), opposite)), nodes)
    if degree:
        success = (1 - degree / nodes) ** 2
        with seeded_graph_tool(rng):
            routine("random_rewire")(graph, model="configuration", n_iter=round(10 / success))
    pairs = _pairs.from_graph(graph)
    del graph
    if degree != mean_degree:
        pairs = _pairs.complement(pairs, total)
    return _pairs.to_graph(pairs, nodes)


def _watts_strogatz(
    nodes: int, mean_degree: float, rng: np.random.Generator, rewiring: float
) -> Graph:
    """graph-tool's rewiring would move both ends of an edge; Watts and Strogatz move one."""
    pairs = np.arange(nodes * _half("watts-strogatz", mean_degree))
    if 2 * mean_degree > nodes:
        raise InputError(
            f"watts-strogatz networks need room to rewire: at least {2 * mean_degree:,.0f} nodes "
            f"for mean_degree {mean_degree:g}"
        )
    moving = np.flatnonzero(rng.random(len(pairs)) < rewiring)
    while moving.size:
        anchor = moving % nodes
        wanted = _pairs.number(anchor, rng.integers(nodes, size=len(moving)), nodes)
        granted = np.zeros(len(moving), dtype=bool)
        granted[np.unique(wanted, return_index=True)[1]] = True
        granted &= (wanted >= 0) & ~np.isin(wanted, pairs)
        pairs[moving[granted]] = wanted[granted]
        full = np.bincount(_pairs.ends(pairs, nodes).ravel()) == nodes - 1
        moving = moving[~granted & ~full[anchor]]
    return _pairs.to_graph(pairs, nodes)


def _preferential(nodes: int, mean_degree: float, rng: np.random.Generator) -> Graph:
    links = _half("preferential", mean_degree)
    founders = 2 * links + 1  # their clique has the mean degree already, so it comes out exact
    clique = _pairs.to_graph(np.arange(_pairs.count(founders)), founders)
    with seeded_graph_tool(rng):
        return routine("price_network")(
            nodes - founders, m=links, c=0, directed=False, seed_graph=clique
        )


def _two_block(nodes: int, mean_degree: float, rng: np.random.Generator, mixing: float) -> Graph:
    """graph-tool's block model makes multigraphs, so draw each part as G(N, M) is drawn."""
    edges, ones = _edges(nodes, mean_degree), nodes // 2
    zeros, between = nodes - ones, round(mixing * edges)
    room = _pairs.count(zeros) + _pairs.count(ones)
    if between > zeros * ones or edges - between > room:
        raise InputError(
            f"two blocks of {zeros:,} and {ones:,} nodes cannot hold {edges - between:,} edges "
            f"inside and {between:,} between them; lower mean_degree or bring mixing nearer to 0.5"
        )
    inside = _pairs.sample(room, edges - between, rng)
    split = np.searchsorted(inside, _pairs.count(zeros))
    graph = _pairs.to_graph(inside[:split], zeros)
    graph.add_vertex(ones)
    graph.add_edge_list(zeros + _pairs.ends(inside[split:] - _pairs.count(zeros), ones))
    zero, one = np.divmod(_pairs.sample(zeros * ones, between, rng), ones)
    graph.add_edge_list(np.column_stack((zero, zeros + one)))
    for name in ("opinion", "block"):
        graph.vp[name] = graph.new_vp("int32_t")
        graph.vp[name].a[zeros:] = 1
    return graph


_BUILDERS: dict[str, Callable[..., Graph]] = {
    "erdos-renyi": _erdos_renyi,
    "regular": _regular,
    "watts-strogatz": _watts_strogatz,
    "preferential": _preferential,
    "two-block": _two_block,
}
