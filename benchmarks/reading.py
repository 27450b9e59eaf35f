"""Time and memory of `read_network` at two sizes, beside another reader of the same file.

python benchmarks/reading.py [--edges 1e6 1e7] [--formats gt snap ... | all]
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

import cvmnet
from cvmnet._common.graph_tool import graph_tool
from cvmnet.io import read_network, write_snapshot

# The file's suffix, the lines above its edges, and an edge. Those with None are snapshots.
FORMATS: dict[str, tuple[str, tuple[str, str] | None]] = {
    "gt": ("gt", None),
    "snap": ("txt", ("# FromNodeId\tToNodeId", "%d\t%d")),
    "text-ids": ("csv", ("source,target", "user%d,user%d")),
    "mtx": ("mtx", ("%%MatrixMarket matrix coordinate pattern general\n{n} {n} {m}", "%d %d")),
    "pajek": ("net", ("*Vertices {n}\n*Edges", "%d %d")),
    "graphml": ("graphml", None),
    "gml": ("gml", None),
    "dot": ("dot", None),
}


def write(kind: str, path: Path, edges: int) -> None:
    graph = cvmnet.erdos_renyi(edges // 2, 4, seed=1)
    if layout := FORMATS[kind][1]:
        above = layout[0].format(n=graph.num_vertices(), m=edges)
        rows = np.random.default_rng(1).permutation(graph.get_edges()) + 1
        with path.open("w") as file:
            print(above, file=file)
            for part in np.array_split(rows, 100):
                file.write(f"{layout[1]}\n" * len(part) % tuple(part.ravel().tolist()))
    else:
        graph.vp["opinion"] = graph.new_vp("int32_t", val=1)
        write_snapshot(graph, path)


def read_with_graph_tool(path: Path) -> Any:
    if path.suffix in (".txt", ".csv"):
        options = {"delimiter": "\t" if path.suffix == ".txt" else ","}
        return graph_tool.load_graph_from_csv(str(path), skip_first=True, csv_options=options)
    return graph_tool.load_graph(str(path))


def measure(reader: Callable[[Path], Any], path: Path, edges: int) -> tuple[float, float]:
    """Seconds of processor time, and the process's peak memory in GB."""
    warnings.simplefilter("ignore", cvmnet.CvmnetWarning)
    start = time.process_time()
    graph = reader(path)
    seconds = time.process_time() - start
    assert graph.num_edges() == edges
    unit = 1 if sys.platform == "darwin" else 1024
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9


def alone(function: Callable[..., Any], *arguments: Any) -> Any:
    """In a fresh process, whose peak memory is its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edges", nargs=2, type=float, default=[1e6, 1e7])
    parser.add_argument("--formats", nargs="+", choices=[*FORMATS, "all"], default=["gt", "snap"])
    arguments = parser.parse_args()
    small, large = map(int, arguments.edges)
    print(f"| File | {small:,} edges | {large:,} edges | Growth in time | Time ÷ graph-tool's |")
    print("|---|---|---|---|---|")
    for kind in FORMATS if "all" in arguments.formats else arguments.formats:
        found, against = [], "no reader"
        for edges in (small, large):
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, f"network.{FORMATS[kind][0]}")
                alone(write, kind, path, edges)
                found.append(alone(measure, read_network, path, edges))
                if edges == small and kind not in ("mtx", "pajek"):
                    theirs = alone(measure, read_with_graph_tool, path, edges)
                    against = f"{found[0][0] / theirs[0]:.2f}"
        cells = " | ".join(f"{seconds:.1f} s, {memory:.2f} GB" for seconds, memory in found)
        print(f"| {kind} | {cells} | {found[1][0] / found[0][0]:.1f}× | {against} |", flush=True)


if __name__ == "__main__":
    main()
