"""Formats that cvmnet does not read, and must not take for tables."""

import re
from typing import NoReturn

from cvmnet._common.errors import InputError
from cvmnet.io._source import Source

_ELSEWHERE = "save the network as GraphML or as an edge list"

_BINARY = {
    rb"\xd0\xcf\x11\xe0": ("an old Excel workbook, or one with a password", "save it as .xlsx"),
    rb"RD[XAB][23]\n|X\n\0\0\0[\2\3]": ("R's own data", "write it with write.csv or write_graph"),
    rb"\x80[\2-\5]": ("a Python pickle, which could run code", _ELSEWHERE),
    rb"MATLAB \d\.\d MAT": ("a MATLAB file", "save the matrix as Matrix Market or CSV"),
    rb"\x93NUMPY": ("a numpy array", "load it, and pass a sparse matrix to as_graph"),
    rb"PAR1\x15": ("a Parquet file", "save the table as CSV"),
}

# A title, what the text starts with, and suffixes that leave no doubt.
_TEXT = (
    ("Cytoscape's XGMML", r"(?s:\s*<.{0,2000}?cs\.rpi\.edu/XGMML)", ".xgmml"),
    ("a web page or other XML", r"\s*<(\?xml|!doctype|html)", ""),
    ("GUESS's GDF", r"\s*nodedef>", ".gdf"),
    ("NetDraw's VNA", r"\s*\*(node|tie) +(data|properties)", ".vna"),
    ("Network Workbench's NWB", r"(\s*#.*\n)*\s*\*nodes\b", ".nwb"),
    ("Tulip's TLP", r"(\s*;.*\n)*\s*\((tlp|nodes)\s+[\"\d]", ".tlp"),
    ("DIMACS", r"\s*(c\b.*\n+)*p +\w+ +\d+ +\d+ *\n", ""),
    ("graph6 or sparse6", r">>(di)?(graph|sparse)6<<", ".g6 .s6 .d6"),
    ("Harwell–Boeing", r".*\n[ \d]+\n[RPCI][SUHZR][AE] +\d+ +\d+ +\d+.*\n *\(", ".rb .rua .rsa"),
    ("GEDCOM", r"\s*0 HEAD\b", ".ged"),
    ("Weka's ARFF", r"(\s*%.*\n)*\s*@relation\b", ".arff"),
    ("YAML", r"\s*(%YAML|---\s*\n|!!python)", ".yaml .yml"),
    ("a Mermaid diagram", r"\s*(graph|flowchart) +(TB|TD|BT|RL|LR);?\s*\n(?!\s*\{)", ".mmd"),
    ("RDF", r"\s*@(prefix|base)\b", ".ttl .rdf .n3"),
    ("a Git LFS pointer", r"version https://git-lfs", ""),
)


def _refuse(title: str, mend: str = _ELSEWHERE) -> NoReturn:
    raise InputError(f"it looks like {title}, which cvmnet does not read; {mend}")


def refuse_binary(source: Source) -> None:
    for start, (title, mend) in _BINARY.items():
        if re.match(start, source.data):
            _refuse(title, mend)


def refuse_text(source: Source) -> None:
    start = re.sub(r"\n\s*\n", "\n", source.text[:50_000])
    for title, signature, suffixes in _TEXT:
        if source.suffix in suffixes.split() or re.match(signature, start, re.IGNORECASE):
            _refuse(title)
    if source.dialect.edge_columns is None:
        if source.suffix == ".sif":
            _refuse("Cytoscape's SIF", "if each line has three fields, give --edge-columns 1,3")
        if source.suffix == ".metis" or _is_metis(source.text):
            _refuse("METIS or Chaco")


def _is_metis(text: str) -> bool:
    """After the numbers of nodes and edges, line i lists the neighbours of node i."""
    top = re.match(r"(?:%.*\n)* *(\d{1,10}) +(\d{1,10})(?: +([01]{1,3})(?: +\d+)?)? *\n", text)
    if not top or not 2 < int(top[1]) <= text.count("\n", top.end()) + 1:
        return False
    nodes, edges, weights = int(top[1]), int(top[2]), int(top[3] or 0)
    if text.rstrip().count("\n", top.end()) >= nodes:
        return False
    rows = [line.split() for line in text[top.end() :].split("\n")[:nodes]]
    if weights:
        return sum(map(len, rows)) == 2 * edges * (1 + weights % 10) + nodes * (weights >= 10)
    pairs = {(str(node), other) for node, row in enumerate(rows, 1) for other in row}
    return len(pairs) == 2 * edges > 0 and all(pair[::-1] in pairs for pair in pairs)
