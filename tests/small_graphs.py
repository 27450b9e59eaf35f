"""Graphs and engines for the tests of the simulation."""

import numpy as np
import pytest

from cvmnet._common.graph_tool import Graph
from cvmnet.simulation import _cpp_modules
from cvmnet.simulation._engine import EngineState

needs_in_place = pytest.mark.skipif(
    _cpp_modules.in_place_failure() is not None, reason=str(_cpp_modules.in_place_failure())
)
ENGINES = ["packed", pytest.param("graph-tool", marks=needs_in_place)]
WORKING_ENGINES = ["packed", "auto"] + ([] if _cpp_modules.in_place_failure() else ["graph-tool"])


def make_graph(edges, opinions):
    graph = Graph(directed=False)
    graph.add_vertex(len(opinions))
    graph.add_edge_list(list(edges))
    graph.vp["opinion"] = graph.new_vp("int", vals=list(opinions))
    return graph


def indexed_edges(graph):
    return sorted((int(e), int(s), int(t)) for s, t, e in graph.get_edges([graph.edge_index]))


def fingerprint(simulation):
    graph = simulation.graph
    clocks = simulation.steps, simulation.votes, simulation.time
    return clocks, indexed_edges(graph), graph.vp["opinion"].a.tolist()


def bare_engine(
    name, model, key, edges, opinions, sampling="automatic", opinion_count=2, zealots=()
):
    """An engine without the driver: quick to start, and its sampler can be chosen."""
    ends = np.asarray(edges, np.uint32).reshape(-1, 2)
    marks = np.bincount(zealots, minlength=len(opinions)) if zealots else []
    state = EngineState(
        ends, np.asarray(opinions, np.uint8), opinion_count, zealots=np.asarray(marks, np.uint8)
    )
    if name == "packed":
        return _cpp_modules.packed_engine(model, key, state, sampling)
    graph = Graph(directed=False)
    graph.add_vertex(len(opinions))
    graph.add_edge_list(ends.astype(np.int64))
    return _cpp_modules.in_place_engine(model, key, state, graph, sampling)
