"""The only module that imports graph-tool.

It explains a missing install, and hides where releases differ.
"""

import importlib
import inspect
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.machinery import PathFinder
from importlib.metadata import distributions
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from cvmnet._common.errors import MissingDependencyError


def _check_numpy() -> None:
    """Debian's graph-tool, if built for numpy 1, crashes the interpreter beside pip's numpy 2."""
    found = PathFinder.find_spec("graph_tool")
    if not (found and found.origin) or np.__version__.startswith("1."):
        return
    folder = Path(found.origin).parents[1]
    if folder.name != "dist-packages":
        return
    for own in distributions(name="numpy", path=[str(folder)]):
        if own.version.startswith("1."):
            raise MissingDependencyError(
                f"this graph-tool was built for numpy {own.version} and would crash with numpy "
                f"{np.__version__}. Run `pip install numpy=={own.version} pandas matplotlib scipy`"
            )


_check_numpy()
try:
    import graph_tool
    from graph_tool import Graph, GraphView
except ImportError as error:
    raise MissingDependencyError(
        f"cvmnet needs graph-tool, which pip cannot install ({error}). Run "
        "`conda install -c conda-forge graph-tool=2.98`, or on Debian and Ubuntu "
        "`apt install python3-graph-tool python3-matplotlib python3-pandas` and install cvmnet in "
        "a venv made with `/usr/bin/python3 -m venv --system-site-packages`"
    ) from None

__all__ = ["Graph", "GraphView", "graph_tool", "interface", "is_filtered", "minimize", "routine"]

# Routines move between releases. From 2.91 on, `inference` imports only after `draw`.
_SUBMODULES = (
    "structure",
    "clustering",
    "topology",
    "stats",
    "correlations",
    "centrality",
    "generation",
    "draw",
    "inference",
)


@cache
def routine(name: str) -> Any:
    """The graph-tool function of this name, from whichever submodule holds it in this release."""
    for submodule in _SUBMODULES:
        if found := getattr(_submodule(submodule), name, None):
            return found
    raise MissingDependencyError(
        f"graph-tool {graph_tool.__version__} has no {name}; install the full graph-tool package"
    )


@cache
def _submodule(name: str) -> ModuleType | None:
    with suppress(ImportError), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about GTK, which we never use
        try:
            return importlib.import_module(f"graph_tool.{name}")
        except ValueError:  # PyGObject is installed without GTK: hide it
            modules: dict[str, Any] = sys.modules
            gi, modules["gi"] = modules["gi"], None
            try:
                return importlib.import_module(f"graph_tool.{name}")
            finally:
                modules["gi"] = gi
    return None


def minimize(graph: Graph, state_class: Any, **sweep_arguments: Any) -> Any:
    """Search for the partition with the lowest entropy under `state_class`, and return its state.

    This is one multilevel Monte Carlo sweep of `minimize_blockmodel_dl`, in every release.
    """
    search = routine("minimize_blockmodel_dl")
    options: dict[str, Any] = {"state": state_class, "multilevel_mcmc_args": sweep_arguments}
    # graph-tool 3 adds more sweeps by default. Their stopping rule divides by the state's entropy,
    # which is 0 where the best modularity is 0, as in a star or a complete graph.
    if "refine" in inspect.signature(search).parameters:
        options["refine"] = False
    return search(graph, **options)


def is_filtered(graph: Graph) -> bool:
    # Older releases return (filter, inverted), newer ones the filter alone.
    filters = graph.get_vertex_filter(), graph.get_edge_filter()
    return any((mask[0] if isinstance(mask, tuple) else mask) is not None for mask in filters)


def interface(graph: Graph) -> Any:
    """The C++ object behind a Graph, fetched as graph-tool's guide to extensions does."""
    return graph._Graph__graph  # noqa: SLF001


_GENERATOR_LOCK = threading.Lock()


@contextmanager
def seeded_graph_tool(rng: np.random.Generator) -> Iterator[None]:
    """Make graph-tool's random routines repeatable. They share one global generator.

    graph-tool is seeded from `rng`, and held to one thread, because threads draw in any order.
    """
    with _GENERATOR_LOCK:
        graph_tool.seed_rng(int(rng.integers(1, 2**63)))  # 0 would mean entropy
        if not graph_tool.openmp_enabled():
            yield
            return
        threads = graph_tool.openmp_get_num_threads()
        graph_tool.openmp_set_num_threads(1)
        try:
            yield
        finally:
            graph_tool.openmp_set_num_threads(threads)
