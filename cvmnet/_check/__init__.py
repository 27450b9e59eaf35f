"""An install proves itself: each part does a small job whose answer is known."""

import platform
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal, NamedTuple

import cvmnet
from cvmnet._common.errors import CvmnetError, CvmnetWarning

_PACKAGES = "numpy", "scipy", "pandas", "matplotlib", "openpyxl", "zstandard", "distributed"
_ANOTHER_GRAPH_TOOL = (
    "install the full graph-tool package again, or another release of it, and then cvmnet"
)
_AGAIN = "install cvmnet and its dependencies again, in a fresh environment"


class Finding(NamedTuple):
    """A part that is `absent` is optional, and was not installed."""

    part: str
    status: Literal["ok", "failed", "absent"]
    problem: str | None
    mend: str | None
    seconds: float


class Absent(Exception):
    pass


def expect(found: Any, known: Any) -> None:
    import numpy as np

    if np.shape(found) != np.shape(known) or not (
        np.allclose(found, known)
        if np.asarray(known).dtype.kind == "f"
        else np.array_equal(found, known)
    ):
        raise CvmnetError(f"it gave {str(found)[:80]} in place of {str(known)[:80]}")


def setup() -> dict[str, Any]:
    """The versions, the engines and the instruction set. What is missing is None."""
    versions: dict[str, str | None] = {"cvmnet": cvmnet.__version__}
    versions |= {"python": platform.python_version(), "graph-tool": None}
    for package in _PACKAGES:
        versions[package] = None
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    engines, instruction_set = [], None
    with suppress(Exception):  # the parts below report it
        from cvmnet._common.graph_tool import graph_tool

        versions["graph-tool"] = graph_tool.__version__
        from cvmnet.simulation import _cpp_modules

        instruction_set = _cpp_modules.instruction_set()
        engines = ["packed"] + ["graph-tool"] * (not _cpp_modules.in_place_failure())
    return {"versions": versions, "engines": engines, "instruction_set": instruction_set}


def findings(starting: Callable[[str], object] = str) -> Iterator[Finding]:
    """`starting` hears of each part first, so that a crash can be placed."""
    loaded = _tried("import graph-tool", _load, _ANOTHER_GRAPH_TOOL)
    yield loaded
    if loaded.status != "ok":
        return
    from cvmnet._check import jobs, routines

    with TemporaryDirectory(prefix="cvmnet-") as scratch:
        parts: list[tuple[str, Callable[[], object], str]] = [
            (f"graph-tool: {name}", partial(routines.test, name), _ANOTHER_GRAPH_TOOL)
            for name in routines.KNOWN
        ]
        parts += [(name, job, _AGAIN) for name, job in jobs.of_cvmnet(Path(scratch)).items()]
        for name, job, mend in parts:
            starting(name)
            yield _tried(name, job, mend)


def _load() -> None:
    from cvmnet._common.graph_tool import Graph

    expect(Graph().num_vertices(), 0)


def _tried(part: str, job: Callable[[], object], mend: str) -> Finding:
    start = time.monotonic()
    status: Any = "ok"
    problem = None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", CvmnetWarning)
            job()
    except Absent as reason:
        status, problem = "absent", str(reason)
    except Exception as error:
        ours = isinstance(error, CvmnetError)
        status, problem = "failed", str(error) if ours else f"{type(error).__name__}: {error}"
        problem = " ".join(problem.split())[:400]
    seconds = round(time.monotonic() - start, 3)
    return Finding(part, status, problem, mend if status == "failed" else None, seconds)
