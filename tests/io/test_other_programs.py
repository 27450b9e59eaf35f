"""The formats of other programs, against their specifications."""

import io
import json
import zipfile

import openpyxl
import pytest

from cvmnet.io import _bytes

GEXF = (
    '<gexf xmlns="http://gexf.net/1.3" xmlns:viz="http://gexf.net/1.3/viz"><graph>{}</graph></gexf>'
)
GRAPHML = '<graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:x="urn:x">{}</graphml>'
VERTICES = '*Vertices 3\n1 "a"\n2 "b"\n3 "c"\n'
MARKET = "%%MatrixMarket matrix coordinate "

READINGS = {
    "partition first": (
        "*Partition p\n*Vertices 3\n1\n1\n2\n*Network n\n" + VERTICES + "*Edges\n1 2\n",
        "a-b|c",
    ),
    "relation prefixes": (VERTICES + "*Arcs\n1: 1 2\n2: 2 3 0.5\n", "a-b|b-c"),
    "partition of one mode": (
        "*Network n\n*Vertices 3 1\n*Edges\n1 2\n*Partition p\n*Vertices 2\n1\n2\n",
        "1-2|3",
    ),
    "subgraph used twice": ("graph { subgraph s { a b } c -- subgraph s {} }", "a-c|b-c"),
    "subgraph continued": (
        "graph { subgraph s { a } subgraph s { b } subgraph s {} -- c }",
        "a-c|b-c",
    ),
    "dot keywords quoted": ('graph { "node" -- "a -- b"; /* c -- d */ }', "a -- b-node"),
    "dot line continued": ('graph { "a\\\nb" -- ab; ab -- c:p:n }', "ab-c"),
    "gml on one line": ('Version 1 Creator "graph [" graph [ node [ id 1 ] ]', "1"),
    "gml nested id": (
        "graph [ node [ x [ id 9 ] id 1 ] node [ id 2 ] "
        "edge [ source 1 target 2 y [ source 9 ] ] ]",
        "1-2",
    ),
    "foreign element": (
        GRAPHML.format(
            '<graph><node id="a"><x:node id="b"/></node><x:edge source="a" target="z"/></graph>'
        ),
        "a",
    ),
    "element in a value": (
        GRAPHML.format('<graph><node id="a"><data key="k"><node id="b"/></data></node></graph>'),
        "a",
    ),
    "graphml prefixed": (
        '<g:graphml xmlns:g="urn:g"><g:graph><g:node id="a&amp;b"/></g:graph></g:graphml>',
        "a&b",
    ),
    "unsigned zero": (MARKET + "unsigned-integer symmetric\n3 3 2\n2 1 1\n3 1 0\n", "1-2|3"),
    "fortran zero": (MARKET + "real symmetric\n3 3 2\n2 1 1D0\n3 1 0D0\n", "1-2|3"),
    "gexf": (
        GEXF.format(
            '<nodes><node id="1" label="a"><viz:size value="2"/><nodes><node id="2"/></nodes>'
            '</node></nodes><edges><edge source="1" target="2"/></edges>'
        ),
        "2-a",
    ),
    "json links": (
        '{"nodes": [{"id": "a"}, {"id": 2}, {"id": "c"}], "links": [{"source": "a", "target": 2}]}',
        "2-a|c",
    ),
    "json by place": (
        '{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 0, "target": 1}]}',
        "a-b",
    ),
    "json of cytoscape": (
        '{"elements": {"nodes": [{"data": {"id": "a"}}, {"data": {"id": "b"}}], '
        '"edges": [{"data": {"source": "a", "target": "b"}}]}}',
        "a-b",
    ),
    "dl edges": ("DL n=4\nformat = edgelist1\ndata:\n1 2 1\n2 3 0\n", "1-2|3|4"),
    "dl labels": ('dl n = 3, format = el1\nlabels:\nAl,"Bo Li",Cy\ndata:\n1 2\n', "Al-Bo Li|Cy"),
    "dl node list": (
        "DL N=3 FORMAT=NODELIST1\nLABELS EMBEDDED\nDATA:\nAl Bo Cy\nbo cy\n",
        "Al-Bo|Al-Cy|Bo-Cy",
    ),
    "dl matrix": ("dl n=3\nlabels embedded\ndata:\n a b c\na 0 1 0\nb 1 0 0\nc 0 0 0\n", "a-b|c"),
    "dl half": ("dl n=3 format=lowerhalf diagonal=absent\ndata:\n1\n0 1\n", "1-2|2-3"),
    "dl two modes": ("dl nr=1, nc=2\nrow labels:\na\ncolumn labels:\nx y\ndata:\n0 1\n", "a-y|x"),
    "tgf": ("1 Al Li\n2 Bo\n3\n#\n1 2 knows\n", "Al Li-Bo|3"),
    "lgl": ("# a\nb 1.5\nc 0.5\n# d\n", "a-b|a-c|d"),
    "leda": (
        "#header\nLEDA.GRAPH\nstring\nint\n-2\n3\n|{a}|\n|{b}|\n|{}|\n1\n1 2 0 |{4}|\n",
        "a-b|3",
    ),
}

