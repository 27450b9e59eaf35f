"""What a simulation requires of its Graph, and the Graph's opinions."""

import numpy as np

from cvmnet._common.checks import MAX_OPINIONS
from cvmnet._common.errors import InputError
from cvmnet._common.graph_tool import Graph, GraphView, is_filtered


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


def not_simple_error() -> InputError:
    return InputError(
        "the graph has loops or repeated edges; cvmnet.io.as_graph gives a simple copy"
    )


def opinion_type(limit: int) -> type:
    """The smallest type of array that holds so many opinions."""
    return np.uint8 if limit <= MAX_OPINIONS else np.uint32


def read_opinions(graph: Graph, limit: int = MAX_OPINIONS) -> np.ndarray:
    """A copy of the graph's opinions, which must be below the limit."""
    if "opinion" not in graph.vp:
        raise InputError("the graph's vertex property 'opinion' is gone; put it back to go on")
    values = graph.vp["opinion"].a
    if values is None or not (
        values.min() >= 0 and values.max() < limit and np.all(values % 1 == 0)
    ):
        raise InputError(
            f"the vertex property 'opinion' must hold whole numbers from 0 to {limit - 1}; "
            "cvmnet.io.as_graph(graph, opinions_from='opinion') numbers other labels"
        )
    return np.array(values, opinion_type(limit))


def has_opinions(graph: Graph, opinions: np.ndarray) -> bool:
    """Whether the graph has exactly these opinions."""
    return "opinion" in graph.vp and np.array_equal(graph.vp["opinion"].a, opinions)


def write_opinions(graph: Graph, opinions: np.ndarray) -> None:
    """Keep an existing property map if it holds integers, because the user may have it at hand."""
    existing = graph.vp["opinion"].a if "opinion" in graph.vp else None
    if existing is None or not _can_hold(existing.dtype, opinions):
        graph.vp["opinion"] = graph.new_vp("int32_t")
    graph.vp["opinion"].a = opinions


def _can_hold(dtype: np.dtype, opinions: np.ndarray) -> bool:
    if dtype.kind not in "iu":
        return False
    return np.can_cast(opinions.dtype, dtype) or opinions.max() <= np.iinfo(dtype).max
