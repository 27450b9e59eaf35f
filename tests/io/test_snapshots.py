import csv
import json
import math
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from cvmnet import CvmnetError, InputError
from cvmnet._common.graph_tool import Graph, GraphView, graph_tool
from cvmnet.io import read_network, snapshot_parameters, write_snapshot

FORMATS = ["gt", "graphml", "gexf", "json", "gml", "dot", "csv", "edges"]
LABELS = ["=1+1", 'Å "b" <&amp;>', "007", " NA", "a,\nb\\", "'#$x$"]
PARAMETERS = {"alpha": 1e-5, "seed": 2**47 + 1, "target": "any", "shares": [0.5, 0.5], "end": None}


def sample():
    graph = Graph(directed=False)
    graph.add_vertex(6)
    graph.add_edge_list([(4, 1), (1, 2), (2, 4)])
    for name, value_type, values in [
        ("label", "string", LABELS),
        ("opinion", "int32_t", [2, 0, 2, 2, 0, 0]),
        ("id", "int64_t", [2**60 + 1, 1, 2, 3, 4, -5]),
        ("=my size", "double", [0.1, 1e-300, math.inf, -1, 1e22, 0]),
        ("flag", "bool", [1, 0, 0, 1, 1, 0]),
        ("pos", "vector<double>", [[0.1, 2]] * 5 + [[]]),
    ]:
        graph.vp[name] = graph.new_vp(value_type, vals=values)
    graph.gp["opinion_names"] = graph.new_gp("vector<string>", ["left", "middle", "@right"])
    return graph


def contents(graph):
    properties = {
        name: (held.value_type(), [list(v) if "vector" in held.value_type() else v for v in held])
        for name, held in graph.vp.items()
    }
    names = list(graph.gp["opinion_names"]) if "opinion_names" in graph.gp else None
    edges = sorted(map(sorted, graph.get_edges().tolist()))
    return graph.num_vertices(), edges, properties, names, set(graph.gp) - {"cvmnet"}


@pytest.mark.filterwarnings("error::cvmnet.CvmnetWarning")
@pytest.mark.parametrize(
    "suffix", [*FORMATS, "tsv", "gt.gz", "GT.XZ", "gml.bz2", "csv.gz", "gt.zst"]
)
def test_round_trip(tmp_path, suffix):
    if suffix.endswith("zst"):
        pytest.importorskip("zstandard")
    graph = sample()
    for path in (tmp_path / f"first.{suffix}", tmp_path / f"second.{suffix}"):
        write_snapshot(graph, path, parameters=PARAMETERS)
        assert contents(graph) == contents(sample())
        graph = read_network(path)
        assert contents(graph) == contents(sample())
        assert snapshot_parameters(graph) == PARAMETERS


@pytest.mark.parametrize("suffix", FORMATS)
def test_stored_samples_of_format_1_still_open(suffix):
    graph = read_network(Path(__file__).with_name("format_1") / f"sample.{suffix}")
    assert contents(graph) == contents(sample())
    assert snapshot_parameters(graph) == PARAMETERS


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("edges", [[], [(0, 1), (1, 2), (2, 3)]])
def test_a_bare_graph_gains_nothing(tmp_path, suffix, edges):
    graph = Graph(directed=False)
    graph.add_vertex(5)
    graph.add_edge_list(edges)
    write_snapshot(graph, tmp_path / f"a.{suffix}")
    assert contents(read_network(tmp_path / f"a.{suffix}")) == contents(graph)
    assert snapshot_parameters(graph) == {}


@pytest.mark.parametrize("suffix", FORMATS)
@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=25)
@given(st.lists(st.text() | st.text("\\\"'&#;=\r\n\t ,N1"), min_size=1, max_size=4))
@example(["", "", "\\N", "\ufeff\x1a"])
@example(["*Vertices 3", "graph [", "%%MatrixMarket", "\n*Vertices 3"])
def test_any_label_comes_back_unchanged(tmp_path, suffix, labels):
    graph = Graph(directed=False)
    graph.add_vertex(len(labels))
    graph.vp["label"] = graph.new_vp("string", vals=labels)
    write_snapshot(graph, tmp_path / f"a.{suffix}", overwrite=True)
    assert contents(read_network(tmp_path / f"a.{suffix}")) == contents(graph)


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_view_is_saved_as_it_shows(tmp_path, suffix):
    graph = sample()
    write_snapshot(GraphView(graph, vfilt=graph.vp["opinion"].a == 0), tmp_path / f"a.{suffix}")
    found = read_network(tmp_path / f"a.{suffix}")
    assert list(found.vp["label"]) == [LABELS[1], LABELS[4], LABELS[5]]
    assert found.get_edges().tolist() == [[0, 1]]


@pytest.mark.parametrize("suffix", ["gt", "gt.gz", "gt.xz", "gt.bz2", "graphml", "gml", "dot"])
def test_plain_graph_tool_opens_it(tmp_path, suffix):
    write_snapshot(sample(), path := tmp_path / f"a.{suffix}", parameters=PARAMETERS)
    graph = graph_tool.load_graph(str(path))
    assert (graph.num_vertices(), graph.num_edges(), graph.is_directed()) == (6, 3, False)
    assert list(map(int, graph.vp["opinion"])) == [2, 0, 2, 2, 0, 0]
    if suffix not in ("dot", "gml"):  # whose character references graph-tool leaves as they are
        assert (list(graph.vp["label"]), graph.vp["opinion_name"][1]) == (LABELS, "left")
        assert json.loads(graph.gp["cvmnet"])["format"] == 1
    if suffix != "dot":
        assert graph.gp["alpha"] == pytest.approx(1e-5)


