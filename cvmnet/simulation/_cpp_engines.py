"""The two C++ engines, which implement `Engine` for a `Model` and give the same run.

The packed engine steps on a compact copy of the network, and is faster over many steps.
The in-place engine steps on graph-tool's own adjacency list, so it has no edges to write back.
"""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from cvmnet._common.checks import one_of
from cvmnet._common.edges import read_ends, write_ends
from cvmnet._common.errors import CvmnetError
from cvmnet._common.graph_tool import Graph, interface
from cvmnet.model import Model
from cvmnet.model._zealots import read_zealots
from cvmnet.simulation import _cpp_modules
from cvmnet.simulation._engine import Engine, EngineState
from cvmnet.simulation._graph import (
    check_graph,
    has_opinions,
    not_simple_error,
    read_opinions,
    write_opinions,
)

# Writing the edges back costs about as much as the packed engine saves in so many steps per edge.
_STEPS_PER_EDGE_TO_PACK = 3
_STEPS_TO_PACK = 1000


def start_engine(model: Model, key: int, choice: str, graph: Graph, state: EngineState) -> Engine:
    """The engine for a run on this graph, which must have the edges of `state`.

    Args:
        key: fixes the random numbers.
        choice: ``"packed"``, ``"graph-tool"``, or ``"auto"`` to switch between them.
    """
    one_of("engine", choice, ("auto", "graph-tool", "packed"))
    if choice == "graph-tool" and (failure := _cpp_modules.in_place_failure()):
        raise CvmnetError(
            f"the graph-tool engine is not available: {failure}. Use the engine auto, which gives "
            "the same run, or install cvmnet again"
        )
    engine_class = _fastest_class(choice, steps=0, edges=len(state.ends))
    engine = engine_class(model, key, choice, graph, state)
    engine.require_simple_graph()
    return engine


def usable_choice(choice: str) -> str:
    """For a stored run. The choice affects only the speed, and this machine may lack an engine."""
    if choice == "graph-tool" and _cpp_modules.in_place_failure():
        return "auto"
    return choice


def _fastest_class(choice: str, steps: int, edges: int) -> type["_CppEngine"]:
    if choice == "graph-tool":
        return InPlaceEngine
    if choice == "packed" or steps >= _STEPS_PER_EDGE_TO_PACK * edges + _STEPS_TO_PACK:
        return PackedEngine
    return InPlaceEngine if _cpp_modules.in_place_is_usable() else PackedEngine


class _CppEngine(ABC):
    """What the two engines share. `Engine` documents the methods."""

    works_in_place: bool

    def __init__(
        self, model: Model, key: int, choice: str, graph: Graph, state: EngineState
    ) -> None:
        self._model = model
        self._key = key
        self._choice = choice
        self._graph = graph
        self._cpp = self._create(state)
        self._discordant_edges: int | None = None  # counted at most once between steps
        self.opinion_count = state.opinion_count
        self.zealots = state.zealots

    @abstractmethod
    def _create(self, state: EngineState) -> Any:
        """The C++ object."""

    @abstractmethod
    def _graph_has_our_edges(self) -> bool: ...

    @abstractmethod
    def advance_until_edit(self, last_step: int) -> None: ...

    @abstractmethod
    def update_graph(self) -> None: ...

    def require_simple_graph(self) -> None:
        if not self._cpp.is_simple():
            raise not_simple_error()

    def advance(self, last_step: int, seconds: float) -> bool:
        self._discordant_edges = None
        return self._cpp.advance(last_step, seconds)

    def steps(self) -> int:
        return self._cpp.steps()

    def votes(self) -> int:
        return self._cpp.counters()["votes"]

    def time(self) -> float:
        return self._cpp.time()

    def num_edges(self) -> int:
        return len(self._cpp.ends())

    def num_discordant_edges(self) -> int:
        if self._discordant_edges is None:
            self._discordant_edges = int(self._cpp.count_discordant())
        return self._discordant_edges

    def opinions(self) -> np.ndarray:
        return self._cpp.opinions()

    def has_ended(self) -> bool:
        return not self._model.noise and self.num_discordant_edges() == 0

    def can_change(self) -> bool:
        return self._cpp.can_change()

    def state(self) -> EngineState:
        return EngineState(
            ends=self._cpp.ends(),
            opinions=self._cpp.opinions(),
            opinion_count=self.opinion_count,
            counters=self._cpp.counters(),
            listed=self._cpp.listed(),
            zealots=self.zealots,
        )

    def matches_graph(self) -> bool:
        return (
            np.array_equal(read_zealots(self._graph), self.zealots)
            and has_opinions(self._graph, self.opinions())
            and self._graph_has_our_edges()
        )

    def restarted_from_graph(self) -> Engine:
        opinions = read_opinions(self._graph)
        counters = self._cpp.counters()
        # The clock's unit depends on the number of edges, so a new stretch of the clock begins.
        counters["settled_time"] = self.time()
        counters["settled_draws"] = counters["draws"]
        counters["draws_at_last_step"] = counters["draws"]
        counters["listing"] = False  # the list of discordant edges is out of date
        state = EngineState(
            ends=read_ends(self._graph),
            opinions=opinions,
            opinion_count=max(self.opinion_count, int(opinions.max()) + 1),
            counters=counters,
            zealots=read_zealots(self._graph),
        )
        engine = type(self)(self._model, self._key, self._choice, self._graph, state)
        engine.require_simple_graph()
        return engine

    def fastest_for(self, steps: int, *, graph_is_current: bool) -> Engine:
        fastest = _fastest_class(self._choice, steps, self.num_edges())
        if fastest is type(self) or (fastest.works_in_place and not graph_is_current):
            return self
        return fastest(self._model, self._key, self._choice, self._graph, self.state())

    def record_events(self, enabled: bool) -> None:
        self._cpp.record_events(enabled)

    def take_events(self) -> np.ndarray:
        return self._cpp.take_events()


class PackedEngine(_CppEngine):
    works_in_place = False

    def _create(self, state: EngineState) -> Any:
        return _cpp_modules.packed_engine(self._model, self._key, state)

    def _graph_has_our_edges(self) -> bool:
        return np.array_equal(read_ends(self._graph), self._cpp.ends())

    def advance_until_edit(self, last_step: int) -> None:
        """Takes no step, because steps on a copy cannot notice an edit of the Graph."""

    def update_graph(self) -> None:
        check_graph(self._graph)
        write_ends(self._graph, self._cpp.ends())
        write_opinions(self._graph, self.opinions())


class InPlaceEngine(_CppEngine):
    works_in_place = True

    def _create(self, state: EngineState) -> Any:
        return _cpp_modules.in_place_engine(self._model, self._key, state, self._graph)

    def _graph_has_our_edges(self) -> bool:
        return self._cpp.matches(interface(self._graph))

    def advance_until_edit(self, last_step: int) -> None:
        properties = self._graph.vertex_properties
        if "zealot" in properties or "opinion" not in properties:
            return  # the C++ code can notice only edits of edges and opinions
        check_graph(self._graph)
        self._discordant_edges = None
        self._cpp.advance_until_edit(last_step, interface(self._graph), properties["opinion"].a)

    def update_graph(self) -> None:
        write_opinions(self._graph, self.opinions())
