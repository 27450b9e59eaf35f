"""What the measures share: checks, plain copies, and work that is done once for several."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

import numpy as np

from cvmnet._common.errors import InputError
from cvmnet._common.graph_tool import Graph

P = ParamSpec("P")
T = TypeVar("T")

_DONE: ContextVar[dict[Any, tuple[Graph, Any]] | None] = ContextVar("done", default=None)


@contextmanager
def sharing_work() -> Iterator[None]:
    """Within this, no graph may change, and each `shared` function runs once for each."""
    done = _DONE.get()
    token = _DONE.set({} if done is None else done)
    try:
        yield
    finally:
        _DONE.reset(token)


def shared(work: Callable[Concatenate[Graph, P], T]) -> Callable[Concatenate[Graph, P], T]:
    @wraps(work)
    def once(graph: Graph, /, *args: P.args, **kwargs: P.kwargs) -> T:
        if (done := _DONE.get()) is None:
            return work(graph, *args, **kwargs)
        key = work, id(graph), args, *kwargs.items()
        if key not in done:  # the graph is kept, so that no other gets its id
            done[key] = graph, work(graph, *args, **kwargs)
        return done[key][1]

    return once


def undirected(graph: Graph) -> Graph:
    """The graph itself, once checked: measures of directed graphs would mean something else."""
    if not isinstance(graph, Graph) or graph.is_directed():
        raise InputError("expected an undirected graph-tool Graph; cvmnet.io.as_graph makes one")
    return graph


def values(vertex_property: Any) -> np.ndarray:
    """A copy, because graph-tool frees the array's memory together with the property map."""
    return np.array(vertex_property.fa)


def sorted_edges(graph: Graph, kept: np.ndarray) -> np.ndarray:
    """The edges among these rising node indices, between their places in `kept`, in order.

    A random search depends on the order of the edges. That differs between the engines, and
    after a graph was saved; this one does not.
    """
    edges = undirected(graph).get_edges()[:, :2].astype(np.int64)
    place = np.full(max(edges.max(initial=0), kept.max(initial=0)) + 1, -1)
    place[kept] = np.arange(len(kept))
    ends = np.sort(place[edges], axis=1)
    ends = ends[ends[:, 0] >= 0]
    return np.column_stack(np.divmod(np.sort(ends[:, 0] * len(kept) + ends[:, 1]), len(kept)))


def bare_copy(graph: Graph, chosen: np.ndarray) -> Graph:
    """The visible nodes that this mask chooses, with their `sorted_edges` and no properties."""
    kept = graph.get_vertices()[chosen].astype(np.int64)
    copy = Graph(directed=False)
    if len(kept):
        copy.add_vertex(len(kept))
        copy.add_edge_list(sorted_edges(graph, kept))
    return copy
