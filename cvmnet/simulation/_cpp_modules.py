"""Loading the compiled modules, and finding out which of them work on this machine."""

import os
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np

from cvmnet._common.checks import one_of
from cvmnet._common.errors import PerformanceWarning
from cvmnet._common.graph_tool import Graph, graph_tool, interface
from cvmnet._common.warnings import warn
from cvmnet.model import Model
from cvmnet.simulation._engine import EngineState


def _compiled(name: str) -> ModuleType:
    return import_module(f"cvmnet.simulation._{name}")


def instruction_sets() -> list[str]:
    """The instruction sets that this processor has, best first. All give the same run."""
    return list(_compiled("packed_portable").instruction_sets())


def instruction_set() -> str:
    usable = instruction_sets()
    chosen = os.environ.get("CVMNET_INSTRUCTION_SET") or usable[0]
    one_of("on this processor, CVMNET_INSTRUCTION_SET", chosen, usable)
    return chosen


def packed_engine(model: Model, key: int, state: EngineState, sampling: str = "automatic") -> Any:
    """The C++ object of the packed engine. Tests choose its `sampling`."""
    return _compiled(f"packed_{instruction_set()}").Engine(model, key, state, sampling)


def in_place_engine(
    model: Model, key: int, state: EngineState, graph: Graph, sampling: str = "automatic"
) -> Any:
    """The C++ object of the in-place engine. The graph must have the edges of `state`."""
    return _compiled("in_place").Engine(model, key, state, sampling, interface(graph))


def in_place_was_built() -> bool:
    return not _compiled("build_info").IN_PLACE_FAILURE


def _release(version: str) -> str:
    """graph-tool's version without its commit, which matters only for a development version."""
    return version if "dev" in version else version.partition(" ")[0]


@cache
def in_place_is_usable() -> bool:
    """Whether the engine auto can use the in-place engine. If not, it warns once."""
    if failure := in_place_failure():
        warn(
            f"the graph-tool engine is not available: {failure}. Runs are the same, but short "
            "advances are slower; install cvmnet again to get it",
            PerformanceWarning,
        )
    return not failure


@cache
def in_place_failure() -> str | None:
    """Why the in-place engine cannot be used, if it cannot."""
    build = _compiled("build_info")
    if build.IN_PLACE_FAILURE:
        return f"it was not built, because {build.IN_PLACE_FAILURE}"
    # Compare before importing: the layout of the adjacency list changes between releases.
    built_for, installed = build.GRAPH_TOOL_VERSION, graph_tool.__version__
    if _release(built_for) != _release(installed):
        return f"it was built for graph-tool {built_for}, and this is {installed}"
    try:
        empty = EngineState(np.empty((0, 2), np.uint32), np.empty(0, np.uint8), 2)
        in_place_engine(Model(0), 0, empty, Graph(directed=False))
    except (ImportError, ValueError) as error:
        return f"it does not load ({error})"
    return None
