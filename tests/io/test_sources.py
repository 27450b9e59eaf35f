"""Compression, archives, bundled networks, damage, pickles and limits."""

import bz2
import gzip
import io
import lzma
import struct
import subprocess
import sys
import tarfile
import warnings
import zipfile
from importlib import import_module
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from cvmnet import CvmnetWarning, InputError
from cvmnet._common.graph_tool import Graph, GraphView, graph_tool
from cvmnet.io import as_graph, read_network

TEXT = b"1 2\n2 3\n"


def zstd(data):
    return pytest.importorskip("zstandard").compress(data)


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def saved(graph, kind="gt"):
    graph.save(buffer := io.BytesIO(), fmt=kind)
    return buffer.getvalue()


@pytest.fixture
def graph():
    graph = Graph()
    graph.add_edge_list([(0, 1), (1, 2), (2, 3)])
    graph.vp["label"] = graph.new_vp("string", vals=list("abcd"))
    return graph


@pytest.mark.parametrize(
    "pack", [gzip.compress, bz2.compress, lzma.compress, zstd, lambda data: zipped({"a": data})]
)
def test_compression_is_told_by_content_and_damage_is_seen(read, pack, graph):
    assert read.links(read(pack(TEXT), "NET.TXT.GZ")) == "1-2|2-3"
    assert read.links(read(pack(saved(graph)), "net")) == "a-b|b-c|c-d"
    assert "cut short" in read.error(pack(TEXT * 50)[:-5])


def test_netzschleuder_archive(read):
    files = {
        "edges.csv": "# source, target, weight\n0,1,2\n1,2,1\n",
        "nodes.csv": '# index, name, side, _pos\n0,a,1,"array([1., 2.])"\n'
        "1,b,2,x\n2,c,2,x\n3,d,1,x\n",
        "gprops.csv": "# prop_name, value\nname,toy\n",
    }
    graph = read(zipped(files), "toy.csv.zip", opinions_from="side")
    assert read.links(graph) == "a-b|b-c|d"
    assert read.opinions(graph) == {"a": 0, "b": 1, "c": 1, "d": 0}


def test_konect_archive(read):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w:bz2") as archive:
        for name, content in {"README.toy": b"hi", "meta.toy": b"a: b", "out.toy": TEXT}.items():
            archive.add(read.save(name, content), f"toy/{name}")
    assert read.links(read(buffer.getvalue(), "download.tsv.toy.tar.bz2")) == "1-2|2-3"


def test_other_archives(read):
    assert "'a.gml', 'b.gml'" in read.error(zipped({"a.gml": "", "b.gml": ""}))
    assert "save the sheet as CSV" in read.error(zipped({"[Content_Types].xml": ""}), "a.xlsx")


def test_bundled_networks_are_fresh_copies_and_a_file_comes_first(read, monkeypatch):
    monkeypatch.chdir(read.folder)
    read_network("karate").clear_edges()
    assert read_network("Karate").num_edges() == 78
    read.save("karate", TEXT)
    assert read_network("karate").num_edges() == 2


@pytest.mark.filterwarnings("ignore::cvmnet.CvmnetWarning")
@pytest.mark.parametrize("name", ["celegansneural", "football", "hep-th", "serengeti-foodweb"])
def test_bundled_networks_agree_with_graph_tool(name):
    theirs, ours = import_module("graph_tool.collection").data[name], read_network(name)
    expected = {frozenset(edge) for edge in theirs.get_edges().tolist() if edge[0] != edge[1]}
    assert (ours.num_vertices(), ours.num_edges()) == (theirs.num_vertices(), len(expected))
    assert set(map(frozenset, ours.get_edges().tolist())) == expected
    assert set(theirs.vp) <= set(ours.vp)


