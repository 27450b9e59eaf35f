import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

NUMBERS, NUMBERED = "1-2|1-3|2-3|3-4", [(1, 2), (1, 3), (2, 3), (3, 4)]
NAMES, NAMED = "Al-Bo|Al-Cy|Bo-Cy|Cy-Di", [("Al", "Bo"), ("Al", "Cy"), ("Bo", "Cy"), ("Cy", "Di")]

# What stands above the data, and a row, with its ends as {0} and {1} and its number as {2}.
LAYOUTS = [
    ("", "{0} {1}"),
    ("", "  {0} \t {1}  "),
    ("", "{0}\t{1}\t"),
    ("", "{0}, {1}"),
    ("", "{0} ,{1},"),
    ("", "{0}|{1}"),
    ("", "{0} {1};"),
    ("", '"{0}","{1}"'),
    ("", '"{0}" "{1}" 0.5'),
    ("", "{0};{1};0,5"),
    ("", "{0} {1} 0,5"),
    ("", "{0} {1}\t0.5"),
    ("", "{0} {1} {{}}"),
    ("", "{0} {1} {{'kind': \"it's; a, b\", 'w': {2}}}"),
    ("", "{0} {1} # a remark"),
    ("", "{0},{1} # a remark"),
    ("", "{0},{1},#ff0000\n"),
    ("", "{0},{1}\n,\n# more"),
    ("# made by hand, in 2024\n%\n// so there\n", "{0},{1}"),
    ("#FromNodeId\tToNodeId\n", "{0}\t{1}"),
    ("#source,target\n", "{0},{1}"),
    ("#a longer remark\n", "{0} {1}"),
    ("# weight, source, target\n", "9,{0},{1}"),
    ("SOURCE,TARGET\n", "{0},{1}"),
    ("sep=;\nFrom;To\n", "{0};{1}"),
    ("Friends of mine\n\nsender,recipient\n", "{0},{1}"),
    ("Exported,today\nsource,target\n", "{0},{1}"),
    ("My list of friends\n", "{0} {1}"),
    ("Friends;;\n;;\nfrom;to;w\n", "{0};{1};1"),
    ("From Node To Node\n", "{0} {1}"),
    ("Node 1 Node 2\n", "{0} {1}"),
    ("Person A,Person B\n", "{0},{1}"),
    ("protein1 protein2 score\n", "{0} {1} 900"),
    ("who,whom,strength\n", "{0},{1},0.5"),
    ("year,who,whom\n", "1999,{0},{1}"),
    ("Id,Target,Label,Source\n", "{2},{1},,{0}"),
    ("year_from,year_to,source,target\n", "1990,1999,{0},{1}"),
    ("source_id,source_name,target_id,target_name\n", "{0},x,{1},y"),
    (",source,target\n", "{2},{0},{1}"),
    (",0,1\n", "{2},{0},{1}"),
    ("\twho\twhom\n", "{2}\t{0}\t{1}"),
    ("Unnamed: 0,who,whom,weight\n", "{2},{0},{1},2"),
    ('"","from","to"\n', '"{2}","{0}","{1}"'),
    ('"from" "to"\n', '"{2}" "{0}" "{1}"'),
    ("source,target,text\n", '{0},{1},"two\nlines, ""quoted"""'),
    ("source\ttarget\ttext\n", '{0}\t{1}\t"a stray quote'),
    ("", "source,target\n{0},{1}"),
]


@pytest.mark.parametrize(("above", "row"), LAYOUTS)
@pytest.mark.parametrize(("edges", "expected"), [(NUMBERED, NUMBERS), (NAMED, NAMES)])
def test_the_layout_changes_nothing(read, above, row, edges, expected):
    text = above + "".join(row.format(*edge, i) + "\n" for i, edge in enumerate(edges))
    assert read.links(read(text)) == expected


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends_change_nothing(read, encoding, line_end):
    text = line_end.join(["source,target", "Åsa,Gül", "Gül,Bo"])
    assert read.links(read(text.encode(encoding))) == "Bo-Gül|Gül-Åsa"
    assert ("line" in read.notes and "--encoding" in read.notes) == (encoding == "cp1252")


