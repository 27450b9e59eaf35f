"""The compiled engines: what goes into one, and which ones work on this machine."""

import os
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Any, Protocol

import numpy as np

from cvmnet._common.checks import one_of
from cvmnet._common.errors import CvmnetError, PerformanceWarning
from cvmnet._common.graph_tool import Graph, graph_tool, interface
from cvmnet._common.warnings import warn
from cvmnet.model import Model


@dataclass(frozen=True)
class State:
    """All that a run needs to go on, in either engine."""

    ends: np.ndarray  # row e holds the two nodes of the edge with index e
    opinions: np.ndarray
    opinion_count: int
    counters: dict[str, Any] = field(default_factory=dict)
    listed: np.ndarray = field(default_factory=lambda: np.empty(0, np.uint32))
    zealots: np.ndarray = field(default_factory=lambda: np.empty(0, np.uint8))  # empty for none

    @property
    def has_zealots(self) -> bool:
        return len(self.zealots) > 0


class Engine(Protocol):
    """See cpp/bindings.hh."""

    def advance(self, steps: int, seconds: float, /) -> bool: ...
    def count_discordant(self) -> int: ...
    def can_change(self) -> bool: ...
    def record_events(self, kept: bool, /) -> None: ...
    def take_events(self) -> np.ndarray: ...
    def is_simple(self) -> bool: ...
    def steps(self) -> int: ...
    def time(self) -> float: ...
    def ends(self) -> np.ndarray: ...
    def opinions(self) -> np.ndarray: ...
    def listed(self) -> np.ndarray: ...
    def counters(self) -> dict[str, Any]: ...


class InPlaceEngine(Engine, Protocol):
    def advance_until_edit(self, steps: int, interface: Any, opinions: Any, /) -> None: ...
    def matches(self, interface: Any, /) -> bool: ...


def _compiled(name: str) -> ModuleType:
    return import_module(f"cvmnet.simulation._{name}")


def instruction_sets() -> list[str]:
    """Those that this processor has, best first. All give the same run."""
    return list(_compiled("packed_portable").instruction_sets())


def instruction_set() -> str:
    usable = instruction_sets()
    chosen = os.environ.get("CVMNET_INSTRUCTION_SET") or usable[0]
    one_of("on this processor, CVMNET_INSTRUCTION_SET", chosen, usable)
    return chosen


def packed_engine(model: Model, key: int, state: State, sampling: str = "automatic") -> Engine:
    return _compiled(f"packed_{instruction_set()}").Engine(model, key, state, sampling)


def in_place_engine(
    model: Model, key: int, state: State, graph: Graph, sampling: str = "automatic"
) -> InPlaceEngine:
    return _compiled("in_place").Engine(model, key, state, sampling, interface(graph))


def in_place_was_built() -> bool:
    return not _compiled("build_info").IN_PLACE_FAILURE


def _release(version: str) -> str:
    """What the conda recipe pins. Only between releases does the commit after it count."""
    return version if "dev" in version else version.partition(" ")[0]


@cache
def in_place_is_usable() -> bool:
    """For the engine auto, which can do without it, and says so once."""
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
        nothing = State(np.empty((0, 2), np.uint32), np.empty(0, np.uint8), 2)
        in_place_engine(Model(0), 0, nothing, Graph(directed=False))
    except (ImportError, ValueError) as error:
        return f"it does not load ({error})"
    return None


def check_engine(name: str) -> None:
    one_of("engine", name, ("auto", "graph-tool", "packed"))
    if name == "graph-tool" and (failure := in_place_failure()):
        raise CvmnetError(
            f"the graph-tool engine is not available: {failure}. Use the engine auto, which gives "
            "the same run, or install cvmnet again"
        )