def test_notes_point_at_the_caller_and_give_way_to_an_error(read):
    path = read.save("a.csv", "Åsa,Bo\nBo,Cy\n".encode("cp1252"))
    with pytest.warns(CvmnetWarning) as caught:
        read_network(path)
    assert [note.filename for note in caught] == [__file__]
    with warnings.catch_warnings(action="error"), pytest.raises(InputError):
        read_network(path, opinions_from="side")


@pytest.mark.parametrize(
    ("source", "words"),
    [("polblog", "polblogs"), ("a/b.gt", "no such file"), (".", "directory"), (7, "as_graph")],
)
def test_what_cannot_be_opened(source, words):
    with pytest.raises(InputError, match=words):
        read_network(source)


def test_a_gt_file_keeps_every_plain_type_and_a_saved_filter(read, graph):
    samples = {
        "long double": 0.5,
        "int16_t": 3,
        "vector<string>": ["a", ""],
        "vector<int64_t>": [1],
    }
    for value_type, value in samples.items():
        graph.ep[value_type] = graph.new_ep(value_type, vals=[value] * 3)
        graph.vp[value_type] = graph.new_vp(value_type, vals=[value] * 4)
    graph.set_vertex_filter(graph.new_vp("bool", vals=[0, 1, 1, 1]))
    found = read(saved(graph))
    assert read.links(found) == "b-c|c-d"
    for value_type, value in samples.items():
        assert found.vp[value_type].value_type() == value_type
        assert np.array_equal(np.array(found.vp[value_type][2]), value)
        assert found.ep[value_type].value_type() == value_type
        assert np.array_equal(np.array(found.ep[value_type][found.edge(1, 2)]), value)


def with_long_doubles(graph, value_bytes):
    """The graph's .gt file, with a vertex property `x` in long doubles of this size."""
    graph.vp["x"] = graph.new_vp("double", vals=[0.5, 1.5, 2.5, 3.5])
    graph.ep["after"] = graph.new_ep("int", vals=[7, 8, 9])
    doubles = graph.vp["x"].a.tobytes()
    values = doubles if value_bytes == 8 else bytes(4 * value_bytes)
    data = saved(graph)
    assert data.count(b"x\4" + doubles) == 1
    return data.replace(b"x\4" + doubles, b"x\5" + values)


def test_long_doubles_saved_on_apple_silicon_are_read(read, graph):
    found = read(with_long_doubles(graph, value_bytes=8))
    assert found.vp["x"].a.tolist() == [0.5, 1.5, 2.5, 3.5]
    assert found.ep["after"].a.tolist() == [7, 8, 9]


def test_apple_silicon_skips_long_doubles_saved_on_linux(read, graph, monkeypatch):
    monkeypatch.setattr("cvmnet.io._formats.gt._OWN_LONG_DOUBLE_BYTES", 8)
    found = read(with_long_doubles(graph, value_bytes=16))
    assert "x" not in found.vp
    assert "long double" in read.notes
    assert found.ep["after"].a.tolist() == [7, 8, 9]


@pytest.mark.parametrize("kind", ["gt", "graphml", "graph-tool", "view", "networkx"])
def test_edge_properties_stay_with_their_edges(read, kind):
    rows = [(3, 2), (1, 1), (0, 3), (2, 1), (3, 2), (1, 0), (0, 2)]
    source = Graph()
    source.add_vertex(4)
    source.add_edge_list(rows)
    source.remove_edge(source.edge(0, 2))  # leaves a gap among the indices
    source.ep["row"], source.ep["name"] = source.new_ep("int"), source.new_ep("string")
    for edge in source.edges():
        source.ep["row"][edge] = row = source.edge_index[edge]
        source.ep["name"][edge] = f"row {row}"
    expected = {(0, 1): 5, (0, 3): 2, (1, 2): 3, (2, 3): 0}  # of repeated edges, the first
    if kind == "view":
        source = GraphView(source, efilt=lambda edge: source.edge_index[edge] != 2)
        del expected[0, 3]
    elif kind == "networkx":
        source = nx.empty_graph(4, nx.MultiDiGraph)
        source.add_edges_from((*rows[i], {"row": i, "name": f"row {i}"}) for i in range(6))
    found = read(saved(source, kind)) if kind in ("gt", "graphml") else read.call(as_graph, source)
    values = {tuple(map(int, e)): (found.ep["row"][e], found.ep["name"][e]) for e in found.edges()}
    assert values == {ends: (row, f"row {row}") for ends, row in expected.items()}