def test_encoding_flag(read):
    data = "Łukasz,Bo\nBo,Cy\n".encode("cp1250")
    assert read.links(read(data, encoding="cp1250")) == "Bo-Cy|Bo-Łukasz"
    assert "line 1 is not utf-8" in read.error(data, encoding="utf-8")
    assert "no encoding" in read.error(data, encoding="klingon")


def test_a_file_joined_from_two_encodings_has_each_name_once(read):
    assert read("Åsa,Bo\n".encode() + "Åsa,Cy\n".encode("cp1252")).num_vertices() == 3


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("5 1000000000000\n5 9\n", "1000000000000-5|5-9"),
        ("7 8\n007 8\n", "007-8|7-8"),
        ("7 8\n+7 8\n-0 0\n", "+7-8|-0-0|7-8"),
        ("007 8\n8 9\n", "007-8|8-9"),
        ('source,target\n"Neil, P",b\nNA,b\nb,c', "NA-b|Neil, P-b|b-c"),
        ("a,NA\nNA,null\nnull,nan\nnan,None", "NA-a|NA-null|None-nan|nan-null"),
        ("9007199254740993 9007199254740992", "9007199254740992-9007199254740993"),
        (f"{2**64 + 1} {2**64}\n1 {2**63}", f"1-{2**63}|{2**64}-{2**64 + 1}"),
        ("1.1 1.10\n1.10 2.0\n", "1.1-1.10|1.10-2.0"),
        ("1,2.0\n2,3.0\n", "1-2|2-3"),
        ("1e3 1000\n1000 2f1\n", "1000-1e3|1000-2f1"),
        ("a A\nA b\n", "A-a|A-b"),
        ("é a\na b\nb e\u0301\n", "a-b|a-é|b-é"),
        ("0E+00 1.2E+01\n12 3\n", "0-12|12-3"),
        ("#a\t#b\n#b\tc\n# a remark\n", "#a-#b|#b-c"),
        ("source,target\n#a,b\nb,#c\n", "#a-b|#c-b"),
        ("1 2\n#2 3\n%3 4\n2 4\n", "1-2|2-4"),
        ('"Lee, A","Bo ""B"""\n"Lee, A",5\'11"\n', '5\'11"-Lee, A|Bo "B"-Lee, A'),
        ("Lee, A;Wu, B\nWu, B;Ng, C\n", "Lee, A-Wu, B|Ng, C-Wu, B"),
        ("Al Lee\tBo Wu\nBo Wu\tCy Ng\n", "Al Lee-Bo Wu|Bo Wu-Cy Ng"),
        ("source,target\nsource,a\na,target\n", "a-source|a-target"),
        ("0,1\nAl,Bo\nBo,Cy\n", "Al-Bo|Bo-Cy"),
        ("0,1\n1,2\n2,3\n", "0-1|1-2|2-3"),
        ("u,v\n1,2\n", "1-2"),
        ("a b\n", "a-b"),
        ("# a b\na b\nb c\n", "a-b|b-c"),
        ("n1,n2\nn2,n3\n", "n1-n2|n2-n3"),
        ("a b 0.5\nc d 0.7\n", "a-b|c-d"),
        ("1 2 1\n2 3 1\n1 3 1\n", "1-2|1-3|2-3"),
        ("1 2\n2 3 0.5\n", "1-2|2-3"),
        ("1 2\n2 2\n3 3\n", "1-2|3"),
        ("% sym unweighted\n% 2 4 4\n1 2\n2 4\n", "1-2|2-4|3"),
        ("% bip unweighted\n1 1\n2 1\n", "column 1-row 1|column 1-row 2"),
        ("% bip unweighted\n% 1 1 2\n1 1\n", "column 1-row 1|column 2"),
    ],
)
def test_ids_are_labels(read, text, expected):
    assert read.links(read(text)) == expected


