"""Node positions from graph-tool's spring layout, kept steady over the snapshots of a run."""

import math
from collections.abc import Sequence

import numpy as np

from cvmnet._common.checks import whole_number
from cvmnet._common.errors import InputError, PerformanceWarning
from cvmnet._common.graph_tool import Graph, routine, seeded_graph_tool
from cvmnet._common.seeds import generator, resolve_seed
from cvmnet._common.warnings import warn
from cvmnet.structure._components import labelled_components
from cvmnet.structure._graphs import require_undirected

_EDGES_PER_NODE = 30  # this many edges take about as long to lay out as one node
_SLOW_TOTAL_NODES = 60_000  # in all snapshots together
_PIVOTS = 30


def steady_positions(graphs: Sequence[Graph], seed: int, max_nodes: int) -> list[np.ndarray]:
    """Lay out the last graph, and then each earlier one, starting from its successor's positions.

    Going backward puts the nodes on the side where they will end, so that they move least.
    """
    _check_sizes(graphs, whole_number("max_nodes", max_nodes))
    rng = generator(resolve_seed(seed), "layout")
    last_graph = graphs[-1]
    nodes = last_graph.num_vertices()
    if nodes < 3:  # too few for a spring layout
        return [np.eye(2)[:nodes] for _ in graphs]

    first_step = max(nodes**0.5 / 10, 1)
    with seeded_graph_tool(rng):
        positions = _initial_positions(last_graph, rng)
        positions = _spring_layout(last_graph, positions, first_step, cooling=0.95)
        positions = _project_on_principal_axes(positions)  # turns the long side horizontal
        layouts = [positions]
        for graph in reversed(graphs[:-1]):
            # Smaller steps and faster cooling keep the nodes near their previous positions.
            positions = _spring_layout(graph, positions, first_step / 3, cooling=0.9)
            layouts.append(positions)
    layouts.reverse()
    return [
        _pull_in_small_components(graph, positions)
        for graph, positions in zip(graphs, layouts, strict=True)
    ]


def _check_sizes(graphs: Sequence[Graph], max_nodes: int) -> None:
    sizes = {require_undirected(graph).num_vertices() for graph in graphs}
    if len(sizes) != 1 or 0 in sizes:
        raise InputError(
            "a drawing needs one or more networks that have the same nodes, and at least one node"
        )
    nodes = sizes.pop()
    edges = max(graph.num_edges() for graph in graphs)
    cost_in_nodes = max(nodes, math.ceil(edges / _EDGES_PER_NODE))
    if cost_in_nodes > max_nodes:
        raise InputError(
            f"{nodes:,} nodes and {edges:,} edges would be slow to lay out and hard to read. "
            "Draw a smaller network (500 to 2,000 nodes look best), or raise max_nodes "
            f"(--max-nodes) to {cost_in_nodes} and wait"
        )
    if cost_in_nodes * len(graphs) > _SLOW_TOTAL_NODES:
        warn(f"laying out {len(graphs)} × {nodes:,} nodes will take minutes", PerformanceWarning)


def _initial_positions(graph: Graph, rng: np.random.Generator) -> np.ndarray:
    """Place the nodes by their distances to a few random pivots, so the springs start untangled."""
    nodes = graph.num_vertices()
    pivots = rng.choice(graph.get_vertices(), _PIVOTS)
    distances = np.column_stack([_distances_from(graph, pivot) for pivot in pivots])
    # An unreachable node has a huge distance. Put it just beyond the farthest reachable one.
    longest_distance = distances[distances < nodes].max()
    distances = np.minimum(distances, longest_distance + 1)

    positions = _project_on_principal_axes(distances - distances.mean(axis=1, keepdims=True))
    standardized = positions / (positions.std() or 1)
    # The area grows with the number of nodes, and the noise separates nodes that coincide.
    return standardized * nodes**0.5 / 5 + rng.normal(size=(nodes, 2))


def _distances_from(graph: Graph, source: int) -> np.ndarray:
    distances = routine("shortest_distance")(graph, graph.vertex(source))
    return np.array(distances.fa)


def _project_on_principal_axes(points: np.ndarray) -> np.ndarray:
    """Centre the points, and return their coordinates along their two longest axes."""
    centred = points - points.mean(axis=0)
    _, _, directions = np.linalg.svd(centred, full_matrices=False)
    return centred @ directions[:2].T


def _spring_layout(
    graph: Graph, start: np.ndarray, first_step: float, cooling: float
) -> np.ndarray:
    """Run the SFDP algorithm from these positions, and return the centred result."""
    start_map = graph.new_vp("vector<double>")
    start_map.set_2d_array(start.T)
    result_map = routine("sfdp_layout")(
        graph,
        pos=start_map,
        K=1,  # the natural length of an edge
        r=5,  # the attraction between components, which keeps small ones close
        theta=1,  # a coarse, and so quick, approximation of the repulsion
        init_step=first_step,
        cooling_step=cooling,
        adaptive_cooling=False,
        multilevel=False,
    )
    positions = np.array(result_map.get_2d_array([0, 1])).T
    return positions - positions.mean(axis=0)


def _pull_in_small_components(graph: Graph, positions: np.ndarray) -> np.ndarray:
    """Shrink the ring of small components, which would otherwise take most of the picture."""
    labels, sizes = labelled_components(graph)
    is_in_large_component = sizes[labels] >= sizes.max() / 10
    radius = np.hypot(*positions.T)
    rim = radius[is_in_large_component].max()
    # A node outside the rim keeps 15% of its distance from it. Nodes inside do not move.
    shrink_factor = 0.15 + 0.85 * rim / np.maximum(radius, rim)
    return positions * shrink_factor[:, None]