REFUSALS = [
    ("dl n=2 format=edgelist1\ndata:\n1 3\n", "from 1 to 2"),
    ("dl n=3\ndata:\n0 1\n", "9 numbers"),
    ("dl n=99999999999 format=edgelist1\ndata:\n1 2\n", "nodes"),
    ('{"nodes": [{"id": 1}], "links": [{"source": 1, "target": 2}]}', "does not declare"),
    ('{"directed": true}', "node-link"),
    ('{"links": ' + "[" * 100_000, "nested too deeply"),
    (GEXF.format("<nodes>" * 500 + "</nodes>" * 500), "nested too deeply"),
    ('<!DOCTYPE gexf [<!ENTITY a SYSTEM "other.txt">]>' + GEXF.format("&a;"), "entity"),
    ('<!DOCTYPE gexf SYSTEM "other.dtd">' + GEXF.format('<node id="&a;"/>'), "entity"),
    ("LEDA.GRAPH\nvoid\nvoid\n2\n|{}|\n", "cut short"),
    ("nodedef>name VARCHAR\na\nedgedef>node1,node2\na,a\n", "GDF"),
    ("*Node data\nID x\n1 2\n", "VNA"),
    ("3 2\n2\n1 3\n2\n", "METIS"),
    (b"\x80\x04\x95 pickled", "pickle"),
    (b"\xd0\xcf\x11\xe0", "save it as .xlsx"),
]


@pytest.mark.parametrize("kind", READINGS)
def test_formats_are_told_by_their_content(read, kind):
    content, expected = READINGS[kind]
    assert read.links(read(content)) == expected


@pytest.mark.parametrize(("content", "words"), REFUSALS, ids=range(len(REFUSALS)))
def test_broken_and_foreign_files_are_refused(read, content, words):
    assert words in read.error(content)


@pytest.mark.parametrize(
    "text",
    [
        f"*Network spring\n{VERTICES}*Edges\n1 2\n*Network fall\n{VERTICES}*Edges\n2 3\n",
        "dl n=3 nm=2\nlabels:\na b c\nmatrix labels:\nspring fall\ndata:\n"
        "0 1 0\n1 0 0\n0 0 0\n0 0 0\n0 0 1\n0 1 0\n",
    ],
)
def test_one_of_several_networks_is_chosen(read, text):
    assert "('spring', 'fall'); choose one by name or number, as in --layer 1" in read.error(text)
    assert read.links(read(text, layer=1)) == "a-b|c"
    assert read.links(read(text, layer="Fall")) == "b-c|a"
    assert "not one of" in read.error(text, layer="winter")


def test_relations_are_taken_together_or_chosen(read):
    text = VERTICES + '*Arcs :1 "likes"\n1 2\n*Arcs :2 "hates"\n2 3\n1: 1 3\n'
    assert read.links(read(text)) == "a-b|a-c|b-c"
    assert "--layer" in read.notes
    assert read.links(read(text, layer="likes")) == "a-b|a-c"
    assert read.links(read(text, layer=2)) == "b-c|a"
    assert "--layer is for" in read.error("a b\n", layer=1)


