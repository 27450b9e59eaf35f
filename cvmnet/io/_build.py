"""The last step of reading: from a `Network` to a simple undirected Graph."""

import numpy as np

from cvmnet._common.graph_tool import Graph
from cvmnet._common.memory import require_memory_for_network
from cvmnet._common.warnings import warn
from cvmnet.io._messages import plural
from cvmnet.io._network import Network, new_property, set_attribute

_EDGES_PER_CHUNK = 1 << 20  # limits the memory for temporary arrays


def build_graph(network: Network, file_name: str) -> Graph:
    """Return the Graph, with all of the network's columns and attributes as properties.

    The edges are sorted, so that their order in the file has no bearing on a seeded run.
    """
    require_memory_for_network(network.node_count, len(network.edges))
    edge_codes, first_rows = _simplify_edges(network, file_name)

    graph = Graph(directed=False)
    if network.node_count:
        graph.add_vertex(network.node_count)
    for start in range(0, len(edge_codes), _EDGES_PER_CHUNK):
        ends = np.divmod(edge_codes[start : start + _EDGES_PER_CHUNK], network.node_count)
        graph.add_edge_list(np.column_stack(ends))

    for name, column in network.columns.items():
        if isinstance(column, np.ndarray):
            graph.vp[name] = new_property(graph, "v", column, network.column_types.get(name))
        else:
            graph.vp[name] = graph.copy_property(column, g=network.source_graph)
    for name, (values, value_type) in network.edge_columns.items():
        graph.ep[name] = new_property(graph, "e", values[first_rows], value_type)
    for name, value in network.attributes.items():
        set_attribute(graph, name, value)
    return graph


def _simplify_edges(network: Network, file_name: str) -> tuple[np.ndarray, np.ndarray | None]:
    """Drop directions, self-loops and repeated edges.

    Returns:
        The sorted codes of the remaining edges. The edge between nodes u < v has the code
        u * node_count + v. If there are edge columns, also the first row of `network.edges`
        that has each edge.
    """
    sources, targets = network.edges.astype(np.int64, copy=False).T
    codes = np.minimum(sources, targets) * network.node_count + np.maximum(sources, targets)
    codes = codes[sources != targets]
    loop_count = len(sources) - len(codes)

    first_rows = None
    if network.edge_columns:
        codes, first_indices = np.unique(codes, return_index=True)
        first_rows = np.flatnonzero(sources != targets)[first_indices]
    else:  # this needs less time and memory than np.unique
        codes.sort()
        codes = codes[np.diff(codes, prepend=-1) != 0]

    _warn_of_simplification(network, loop_count, len(codes), file_name)
    return codes, first_rows


def _warn_of_simplification(
    network: Network, loop_count: int, remaining_count: int, file_name: str
) -> None:
    edge_count = len(network.edges)
    repeat_count = edge_count - loop_count - remaining_count
    changes = []
    if network.directed and edge_count:
        changes.append(f"ignored the direction of {plural(edge_count, 'edge')}")
    if loop_count:
        changes.append(f"dropped {plural(loop_count, 'self-loop')}")
    if repeat_count:
        changes.append(f"merged {plural(repeat_count, 'repeated edge')}")
    if changes:
        warn(
            f"{file_name}: {', '.join(changes)}, which leaves "
            f"{plural(remaining_count, 'undirected edge')}"
        )
