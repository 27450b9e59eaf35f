"""Node positions from graph-tool's spring layout, kept steady over a run's snapshots."""

from collections.abc import Sequence

import numpy as np

from cvmnet._common.checks import whole_number
from cvmnet._common.errors import InputError, PerformanceWarning
from cvmnet._common.graph_tool import Graph, routine, seeded_graph_tool
from cvmnet._common.seeds import generator, resolve_seed
from cvmnet._common.warnings import warn
from cvmnet.structure._components import labelled_components
from cvmnet.structure._graphs import undirected

_EDGES_PER_NODE = 30  # so many edges cost about as much as one node
_PATIENCE = 60_000  # nodes in all frames together
_PIVOTS = 30


def _principal_axes(points: np.ndarray) -> np.ndarray:
    """The points, centred and seen along their two longest axes."""
    centred = points - points.mean(axis=0)
    return centred @ np.linalg.svd(centred, full_matrices=False)[2][:2].T


def _rough_positions(graph: Graph, rng: np.random.Generator) -> np.ndarray:
    """Place nodes by their distances to a few others, so that the springs start untangled."""
    nodes = graph.num_vertices()
    pivots = rng.choice(graph.get_vertices(), _PIVOTS)
    hops = np.column_stack(
        [np.array(routine("shortest_distance")(graph, graph.vertex(p)).fa) for p in pivots]
    )
    hops = np.minimum(hops, hops[hops < nodes].max() + 1)  # other components lie just beyond
    rough = _principal_axes(hops - hops.mean(axis=1, keepdims=True))
    return rough / (rough.std() or 1) * nodes**0.5 / 5 + rng.normal(size=(nodes, 2))


def _relax(graph: Graph, start: np.ndarray, first_step: float, cooling: float) -> np.ndarray:
    given = graph.new_vp("vector<double>")
    given.set_2d_array(start.T)
    found = routine("sfdp_layout")(
        graph,
        pos=given,
        K=1,
        r=5,  # keeps small components close
        theta=1,
        init_step=first_step,
        cooling_step=cooling,
        adaptive_cooling=False,
        multilevel=False,
    )
    positions = np.array(found.get_2d_array([0, 1])).T
    return positions - positions.mean(axis=0)


def _drawn_in(graph: Graph, positions: np.ndarray) -> np.ndarray:
    """Shrink the halo of small components, which would take most of the picture."""
    labels, sizes = labelled_components(graph)
    radius = np.hypot(*positions.T)
    rim = radius[sizes[labels] >= sizes.max() / 10].max()
    return positions * (0.15 + 0.85 * rim / np.maximum(radius, rim))[:, None]


def _check(graphs: Sequence[Graph], max_nodes: int) -> None:
    sizes = {undirected(graph).num_vertices() for graph in graphs}
    if len(sizes) != 1 or 0 in sizes:
        raise InputError("a drawing needs one or more networks on the same nodes, at least one")
    nodes, edges = sizes.pop(), max(graph.num_edges() for graph in graphs)
    if (needed := max(nodes, -(-edges // _EDGES_PER_NODE))) > max_nodes:
        raise InputError(
            f"{nodes:,} nodes and {edges:,} edges would be slow to lay out and hard to read; "
            f"draw a smaller network (500 to 2,000 nodes look best), or raise max_nodes "
            f"(--max-nodes) to {needed} and wait"
        )
    if needed * len(graphs) > _PATIENCE:
        message = f"laying out {len(graphs)} × {nodes:,} nodes will take minutes"
        warn(message, PerformanceWarning)


def steady_positions(graphs: Sequence[Graph], seed: int, max_nodes: int) -> list[np.ndarray]:
    """Lay out the last graph, then each earlier one from its successor.

    Going backwards, nodes start on the side where they will end, and so move least.
    """
    _check(graphs, whole_number("max_nodes", max_nodes))
    rng, last = generator(resolve_seed(seed), "layout"), graphs[-1]
    if last.num_vertices() < 3:
        return [np.eye(2)[: last.num_vertices()] for _ in graphs]
    with seeded_graph_tool(rng):
        first_step = max(last.num_vertices() ** 0.5 / 10, 1)
        found = [_principal_axes(_relax(last, _rough_positions(last, rng), first_step, 0.95))]
        for graph in graphs[-2::-1]:
            found.append(_relax(graph, found[-1], first_step / 3, 0.9))
    return [_drawn_in(graph, at) for graph, at in zip(graphs, found[::-1], strict=True)]
