"""Keeps an engine and the user's Graph in step with each other."""

from typing import Protocol, cast

import numpy as np

from cvmnet._common.errors import InputError
from cvmnet._common.graph_tool import Graph, interface
from cvmnet._common.signals import deferred_signals
from cvmnet.model import Model
from cvmnet.simulation import _engines, _graph
from cvmnet.simulation._engines import Engine, InPlaceEngine, State

# Writing the edges back costs about as much as the packed engine saves in this many steps an edge.
_PACKING_PAYS = 3


class Listener(Protocol):
    def hear(self, events: np.ndarray, steps: int) -> bool:
        """Takes the bytes of the events up to this step. False if it wants no more."""

    def hear_of_edit(self) -> None:
        """The user has changed the graph, which no event can tell."""


class Stepper:
    _listener: Listener | None = None
    engine: Engine
    _discordant: int | None

    def __init__(self, graph: Graph, model: Model, key: int, choice: str, state: State) -> None:
        """`graph` must have the edges of `state`."""
        self.graph, self.choice = graph, choice
        self.model, self._key = model, key
        self._start(state, in_place=self._prefers_in_place(0, len(state.ends)), check=True)
        self._steps_shown = self.engine.steps()

    @property
    def state(self) -> State:
        """A view, good until the next step."""
        engine = self.engine
        arrays = engine.ends(), engine.opinions()
        return State(*arrays, self.opinion_count, engine.counters(), engine.listed(), self.zealots)

    @property
    def edges(self) -> int:
        return len(self.engine.ends())

    def discordant_edges(self) -> int:
        if self._discordant is None:
            self._discordant = self.engine.count_discordant()
        return self._discordant

    def holders(self) -> list[int]:
        """The number of nodes with each opinion."""
        opinions = self.engine.opinions()
        if self.opinion_count > 2:
            return list(map(int, np.bincount(opinions, minlength=self.opinion_count)))
        ones = int(np.count_nonzero(opinions))  # far quicker, and every sample needs it
        return [len(opinions) - ones, ones]

    def prepare_for(self, steps: int) -> None:
        """Change engines if the other is quicker over this many steps. The run stays the same."""
        in_place = self._prefers_in_place(steps, self.edges)
        if in_place != self._in_place and not (in_place and self._graph_lags):
            self._start(self.state, in_place=in_place)

    def advance_to(self, steps: int, seconds: float) -> bool:
        """False at consensus. Leaves the Graph behind until `update_graph`."""
        self._discordant = None
        alive = self.engine.advance(steps, seconds)
        if self._listener and not self._listener.hear(
            self.engine.take_events(), self.engine.steps()
        ):
            self.tell(None)
        return alive

    def advance_briefly(self, steps: int) -> None:
        """Go towards this step without a look at the whole Graph, as far as that is safe."""
        properties = self.graph.vertex_properties
        current = self._in_place and not self._graph_lags
        if not current or "zealot" in properties or "opinion" not in properties:
            return
        _graph.check_graph(self.graph)
        engine, shown = cast(InPlaceEngine, self.engine), properties["opinion"].a
        self._discordant = None
        try:
            engine.advance_until_edit(steps, interface(self.graph), shown)
        finally:
            self._steps_shown = engine.steps()

    def tell(self, listener: Listener | None) -> None:
        self._listener = listener
        self.engine.record_events(listener is not None)

    def update_graph(self) -> None:
        if not self._graph_lags:
            return
        with deferred_signals():
            if not self._in_place:
                _graph.check_graph(self.graph)
                _graph.write_ends(self.graph, self.engine.ends())
            _graph.write_opinions(self.graph, self.engine.opinions())
            self._steps_shown = self.engine.steps()

    def guard_graph(self) -> None:
        """Call before the user's code runs in mid-run, and `adopt_edits` after it."""
        if self._in_place:
            self.update_graph()

    def adopt_edits(self) -> bool:
        """Go on from the Graph as it now is, and tell whether the user has changed it."""
        return not self._graph_lags and self._adopt()

    def adopt_opinions(self) -> bool:
        """The same, but quick if the opinions are as they were."""
        return not _graph.holds_opinions(self.graph, self.engine.opinions()) and self.adopt_edits()

    def _adopt(self) -> bool:
        _graph.check_graph(self.graph)
        zealots = _graph.read_zealots(self.graph)
        if (
            _graph.holds_opinions(self.graph, self.engine.opinions())
            and np.array_equal(zealots, self.zealots)
            and self._has_our_edges()
        ):
            return False
        opinions = _graph.read_opinions(self.graph)
        counters = self.engine.counters()
        # The clock's unit depends on the number of edges, which may have changed.
        counters |= {"settled_time": self.engine.time(), "listing": False}
        counters |= dict.fromkeys(("settled_draws", "draws_at_last_step"), counters["draws"])
        opinion_count = max(self.opinion_count, int(opinions.max()) + 1)
        edited = State(
            _graph.read_ends(self.graph), opinions, opinion_count, counters, zealots=zealots
        )
        self._start(edited, in_place=self._in_place, check=True)
        if self._listener:
            self._listener.hear_of_edit()
            self.tell(None)
        return True

    @property
    def _graph_lags(self) -> bool:
        return self._steps_shown != self.engine.steps()

    def _has_our_edges(self) -> bool:
        if self._in_place:
            return cast(InPlaceEngine, self.engine).matches(interface(self.graph))
        return np.array_equal(_graph.read_ends(self.graph), self.engine.ends())

    def _prefers_in_place(self, steps: int, edges: int) -> bool:
        if self.choice != "auto":
            return self.choice == "graph-tool"
        return steps < _PACKING_PAYS * edges + 1000 and _engines.in_place_is_usable()

    def _start(self, state: State, *, in_place: bool, check: bool = False) -> None:
        engine: Engine
        if in_place:
            engine = _engines.in_place_engine(self.model, self._key, state, self.graph)
        else:
            engine = _engines.packed_engine(self.model, self._key, state)
        if check and not engine.is_simple():
            raise InputError(
                "the graph has loops or repeated edges; cvmnet.io.as_graph gives a simple copy"
            )
        engine.record_events(self._listener is not None)
        self._discordant = None
        with deferred_signals():
            self.engine, self._in_place, self.opinion_count = engine, in_place, state.opinion_count
            self.zealots = state.zealots
