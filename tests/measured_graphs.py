"""Graphs for the tests of structure, and their twins in NetworkX."""

import networkx as nx
from hypothesis import strategies as st

from cvmnet._common.graph_tool import Graph


def build(nodes, edges, opinions=None, value_type="int32_t"):
    graph = Graph(directed=False)
    graph.add_vertex(nodes)
    graph.add_edge_list(edges)
    if opinions is not None:
        graph.vp["opinion"] = graph.new_vp(value_type, vals=opinions)
    return graph


def to_networkx(graph):
    twin = nx.Graph()
    twin.add_nodes_from((int(v), {"opinion": graph.vp["opinion"][v]}) for v in graph.vertices())
    twin.add_edges_from(graph.get_edges().tolist())
    return twin


@st.composite
def small_graphs(draw):
    nodes = draw(st.integers(2, 12))
    pairs = [(a, b) for a in range(nodes) for b in range(a)]
    edges = draw(st.lists(st.sampled_from(pairs), unique=True))
    opinions = draw(st.lists(st.integers(0, 2), min_size=nodes, max_size=nodes))
    return build(nodes, edges, opinions, draw(st.sampled_from(["int16_t", "int32_t", "int64_t"])))


def from_networkx(twin, opinions=None):
    twin = nx.convert_node_labels_to_integers(twin)
    return build(len(twin), list(twin.edges), opinions)
