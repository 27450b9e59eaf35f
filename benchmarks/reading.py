"""Time and memory of `read_network` at two sizes, beside graph-tool's reader of the same file.

python benchmarks/reading.py [--edges 1e6 1e7] [--formats gt snap ... | all]
"""

import argparse
import resource
import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
from _tables import print_header, print_row
from _timing import call_in_new_process, timed

import cvmnet
from cvmnet._common.graph_tool import Graph, graph_tool
from cvmnet.io import read_network, write_snapshot

WRITE_CHUNKS = 100  # A text file is written in parts, to save memory.


@dataclass(frozen=True)
class Format:
    """How to write a test file.

    Attributes:
        suffix: the end of the file's name.
        header: the lines above the edges, in which {nodes} and {edges} are filled in.
        edge_line: the pattern of an edge's line, or None if `write_snapshot` writes the file.
        graph_tool_reads_it: whether graph-tool has a reader to compare with.
    """

    suffix: str
    header: str = ""
    edge_line: str | None = None
    graph_tool_reads_it: bool = True


FORMATS = {
    "gt": Format("gt"),
    "snap": Format("txt", "# FromNodeId\tToNodeId", "%d\t%d"),
    "text-ids": Format("csv", "source,target", "user%d,user%d"),
    "mtx": Format(
        "mtx",
        "%%MatrixMarket matrix coordinate pattern general\n{nodes} {nodes} {edges}",
        "%d %d",
        graph_tool_reads_it=False,
    ),
    "pajek": Format("net", "*Vertices {nodes}\n*Edges", "%d %d", graph_tool_reads_it=False),
    "graphml": Format("graphml"),
    "gml": Format("gml"),
    "dot": Format("dot"),
}


class Cost(NamedTuple):
    """The processor time of reading a file, and the peak memory of the process that did it."""

    seconds: float
    gigabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.gigabytes:.2f} GB"


def write_network(file_format: Format, path: Path, edges: int) -> None:
    """Write an Erdős–Rényi network of mean degree 4."""
    graph = cvmnet.erdos_renyi(edges // 2, 4, seed=1)
    if file_format.edge_line is None:
        graph.vp["opinion"] = graph.new_vp("int32_t", val=1)
        write_snapshot(graph, path)
        return
    # The edges come in random order, and the nodes are numbered from 1.
    rows = np.random.default_rng(1).permutation(graph.get_edges()) + 1
    with path.open("w") as file:
        print(file_format.header.format(nodes=graph.num_vertices(), edges=edges), file=file)
        for chunk in np.array_split(rows, WRITE_CHUNKS):
            # To fill in one long pattern is much quicker than to format each line.
            pattern = f"{file_format.edge_line}\n" * len(chunk)
            file.write(pattern % tuple(chunk.ravel().tolist()))


def read_with_graph_tool(path: Path) -> Graph:
    if path.suffix in (".txt", ".csv"):
        options = {"delimiter": "\t" if path.suffix == ".txt" else ","}
        return graph_tool.load_graph_from_csv(str(path), skip_first=True, csv_options=options)
    return graph_tool.load_graph(str(path))


def measure_cost(reader: Callable[[Path], Graph], path: Path, edges: int) -> Cost:
    """Read the file. Call this in a new process, because the peak memory is that of the process."""
    warnings.simplefilter("ignore", cvmnet.CvmnetWarning)
    graph, seconds = timed(partial(reader, path))
    assert graph.num_edges() == edges
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    peak_bytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * bytes_per_unit
    return Cost(seconds, peak_bytes / 1e9)


def print_format(name: str, small_edges: int, large_edges: int) -> None:
    """Print the row of one format. The comparison with graph-tool is made at the smaller size."""
    file_format = FORMATS[name]
    ratio = "no reader"
    with TemporaryDirectory() as folder:
        path = Path(folder, f"network.{file_format.suffix}")
        call_in_new_process(write_network, file_format, path, small_edges)
        small = call_in_new_process(measure_cost, read_network, path, small_edges)
        if file_format.graph_tool_reads_it:
            theirs = call_in_new_process(measure_cost, read_with_graph_tool, path, small_edges)
            ratio = f"{small.seconds / theirs.seconds:.2f}"
    with TemporaryDirectory() as folder:
        path = Path(folder, f"network.{file_format.suffix}")
        call_in_new_process(write_network, file_format, path, large_edges)
        large = call_in_new_process(measure_cost, read_network, path, large_edges)
    print_row(name, str(small), str(large), f"{large.seconds / small.seconds:.1f}×", ratio)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edges", nargs=2, type=float, default=[1e6, 1e7])
    parser.add_argument("--formats", nargs="+", choices=[*FORMATS, "all"], default=["gt", "snap"])
    options = parser.parse_args()
    small_edges, large_edges = map(int, options.edges)
    names = list(FORMATS) if "all" in options.formats else options.formats

    print_header(
        "File",
        f"{small_edges:,} edges",
        f"{large_edges:,} edges",
        "Growth in time",
        "Time ÷ graph-tool's",
    )
    for name in names:
        print_format(name, small_edges, large_edges)


if __name__ == "__main__":
    main()
