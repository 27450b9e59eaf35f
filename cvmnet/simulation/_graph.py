"""Between a Graph and the arrays that the engines work on."""

import numpy as np

from cvmnet._common.checks import MAX_OPINIONS
from cvmnet._common.errors import CvmnetError, InputError
from cvmnet._common.graph_tool import Graph, GraphView, is_filtered

_TRUTH = dict.fromkeys(("true", "yes", "y", "1"), 1) | dict.fromkeys(
    ("false", "no", "n", "0", ""), 0
)


def check_graph(graph: Graph) -> None:
    if not isinstance(graph, Graph):
        raise InputError(
            f"a simulation needs a graph_tool.Graph, not a {type(graph).__name__}; convert it with "
            "cvmnet.io.as_graph, or read a file with cvmnet.io.read_network"
        )
    if isinstance(graph, GraphView) or is_filtered(graph):
        raise InputError(
            "a simulation cannot rewire a view or a filtered graph; clear the filters, or "
            "simulate on the copy graph_tool.Graph(view, prune=True)"
        )
    if graph.is_directed():
        raise InputError("the graph is directed; cvmnet.io.as_graph gives an undirected copy")
    if graph.num_vertices() == 0:
        raise InputError("the graph has no nodes; a simulation needs at least one")


def read_ends(graph: Graph) -> np.ndarray:
    """The edges in the order of their indices. Gaps that removed edges left are closed first."""
    table = graph.get_edges([graph.edge_index])
    by_index = np.empty((graph.edge_index_range, 2), np.uint32)
    by_index[table[:, 2]] = table[:, :2]
    if len(by_index) == len(table):
        return by_index
    kept = np.sort(table[:, 2])
    renumber_edges(graph, by_index[kept], kept)
    return by_index[kept]


def restore_indices(graph: Graph, ends: np.ndarray) -> None:
    """Number the edges as in `ends`, with their properties. Files do not keep edge indices."""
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
    """Make row e of `ends` the edge e, with the properties of the edge `old_indices[e]`."""
    # A copy of a property map is still addressed by the old indices.
    old_maps = {name: values.copy() for name, values in graph.ep.items()}
    listed = {
        name: {graph.edge_index[edge]: values[edge] for edge in graph.edges()}
        for name, values in old_maps.items()
        if values.a is None
    }
    arrays = {name: old_maps[name].a[old_indices] for name in old_maps.keys() - listed.keys()}
    write_ends(graph, ends)
    for name, array in arrays.items():
        graph.ep[name].a = array
    for name, values in listed.items():
        for edge in graph.edges():
            graph.ep[name][edge] = values[old_indices[graph.edge_index[edge]]]


def write_ends(graph: Graph, ends: np.ndarray) -> None:
    """Make row e the edge with index e, so that edge properties stay with their edges."""
    graph.clear_edges()
    graph.reindex_edges()  # forgets the freed indices
    if len(ends):
        graph.add_edge_list(ends)


def read_opinions(graph: Graph) -> np.ndarray:
    if "opinion" not in graph.vp:
        raise InputError("the graph's vertex property 'opinion' is gone; put it back to go on")
    values = graph.vp["opinion"].a
    if values is None or not (
        values.min() >= 0 and values.max() < MAX_OPINIONS and np.all(values % 1 == 0)
    ):
        raise InputError(
            f"the vertex property 'opinion' must hold whole numbers from 0 to {MAX_OPINIONS - 1}; "
            "cvmnet.io.as_graph(graph, opinions_from='opinion') numbers other labels"
        )
    return np.asarray(values, np.uint8).copy()


def holds_opinions(graph: Graph, opinions: np.ndarray) -> bool:
    return "opinion" in graph.vp and np.array_equal(graph.vp["opinion"].a, opinions)


def write_opinions(graph: Graph, opinions: np.ndarray) -> None:
    """Keep an existing property map if it holds integers, because the user may have it at hand."""
    held = graph.vp["opinion"].a if "opinion" in graph.vp else None
    if held is None or held.dtype.kind not in "iu":
        graph.vp["opinion"] = graph.new_vp("int32_t")
    graph.vp["opinion"].a = opinions


def read_zealots(graph: Graph, name: str = "zealot") -> np.ndarray:
    """1 for each zealot and 0 for the others, or empty if there are none."""
    if name not in graph.vp:
        return np.empty(0, np.uint8)
    held = graph.vp[name]
    if (values := held.a) is None:
        values = np.array([_TRUTH.get(str(word).strip().lower(), np.nan) for word in held])
    if not (sound := (values == 0) | (values == 1)).all():
        raise InputError(
            f"the vertex property {name!r} must say who is a zealot by true and false, 1 and 0, or "
            f"yes and no, and it holds {held[int(sound.argmin())]!r}"
        )
    return np.array(values if values.any() else [], np.uint8)


def write_zealots(graph: Graph, zealots: np.ndarray) -> None:
    if len(zealots) or "zealot" in graph.vp:
        if "zealot" not in graph.vp or graph.vp["zealot"].a is None:
            graph.vp["zealot"] = graph.new_vp("bool")
        graph.vp["zealot"].a = zealots if len(zealots) else 0
