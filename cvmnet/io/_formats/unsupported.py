"""Recognising the formats that cvmnet does not read, so that they are not misread as tables."""

import re
from typing import NoReturn

from cvmnet._common.errors import InputError
from cvmnet.io._source import Source

_EXPORT_ADVICE = "save the network as GraphML or as an edge list"

# A pattern for the first bytes of each format, with its name and what the user can do.
_BINARY_FORMATS = {
    rb"\xd0\xcf\x11\xe0": ("an old Excel workbook, or one with a password", "save it as .xlsx"),
    rb"RD[XAB][23]\n|X\n\0\0\0[\2\3]": ("R's own data", "write it with write.csv or write_graph"),
    rb"\x80[\2-\5]": ("a Python pickle, which could run code", _EXPORT_ADVICE),
    rb"MATLAB \d\.\d MAT": ("a MATLAB file", "save the matrix as Matrix Market or CSV"),
    rb"\x93NUMPY": ("a numpy array", "load it, and pass a sparse matrix to as_graph"),
    rb"PAR1\x15": ("a Parquet file", "save the table as CSV"),
}

# The name of each format, a pattern for the start of its text, and suffixes that leave no doubt.
_TEXT_FORMATS = (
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

# The numbers of nodes and edges, and flags that say which weights follow.
_METIS_HEADER = re.compile(r"(?:%.*\n)* *(\d{1,10}) +(\d{1,10})(?: +([01]{1,3})(?: +\d+)?)? *\n")


def refuse_binary(source: Source) -> None:
    """Raise an error if the file is in a binary format that we know and do not read."""
    for signature, (name, advice) in _BINARY_FORMATS.items():
        if re.match(signature, source.data):
            _refuse(name, advice)


def refuse_text(source: Source) -> None:
    """Raise an error if the file is in a text format that we know and do not read."""
    preview = re.sub(r"\n\s*\n", "\n", source.preview)  # without blank lines
    for name, signature, suffixes in _TEXT_FORMATS:
        if source.suffix in suffixes.split() or re.match(signature, preview, re.IGNORECASE):
            _refuse(name)
    if source.options.edge_columns is None:  # with that option, these two can be read as tables
        if source.suffix == ".sif":
            _refuse("Cytoscape's SIF", "if each line has three fields, give --edge-columns 1,3")
        if source.suffix == ".metis" or _is_metis(source.text):
            _refuse("METIS or Chaco")


def _refuse(name: str, advice: str = _EXPORT_ADVICE) -> NoReturn:
    raise InputError(f"it looks like {name}, which cvmnet does not read; {advice}")


def _is_metis(text: str) -> bool:
    """Return whether a header is followed by a line with the neighbours of each node in turn."""
    header = _METIS_HEADER.match(text)
    if not header:
        return False
    node_count = int(header[1])
    edge_count = int(header[2])
    weight_flags = int(header[3] or 0)
    line_count = text.count("\n", header.end()) + 1
    if not 2 < node_count <= line_count:
        return False
    if text.rstrip().count("\n", header.end()) >= node_count:
        return False  # there are more filled lines than nodes

    rows = [line.split() for line in text[header.end() :].split("\n")[:node_count]]
    if weight_flags:
        has_edge_weights = weight_flags % 10 == 1
        has_node_weights = weight_flags >= 10
        expected_count = 4 * edge_count if has_edge_weights else 2 * edge_count
        if has_node_weights:
            expected_count += node_count
        return sum(map(len, rows)) == expected_count

    # Each edge is listed at both of its ends.
    pairs = {(str(node), neighbour) for node, row in enumerate(rows, 1) for neighbour in row}
    if edge_count == 0 or len(pairs) != 2 * edge_count:
        return False
    return all((target, source) in pairs for source, target in pairs)