@pytest.mark.parametrize(
    ("text", "line", "flag", "options", "expected"),
    [
        ("who,whom\na,b\nb,c\n", 1, "--header", {"header": True}, "a-b|b-c"),
        ("\na,b\nc,d\nd,e\n", 2, "--no-header", {"header": False}, "a-b|c-d|d-e"),
        ("4 4\n1 2\n1 3\n2 3\n3 4\n", 1, "--header", {"header": True}, NUMBERS),
        ("a,b\nb,c\n#c,d\n", 3, "--comments '#'", {"comments": "#"}, "a-b|b-c"),
        ("a,b\nb,c\n#c,d\n", 3, "--comments none", {"comments": "none"}, "#c-d|a-b|b-c"),
        ("1 2 3\n2 3\n3 4\n", 1, "adjlist", {"file_format": "adjlist"}, NUMBERS),
        ("1 2\n2 3\n4\n", 3, "adjlist", {"file_format": "adjlist"}, "1-2|2-3|4"),
        ("1 2 3\n2 3\n3 4 1\n", 1, "--edge-columns", {"edge_columns": "1,2"}, "1-2|2-3|3-4"),
        (
            "0,1,2\n1,1,3\n2,2,3\n3,3,4\n",
            1,
            "--edge-columns 2,3",
            {"edge_columns": (2, 3)},
            NUMBERS,
        ),
        ("20 1 2\n20 3 1\n40 2 3\n60 3 4\n", 1, "columns 2,3", {"edge_columns": "2,3"}, NUMBERS),
        (
            "Al likes Bo\nCy likes Al\nBo likes Cy\nCy hates Di\n",
            1,
            "1,3",
            {"edge_columns": "1,3"},
            NAMES,
        ),
        ("1:2\n1:3\n2:3\n3:4\n", 1, "--separator", {"separator": ":"}, NUMBERS),
    ],
)
def test_doubt_names_the_line_and_the_flag_that_settles_it(
    read, text, line, flag, options, expected
):
    message = read.error(text)
    assert flag in message
    assert f"line {line}" in message
    assert read.links(read(text, **options)) == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no data"),
        ("# nothing\n\n", "no data"),
        ("source,target\n", "no nodes"),
        ("source,target\na,b\nb,\n", "line 3"),
        ("1,2\n" * 2000 + "3\n", "line 2001"),
        ('source,target\na,b\nb,"Chlo\n', "line 3 opens a quote"),
        ('source,target\na,"b\nb,c"\n', "line 2 opens a quote"),
        ("New York Boston\nBoston Salem\nSalem New York\n", "quote any id"),
        ("{0, 1}\n{0, 2}\n{2, 1}\n", "bracket"),
        ("1 2,yes\n2 3,yes\n3 4,yes\n", "--separator"),
        ("1,2\n#N/A,3\n", "line 2 has the spreadsheet error"),
        (",1\n1,2\n", "line 1"),
        ("# my network\n1 2 3\n2 3\n3 4\n", "adjlist"),
        ("0 2\n1 {}\n2 {}\n1 0\n2 0\n", "line 2 has NetworkX's edge data"),
        ("1: 2 3\n2: 1 3\n3: 1 2\n", "--file-format adjlist"),
        ("a -> b\nb -> c\n", "--edge-columns 1,3"),
        ("To;Weight\na;0,5\n", "both ends"),
        (",a,b,c,notes\na,0,1,0,x\nb,1,0,0,y\nc,0,0,0,z\n", "matrix"),
        (",a,b,c,notes\na,0,1.5,2,x\nb,1.5,0,3,y\nc,2,3,0,z\n", "as in a matrix"),
        ("id,opinion\n1,0\n2,1\n", "--node-table"),
        ("<!DOCTYPE html>\n<html>not found</html>", "web page"),
        ("c a remark\np edge 3 2\ne 1 2\ne 2 3\n", "DIMACS"),
        (bytes(range(256)), "not text"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_what_is_no_edge_list_is_refused(read, text, words):
    assert words in read.error(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1 2\n2 1\n1 2\n3 3\n", "dropped 1 self-loop, merged 2 repeated edges"),
        ("Cy Bo\nBo CY\n", "'Cy', 'CY'"),
        ("0,1\n0,2\n1,2\n", "--header"),
        ("source,target\na,b\nTotal,1\n", "line 3"),
        ("source,target\n# 1,b\nb,c\n", "line 2"),
        ("% asym unweighted\n1 2\n", "direction of 1 edge"),
        ("% sym unweighted\n% 5 2 2\n1 2\n", "announces 5 edges"),
        ("# Nodes: 9 Edges: 1\n1 2\n", "announces 9 nodes"),
        ("1,2\n2,3\n3,4\nTotal,3\n", "'Total' (from line 4)"),
        ("source,target,weight\na,b,1\na,c,0\n", "0 in column 'weight' are edges too"),
        ("1.23457E+17,5\n5,6\n", "rounded by a spreadsheet"),
        ("who,whom,strength\na,b,1\n", "took columns 'who' and 'whom'"),
        ("a,b\n# of things,b\nb,c\n", "--comments none"),
    ],
)
def test_what_may_surprise_gets_a_note(read, text, words):
    read(text)
    assert words in read.notes


