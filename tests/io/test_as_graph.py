import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from cvmnet import InputError
from cvmnet._common.graph_tool import GraphView
from cvmnet.io import as_graph, read_network


def test_networkx(read):
    source = nx.karate_club_graph()
    graph = read.call(as_graph, source, opinions_from="club")
    assert set(map(frozenset, graph.get_edges().tolist())) == set(map(frozenset, source.edges))
    assert list(graph.gp["opinion_names"]) == ["Mr. Hi", "Officer"]
    assert graph.vp["opinion"].a.tolist() == [c == "Officer" for _, c in source.nodes(data="club")]


def test_networkx_with_any_nodes_and_values(read):
    source = nx.MultiDiGraph([((0, 1), "a"), ("a", (0, 1)), ("a", "a")])
    source.add_node(7, pos=np.array([0.5, 1]), size=np.float32(2), thing=np.zeros((2, 2)))
    graph = read.call(as_graph, source)
    assert read.links(graph) == "(0, 1)-a|7"
    assert "direction of 3 edges, dropped 1 self-loop, merged 1 repeated edge" in read.notes
    assert (list(graph.vp["pos"][2]), graph.vp["size"][2]) == ([0.5, 1], 2)


@pytest.mark.parametrize("kind", [sparse.csr_matrix, sparse.coo_array, sparse.lil_matrix])
def test_sparse_matrices(read, kind):
    stored_zero = sparse.coo_matrix(([2, 2, 0], ([0, 1, 2], [1, 0, 0])), shape=(4, 4))
    graph = read.call(as_graph, kind(stored_zero))
    assert (graph.num_vertices(), graph.get_edges().tolist(), read.notes) == (4, [[0, 1]], "")
    bipartite = read.call(as_graph, kind(np.ones((2, 3))))
    assert bipartite.vp["mode"].a.tolist() == [0, 0, 1, 1, 1]


@pytest.mark.parametrize(
    ("frame", "expected"),
    [
        (pd.DataFrame([(5, 2**60 + 1)]), f"{2**60 + 1}-5"),
        (pd.DataFrame({"w": [1], "Source": ["007"], "Target": ["NA"]}), "007-NA"),
        (pd.DataFrame({"a": [2**60 + 1, 2], "b": [2.0, 3.0]}), f"{2**60 + 1}-2|2-3"),
        (pd.DataFrame({"a": ["x"], "b": ["y"]}, dtype="category"), "x-y"),
        (pd.DataFrame([(0, 1, 5), (1, 2, 5), (2, 3, 7)]), "0-1|1-2|2-3"),
        (nx.to_pandas_adjacency(nx.path_graph("abc")), "a-b|b-c"),
    ],
)
def test_data_frames(read, frame, expected):
    assert read.links(read.call(as_graph, frame)) == expected


def test_what_cannot_be_converted(read):
    frame = pd.DataFrame({"x": [1, 1], "y": [2, 3], "z": [3, None]})
    assert read.links(as_graph(frame, edge_columns=("x", "y"))) == "1-2|1-3"
    for network, options, words in [
        (frame, {}, "edge_columns"),
        (frame, {"edge_columns": ("x", "z")}, "rows '1' lack"),
        (sparse.coo_matrix((10**12, 10**12)), {}, "beyond the limits"),
        ("net.csv", {}, "read_network"),
    ]:
        with pytest.raises(InputError, match=words):
            as_graph(network, **options)


def test_a_view_becomes_a_graph_of_its_own():
    source = read_network("lesmis")
    view = GraphView(source, vfilt=np.arange(77) % 2 == 1)
    graph = as_graph(view)
    assert list(graph.vp["label"]) == list(source.vp["label"])[1::2]
    assert graph.num_edges() == graph.edge_index_range == view.num_edges()
    graph.vp["label"][0] = "changed"
    assert "changed" not in list(source.vp["label"])
