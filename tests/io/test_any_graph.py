"""Whatever graph another library writes comes back whole, and damage gives only a clear error."""

import json
import subprocess
import sys
from pathlib import Path

import igraph
import networkx as nx
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from cvmnet._common.graph_tool import Graph

AWKWARD = st.sampled_from([*"ab07 ,;:#%*/'<>&[]{}=-.éÅ東\"\\", "--", "NA", "node", "graph", "&lt;"])
NAMES = st.lists(AWKWARD, min_size=1, max_size=4).map("".join).filter(lambda x: x == x.strip())


@st.composite
def graphs(draw, without):
    names = NAMES.filter(lambda name: not any(part in name for part in without))
    nodes = draw(st.lists(names, min_size=2, max_size=6, unique=True))
    graph = nx.Graph()
    graph.add_nodes_from((node, {"side": draw(st.sampled_from("lr"))}) for node in nodes)
    graph.add_edges_from(draw(st.lists(st.permutations(nodes).map(lambda both: both[:2]))))
    return graph


def by_igraph(method, key):
    def write(graph, path):
        copy = igraph.Graph.from_networkx(graph, vertex_attr_hashable=key)
        getattr(copy, method)(str(path))

    return write


def by_graph_tool(kind):
    def write(graph, path):
        copy, numbered = Graph(directed=False), nx.convert_node_labels_to_integers(graph)
        copy.add_vertex(len(graph))
        copy.add_edge_list(list(numbered.edges))
        copy.vp["label"] = copy.new_vp("string", vals=list(graph))
        copy.vp["side"] = copy.new_vp("string", vals=[side for _, side in graph.nodes(data="side")])
        copy.save(str(path), fmt=kind)

    return write


# Each writer, and what it cannot put into a name without making the file ambiguous.
WRITERS = {
    "networkx graphml": (nx.write_graphml, ()),
    "networkx gexf": (nx.write_gexf, ()),
    "networkx gml": (nx.write_gml, ()),
    "networkx json": (lambda g, path: path.write_text(json.dumps(nx.node_link_data(g))), ()),
    "networkx pajek": (nx.write_pajek, ('"', "&lt;", "\\\\")),
    "igraph graphml": (by_igraph("write_graphml", "name"), ()),
    "igraph gml": (by_igraph("write_gml", "label"), ()),
    "igraph dot": (by_igraph("write_dot", "label"), ("&lt;", "-")),
    "graph-tool graphml": (by_graph_tool("graphml"), ()),
    "graph-tool gml": (by_graph_tool("gml"), ("&lt;",)),
    "graph-tool dot": (by_graph_tool("dot"), ("&lt;", "\\")),
    "graph-tool gt": (by_graph_tool("gt"), ()),
}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("writer", WRITERS)
@settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(data=st.data())
def test_awkward_names_come_back(read, writer, data):
    write, unwritable = WRITERS[writer]
    graph, path = data.draw(graphs(unwritable)), read.folder / "written"
    write(graph, path)
    found = read(path.read_bytes())
    labels = list(found.vp["label"])
    assert list(zip(labels, found.vp["side"], strict=True)) == list(graph.nodes(data="side"))
    edges = {frozenset((labels[a], labels[b])) for a, b in found.get_edges()}
    assert edges == set(map(frozenset, graph.edges))


def test_pajek_labels_with_and_without_escapes(read):
    text = r'*Vertices 3|1 "a\" \\b"|2 "C:\"|3 "\\host\x"|*Edges|1 2'.replace("|", "\n")
    graph = read(text)
    assert list(graph.vp["label"]) == ['a" \\b', "C:\\", r"\\host\x"]


def test_damaged_files_give_a_graph_or_one_clear_line_within_limits(tmp_path):
    script = Path(__file__).with_name("damage.py")
    done = subprocess.run([sys.executable, script, tmp_path], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-3000:]
    read, refused = map(int, done.stdout.split())
    assert min(read, refused) > 200