def test_flags_are_checked(read):
    text = "junk\nmore junk here\nx,y,z\na,b,c\n"
    assert read.links(read(text, skip_lines=2, edge_columns="Z,x")) == "a-c"
    assert "'x', 'y', 'z'" in read.error(text, skip_lines=2, edge_columns="x,w")
    assert read.links(read("0,1\n0,1\n1,007\n", header=True)) == "0-1|007-1"
    assert "--separator takes" in read.error(text, separator="::")
    assert "--skip-lines" in read.error(text, skip_lines=-1)
    assert "--file-format" in read.error(text, file_format="xlsx")
    assert "for edge lists" in read.error("graph { a -- b }", header=True)


WRITERS = {
    "savetxt": lambda graph, file: np.savetxt(file, np.array(graph.edges)),
    "savetxt csv": lambda graph, file: np.savetxt(file, np.array(graph.edges), delimiter=","),
    "edgelist": nx.write_edgelist,
    "pandas": lambda graph, file: nx.to_pandas_edgelist(graph).to_csv(file),
    "pandas unnamed": lambda graph, file: pd.DataFrame(list(graph.edges)).to_csv(file),
    "pandas matrix": lambda graph, file: nx.to_pandas_adjacency(graph).to_csv(file),
    "pandas matrix unindexed": lambda g, file: nx.to_pandas_adjacency(g).to_csv(file, index=False),
    "savetxt matrix": lambda graph, file: np.savetxt(file, nx.to_numpy_array(graph)),
    "adjlist": nx.write_adjlist,
    "graphml": nx.write_graphml,
    "gml": nx.write_gml,
    "pajek": lambda graph, file: nx.write_pajek(nx.Graph(graph.edges), file),
}


@pytest.mark.filterwarnings("ignore:.*is not processed")
@pytest.mark.parametrize("writer", WRITERS)
def test_files_written_by_other_libraries(read, writer):
    graph, file = nx.karate_club_graph(), io.BytesIO()
    WRITERS[writer](graph, file)
    expected = "|".join(sorted("-".join(sorted(map(str, edge))) for edge in graph.edges))
    assert read.links(read(file.getvalue(), f"karate.{writer}")) == expected


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(st.tuples(*[st.text("01a,;\t \"'é.-", min_size=1, max_size=4)] * 2), min_size=1),
    st.sampled_from(",;\t"),
)
def test_any_table_from_pandas_comes_back(read, rows, separator):
    rows = [(f"<{a}>", f"<{b}>") for a, b in rows]
    text = pd.DataFrame(rows, columns=["source", "target"]).to_csv(sep=separator, index=False)
    graph = read(text)
    labels = list(graph.vp["label"])
    assert set(labels) == {node for row in rows for node in row}
    found = {frozenset((labels[a], labels[b])) for a, b in graph.get_edges()}
    assert found == {frozenset(row) for row in rows if row[0] != row[1]}


def test_the_order_of_rows_does_not_change_the_graph(read):
    first, second = read("10 2\n2 3\n3 10\n"), read('"3" "2"\n10 3\n2 10\n')
    assert list(first.vp["label"]) == list(second.vp["label"]) == ["2", "3", "10"]
    assert first.get_edges([first.edge_index]).tolist() == [[0, 1, 0], [0, 2, 1], [1, 2, 2]]
    assert second.get_edges().tolist() == first.get_edges().tolist()