@pytest.mark.parametrize(("suffix", "load"), [("graphml", nx.read_graphml), ("gml", nx.read_gml)])
def test_networkx_opens_it(tmp_path, suffix, load):
    write_snapshot(graph := sample(), path := tmp_path / f"a.{suffix}", parameters=PARAMETERS)
    found = load(path)
    assert [values.get("label", node) for node, values in found.nodes(data=True)] == LABELS
    assert [opinion for _, opinion in found.nodes(data="opinion")] == [2, 0, 2, 2, 0, 0]
    assert (found.graph["alpha"], found.graph["seed"], len(found.edges)) == (1e-5, 2**47 + 1, 3)
    graph.vp["label"][0] = graph.vp["label"][1]
    write_snapshot(graph, path, overwrite=True)
    assert len(load(path)) == 6


@pytest.mark.parametrize("suffix", ["gexf", "json"])
def test_networkx_opens_gexf_and_json(tmp_path, suffix):
    write_snapshot(sample(), path := tmp_path / f"a.{suffix}", parameters=PARAMETERS)
    if suffix == "gexf":
        found = nx.read_gexf(path)
    else:
        data = json.loads(path.read_text())
        found = nx.node_link_graph(data | {"links": data["edges"]})  # its name before version 3.6
    assert [label for _, label in found.nodes(data="label")] == LABELS
    assert [opinion for _, opinion in found.nodes(data="opinion")] == [2, 0, 2, 2, 0, 0]
    assert len(found.edges) == 3


def test_edge_lists_open_elsewhere_and_hold_no_formula(tmp_path):
    write_snapshot(sample(), tmp_path / "a.csv")
    write_snapshot(sample(), tmp_path / "a.edges")
    assert len(nx.read_edgelist(tmp_path / "a.edges").edges) == 3
    assert len(nx.from_pandas_edgelist(pd.read_csv(tmp_path / "a.csv")).edges) == 3
    assert list(pd.read_csv(tmp_path / "a.nodes.csv")["opinion"]) == [2, 0, 2, 2, 0, 0]
    with (tmp_path / "a.nodes.csv").open(newline="") as file:
        assert not [cell for row in csv.reader(file) for cell in row if cell[:1] in ("=", "@")]


def test_the_table_of_a_snapshot_may_be_named_or_replaced(read):
    write_snapshot(sample(), edges := read.folder / "a.csv")
    table = read.folder / "a.nodes.csv"
    assert contents(read_network(edges, node_table=table)) == contents(sample())
    other = read.save("t.csv", "id,opinion\n" + "".join(f"{i},{i % 2}\n" for i in range(6)))
    graph = read_network(edges, node_table=other)
    assert graph.vp["opinion"].a.tolist() == [0, 1] * 3
    assert "opinion_names" not in graph.gp
    assert contents(read_network(edges, node_table=table.rename(other))) == contents(sample())


def test_an_edited_table_is_read_or_reported(read):
    write_snapshot(sample(), edges := read.folder / "a.csv")
    table = read.folder / "a.nodes.csv"
    rows = pd.read_csv(table, dtype=str, keep_default_na=False)
    rows.iloc[:, ::-1].assign(group="x").to_csv(table, index=False)
    graph = read_network(edges)
    assert list(graph.vp["group"]) == ["x"] * 6
    del graph.vp["group"]
    assert contents(graph) == contents(sample())

    table.write_text(table.read_text() + "," * (rows.shape[1] - 1) + "Total\n")
    with pytest.raises(InputError, match="unlike 'Total'"):
        read_network(edges)
    rows.rename(columns=str.upper).to_csv(table, index=False)
    assert "opinion" not in read.call(read_network, edges).vp
    assert "a.nodes.csv was not read; give it as --node-table" in read.notes


def test_gt_keeps_edge_properties_and_skips_objects(read):
    graph = sample()
    graph.ep["weight"] = graph.new_ep("double", val=2.5)
    graph.vp["thing"] = graph.new_vp("object")
    read.call(write_snapshot, graph, path := read.folder / "a.gt", parameters={"n": np.int64(3)})
    assert "'thing'" in read.notes
    plain = graph_tool.load_graph(str(path))
    assert ("thing" in plain.vp, list(plain.ep["weight"]), plain.gp["n"]) == (False, [2.5] * 3, 3)
    assert ("thing" in graph.vp, list(graph.gp)) == (True, ["opinion_names"])
    read.call(write_snapshot, graph, read.folder / "a.graphml")
    assert "left out 'weight'" in read.notes


def test_a_newer_format_is_refused(read):
    write_snapshot(sample(), path := read.folder / "a.graphml")
    assert "upgrade" in read.error(path.read_text().replace('"format": 1', '"format": 2'))
    assert "damaged" in read.error(path.read_text().replace('"format": 1', '"format" 1'))


def test_nothing_is_overwritten_or_half_written(read):
    table = read.save("a.nodes.csv", "mine")
    with pytest.raises(InputError, match="exists already"):
        write_snapshot(sample(), read.folder / "a.csv")
    with pytest.raises(InputError, match=r"end it with \.gt"):
        write_snapshot(sample(), read.folder / "a.png")
    with pytest.raises(InputError, match="parameters must be"):
        write_snapshot(sample(), read.folder / "a.gt", parameters={"graph": object()})
    with pytest.raises(CvmnetError, match="cannot write"):
        write_snapshot(sample(), table / "a.gt")
    assert [(path, path.read_text()) for path in read.folder.iterdir()] == [(table, "mine")]
