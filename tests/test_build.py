"""The build finds graph-tool's C++ headers where release 2 keeps them, and where release 3 does."""

import runpy
import shutil
import subprocess
import sysconfig
import venv
from pathlib import Path

import pybind11
import pytest

from cvmnet._common.graph_tool import graph_tool
from cvmnet.simulation._cpp_modules import in_place_was_built

ROOT = Path(__file__).parents[1]
INSTALLED_HEADERS = Path(graph_tool.__file__).with_name("include")
SAME_PLACE_IN_ALL_RELEASES = ("config.h", "boost-workaround", "pcg-cpp")

pytestmark = pytest.mark.skipif(
    not (in_place_was_built() and shutil.which("cmake")),
    reason="this machine cannot build the in-place engine",
)


def copy_headers(target, subfolder):
    """Copy the installed headers, with graph.hh and its siblings in `subfolder`."""
    siblings = next(INSTALLED_HEADERS.rglob("graph.hh")).parent
    shutil.copytree(
        siblings, target / subfolder, ignore=shutil.ignore_patterns(*SAME_PLACE_IN_ALL_RELEASES)
    )
    for name in SAME_PLACE_IN_ALL_RELEASES:
        source = INSTALLED_HEADERS / name
        if source.is_dir():
            shutil.copytree(source, target / name)
        elif source.exists():
            shutil.copy(source, target / name)


def configure(folder, version, subfolder):
    """Run CMake with a Python whose graph-tool is only a version and headers.

    CMake compiles graph_tool_store.hh against the headers that it finds.
    """
    venv.create(folder / "python", symlinks=True)
    packages = sysconfig.get_path("purelib", "venv", vars={"base": folder / "python"})
    package = Path(packages, "graph_tool")
    package.mkdir()
    (package / "__init__.py").write_text(f"__version__ = {version!r}\n")
    copy_headers(package / "include", subfolder)
    command = [
        "cmake",
        f"-S{ROOT}",
        f"-B{folder / 'build'}",
        f"-DPython_EXECUTABLE={folder / 'python/bin/python'}",
        f"-Dpybind11_DIR={pybind11.get_cmake_dir()}",
    ]
    process = subprocess.run(command, capture_output=True, text=True)
    assert process.returncode == 0, process.stderr
    return runpy.run_path(folder / "build/_build_info.py")


@pytest.mark.parametrize(("version", "subfolder"), [("2.98", "."), ("3.6", "src/graph")])
def test_the_headers_are_found_and_compile(tmp_path, version, subfolder):
    build_info = configure(tmp_path, version, subfolder)
    assert build_info["IN_PLACE_FAILURE"] == ""
    assert build_info["GRAPH_TOOL_VERSION"] == version


def test_without_headers_the_build_goes_on_and_keeps_the_reason(tmp_path):
    build_info = configure(tmp_path, "4.0", "somewhere/else")
    assert build_info["IN_PLACE_FAILURE"] == "this graph-tool has no C++ headers"
