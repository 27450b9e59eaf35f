"""Keeping an engine and the user's Graph consistent with each other."""

from typing import Protocol

import numpy as np

from cvmnet._common.graph_tool import Graph
from cvmnet._common.signals import deferred_signals
from cvmnet.simulation._engine import Engine
from cvmnet.simulation._graph import check_graph, has_opinions


class EventLog(Protocol):
    """Receives every vote and rewiring of a run."""

    def append(self, events: np.ndarray, steps: int) -> bool:
        """Take the bytes of the events up to this step. Return False to receive no more."""

    def mark_interrupted(self) -> None:
        """The user has edited the graph, so later events would not describe the run."""


class Stepper:
    """Advances an engine, updates the Graph from it, and adopts the user's edits of the Graph.

    Attributes:
        engine: the present engine. It is replaced after an edit, or by a faster one.
        graph: the user's Graph. It may be behind the engine until `update_graph` is called.
    """

    def __init__(self, engine: Engine, graph: Graph) -> None:
        self.engine = engine
        self.graph = graph
        self._graph_updated_at_step = engine.steps()
        self._event_log: EventLog | None = None

    def opinion_counts(self) -> list[int]:
        """The number of nodes that hold each opinion."""
        opinions = self.engine.opinions()
        if self.engine.opinion_count > 2:
            return np.bincount(opinions, minlength=self.engine.opinion_count).tolist()
        ones = int(np.count_nonzero(opinions))  # far quicker, and every sample needs it
        return [len(opinions) - ones, ones]

    def shares(self) -> tuple[float, ...]:
        """The share of the nodes that hold each opinion."""
        counts = self.opinion_counts()
        nodes = sum(counts)
        return tuple(count / nodes for count in counts)

    def l01(self) -> float:
        """The share of the edges that are discordant."""
        return self.engine.num_discordant_edges() / max(self.engine.num_edges(), 1)

    def prepare_for(self, steps: int) -> None:
        """Switch to the engine that is fastest for so many steps. The run stays the same."""
        fastest = self.engine.fastest_for(steps, graph_is_current=self._graph_is_current())
        if fastest is not self.engine:
            fastest.record_events(self._event_log is not None)
            self.engine = fastest

    def advance_to(self, last_step: int, seconds: float) -> bool:
        """Take steps up to this one, for at most so many seconds. False if the run has ended."""
        is_running = self.engine.advance(last_step, seconds)
        if self._event_log is not None:
            wants_more = self._event_log.append(self.engine.take_events(), self.engine.steps())
            if not wants_more:
                self.attach_event_log(None)
        return is_running

    def advance_until_edit(self, last_step: int) -> None:
        """Take steps without searching the whole Graph for edits.

        This may take fewer steps, or none. The caller then takes the rest in the usual way.
        """
        # Only `advance_to` passes the events on to a log.
        if self._event_log is not None or not self._graph_is_current():
            return
        try:
            self.engine.advance_until_edit(last_step)
        finally:
            self._graph_updated_at_step = self.engine.steps()

    def attach_event_log(self, log: EventLog | None) -> None:
        self._event_log = log
        self.engine.record_events(log is not None)

    def update_graph(self) -> None:
        if self._graph_is_current():
            return
        with deferred_signals():
            self.engine.update_graph()
            self._graph_updated_at_step = self.engine.steps()

    def prepare_for_user_code(self) -> None:
        """Call this before the user's code runs during a run, and `adopt_edits` after it."""
        # An edit would corrupt an engine that works in place, and `adopt_edits` looks for one only
        # in a Graph that is current.
        if self.engine.works_in_place:
            self.update_graph()

    def adopt_edits(self) -> bool:
        """Go on from the Graph as it now is. Return whether the user had changed it."""
        if not self._graph_is_current():  # `Simulation.graph` would have updated it
            return False
        check_graph(self.graph)
        if self.engine.matches_graph():
            return False
        self.engine = self.engine.restarted_from_graph()
        if self._event_log is not None:
            self._event_log.mark_interrupted()
            self.attach_event_log(None)
        return True

    def adopt_edited_opinions(self) -> bool:
        """Like `adopt_edits`, but it does not look at the edges if no opinion has changed."""
        if has_opinions(self.graph, self.engine.opinions()):
            return False
        return self.adopt_edits()

    def _graph_is_current(self) -> bool:
        return self._graph_updated_at_step == self.engine.steps()