def test_graphml_gives_edges_their_defaults(read):
    graph = read(
        '<graphml><key id="w" for="edge" attr.type="double"><default>1.5</default></key>'
        '<graph><node id="a"/><node id="b"/><node id="c"/><edge source="b" target="c"/>'
        '<edge source="a" target="b"><data key="w">4</data></edge></graph></graphml>'
    )
    assert (graph.ep["w"].a.tolist(), list(graph.vp)) == ([4, 1.5], ["label"])


def test_a_gt_file_cut_anywhere_is_refused(read, graph):
    data = saved(graph)
    for size in range(0, len(data), 3):
        assert "net.gt" in read.error(data[:size], "net.gt")


def test_a_gt_file_with_any_byte_changed_is_refused_or_gives_a_graph(read, graph):
    data, refused = saved(graph), 0
    for at in range(data.index(b"edge props") + 10, len(data)):
        try:
            assert read(data[:at] + b"\x7f" + data[at + 1 :]).num_vertices() == 4
        except InputError:
            refused += 1
    assert refused > 80


class Marker:
    """Unpickling one leaves a file behind."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


@pytest.mark.parametrize("kind", ["gt", "graphml", "gml", "dot"])
def test_nothing_is_unpickled_and_graph_tool_is_left_as_it_was(read, graph, kind):
    marker = Marker(read.folder / "unpickled")
    graph.vp["thing"] = graph.new_vp("object", vals=[marker] * 4)
    graph.ep["thing"] = graph.new_ep("object", vals=[marker] * 3)
    graph.gp["thing"] = graph.new_gp("object", marker)
    data = saved(graph, kind)
    assert read.links(read(data)) == "a-b|b-c|c-d"
    assert not marker.path.exists()
    if kind in ("gt", "graphml"):
        assert "'thing'" in read.notes
        graph_tool.load_graph(io.BytesIO(data), fmt=kind)
        assert marker.path.exists()


CAPPED = """
import resource, sys
from cvmnet import CvmnetWarning, InputError
from cvmnet.io import read_network
resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
for path in sys.argv[1:]:
    try:
        read_network(path)
    except InputError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_huge_claims_are_refused_under_a_memory_cap(read):
    claims = [
        claim
        for nodes in (10**12, 10**9)
        for claim in (
            f"*Vertices {nodes}\n*Edges\n1 2\n",
            f"%%MatrixMarket matrix coordinate pattern general\n{nodes} {nodes} 1\n1 2\n",
            f"% sym unweighted\n% 1 {nodes} {nodes}\n1 2\n",
            "⛾ gt".encode() + struct.pack("<BBQBQ", 1, 0, 0, 0, nodes),
        )
    ]
    claims.append(gzip.compress(b"1 2\n" * 2**20) * 100)
    paths = [read.save(f"claim{number}", claim) for number, claim in enumerate(claims)]
    done = subprocess.run([sys.executable, "-c", CAPPED, *paths], capture_output=True, text=True)
    messages = done.stdout.splitlines()
    assert len(messages) == len(claims), done.stderr
    assert all("beyond the limits" in message for message in messages[:4])
    assert all("memory" in message for message in messages[4:])


def test_a_zip_archive_that_has_lost_a_byte_is_reported_as_damaged(read):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("edges.txt", "1 2\n2 3\n")
    data = file.getvalue()
    assert "damaged" in read.error(data[:10] + data[11:], "net.zip")