@pytest.mark.parametrize("name", ["camp.clu", "camp.vec"])
def test_a_partition_or_vector_is_a_node_table(read, name):
    table = read.save(name, "% sides\n*Vertices 3\n2\n1\n2\n")
    assert read.opinions(read(VERTICES, node_table=table)) == {"a": 1, "b": 0, "c": 1}
    assert read.links(read("1 2\n", node_table=table)) == "1-2|3"
    assert "3 values for 2 nodes" in read.error("*Vertices 2\n", node_table=table)
    assert "by number" in read.error("a b\n", node_table=table)
    assert "--node-table" in read.error(table.read_text(), name)


def test_pajek_vertices_have_the_attributes_that_networkx_writes(read):
    graph = read(
        '*Vertices 2\n1 a 0.0 0.0 ellipse opinion 1 town "St Ives"\n2 b 0 0 box opinion 0\n'
    )
    assert read.opinions(graph) == {"a": 1, "b": 0}
    assert list(graph.vp["town"]) == ["St Ives", ""]


def test_gexf_attributes_have_defaults_and_times_get_a_note(read):
    graph = read(
        GEXF.format(
            '<attributes class="node"><attribute id="0" title="opinion" type="integer">'
            '<default>1</default></attribute></attributes><nodes><node id="a" start="3"/>'
            '<node id="b"><attvalues><attvalue for="0" value="0"/></attvalues></node></nodes>'
        )
    )
    assert read.opinions(graph) == {"a": 1, "b": 0}
    assert "changes over time" in read.notes


def test_json_keeps_edge_values(read):
    data = {"nodes": [{"id": 1}, {"id": 2}], "edges": [{"source": 1, "target": 2, "weight": 0.5}]}
    graph = read(json.dumps(data))
    assert list(graph.ep["weight"]) == [0.5]


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


TIES = [["Who knows whom"], [], [None, "from", "to"], [None, 1, 2.0], [None, 2, 'a "b", c']]
PEOPLE = [["id", "side"], [1, "x"], [2, "y"], ['a "b", c', "y"], [4, "x"]]


def test_a_workbook_is_read_as_a_table(read):
    assert read.links(read(workbook(any=TIES, blank=[]))) == '1-2|2-a "b", c'
    assert read.links(read(workbook(m=[[None, "a", "b"], ["a", 0, 1], ["b", 1, None]]))) == "a-b"


def test_sheets_are_chosen(read):
    book, expected = workbook(first=PEOPLE, second=TIES), {"1": 0, "2": 1, 'a "b", c': 1, "4": 0}
    assert "('first', 'second'); choose one by name or number, as in --sheet 1" in read.error(book)
    assert read.opinions(read(book, sheet="second", node_sheet=1)) == expected
    table = read.save("people.xlsx", book)
    assert "--node-sheet 1" in read.error("1 2\n", node_table=table)
    assert read.opinions(read("1 2\n", node_table=table, sheet="first")) == expected
    assert read(workbook(Nodes=PEOPLE, Edges=TIES)).num_edges() == 2
    assert "not 'Nodes'" in read.notes
    assert "--sheet is for" in read.error("1 2\n", sheet=1)


def test_a_workbook_is_not_taken_on_trust(read, monkeypatch):
    assert "formulas without values" in read.error(workbook(s=[[1, "=A1+1"]]))
    file = io.BytesIO(workbook(s=TIES))
    with zipfile.ZipFile(file, "a") as archive:
        archive.writestr("xl/extra.xml", '<!DOCTYPE a [<!ENTITY b "c">]>')
    assert "entity" in read.error(file.getvalue())
    file = io.BytesIO(workbook(s=TIES))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", " " * 2_000_000)
    monkeypatch.setattr(_bytes, "memory_limit", lambda: 8_000_000)
    assert "the limit" in read.error(file.getvalue())


def test_runs_of_plain_graphml_edges_keep_their_context(read):
    run = '<edge source="a" target="b"/>\n<edge source="b" target="c"/>\n'
    stray = run.replace('"b"', '"z"')
    graph = read(
        GRAPHML.format(
            '<key id="w" for="edge" attr.type="int"><default>1</default></key><graph>'
            f'<node id="a"/><node id="b"/><node id="c"/><!--{stray}--><x:old>{stray}</x:old>{run}'
            '<edge source="a" target="c"><data key="w">5</data></edge></graph>'
        )
    )
    assert read.links(graph) == "a-b|a-c|b-c"
    assert list(graph.ep["w"]) == [1, 5, 1]
