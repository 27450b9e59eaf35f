"""cvmnet's own parts, each at a small job."""

from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np

import cvmnet
from cvmnet._check import Absent, expect
from cvmnet._check.routines import barbell
from cvmnet._common.errors import CvmnetError
from cvmnet.io._formats import FORMATS
from cvmnet.simulation import _cpp_modules

_TABLES, _COMPRESSED = ["csv", "edges"], ["gt.gz", "gt.bz2", "gt.xz", "gt.zst"]


def of_cvmnet(scratch: Path) -> dict[str, Callable[[], object]]:
    written = [each.suffixes.split()[0][1:] for each in FORMATS.values() if each.write]
    snapshots = {
        f"snapshot: {suffix}": partial(_round_trip, scratch / f"snapshot.{suffix}")
        for suffix in ["gt", *written, *_TABLES, *_COMPRESSED]
    }
    return {
        "engine: packed": _packed,
        "engine: graph-tool": _in_place,
        **snapshots,
        "workbook": partial(_workbook, scratch / "ties.xlsx"),
        "master equations": _theory,
        "picture": partial(_picture, scratch / "picture.png"),
        "sweep on two workers": partial(_sweep, scratch / "sweep"),
    }


def _run(engine: str) -> tuple["cvmnet.Simulation", "cvmnet.Result"]:
    graph = cvmnet.erdos_renyi(300, 4, seed=1)
    simulation = cvmnet.Simulation(graph, cvmnet.Model(0.5, 0.5), seed=1, engine=engine)
    return simulation, simulation.run(10**7)


def _packed() -> None:
    """A seed's run changes between releases, but not what the rule keeps and where it ends."""
    simulation, result = _run("packed")
    edges, opinions = simulation.graph.get_edges(), simulation.graph.vp["opinion"].a
    distinct = {frozenset(edge) for edge in edges.tolist() if edge[0] != edge[1]}
    discordant = np.count_nonzero(opinions[edges[:, 0]] != opinions[edges[:, 1]])
    expect([len(edges), len(distinct), discordant], [600, 600, 0])
    expect(abs(result.votes / result.steps - 0.5) < 3 / result.steps**0.5, True)


def _in_place() -> None:
    if not _cpp_modules.in_place_was_built():
        raise Absent(f"{_cpp_modules.in_place_failure()}; the packed engine gives the same runs")
    (ours, result), (packed, known) = _run("graph-tool"), _run("packed")
    expect([result.steps, result.votes], [known.steps, known.votes])
    expect(*(sorted(np.sort(each.graph.get_edges()).tolist()) for each in (ours, packed)))


def _round_trip(path: Path) -> None:
    if path.suffix == ".zst" and not find_spec("zstandard"):
        raise Absent("the package zstandard is not installed")
    graph = barbell()
    graph.vp["label"] = graph.new_vp("string", vals=['Å "1", <&>', *"bcdefghijkl"])
    cvmnet.io.write_snapshot(graph, path, parameters={"alpha": 0.25})
    found = cvmnet.io.read_network(path)
    expect(sorted(found.get_edges().tolist()), sorted(graph.get_edges().tolist()))
    for name in graph.vp:
        expect(list(found.vp[name]), list(graph.vp[name]))
    expect(cvmnet.io.snapshot_parameters(found)["alpha"], 0.25)


def _workbook(path: Path) -> None:
    import openpyxl

    book = openpyxl.Workbook()
    for row in (("source", "target"), (1, 2), (2, 3)):
        book.active.append(row)
    book.save(path)
    expect(cvmnet.io.read_network(path).get_edges(), [[0, 1], [1, 2]])


def _theory() -> None:
    """At α = 1 nobody votes, and each discordant edge is resolved at rate 1."""
    solution = cvmnet.theory.solve(cvmnet.Model(1), time=1)
    expect(abs(solution.l01 - np.exp(-1) / 2) < 1e-3, True)


def _picture(path: Path) -> None:
    from PIL import Image

    cvmnet.plots.save(cvmnet.plots.network_panels([barbell()]), path)
    with Image.open(path) as picture:
        red, _, blue = np.asarray(picture.convert("RGB"), int).T
    expect([(blue - red > 100).any(), (red - blue > 100).any()], [True, True])  # both opinions


def _sweep(folder: Path) -> None:
    done = cvmnet.studies.sweep(folder, alpha=0.8, nodes=200, replicates=4, seed=1, jobs=2)
    if len(done.failed):
        raise CvmnetError(f"a run failed: {done.failed['error'][0]}")
    here = [
        cvmnet.Simulation(cvmnet.erdos_renyi(200, 4, seed=seed), cvmnet.Model(0.8), seed=seed).run()
        for seed in done.runs["seed"]
    ]
    expect([len(here), *done.runs["steps"]], [4, *(result.steps for result in here)])
