"""The interface that every engine implements, and the state that an engine starts from."""

from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np


@dataclass(frozen=True)
class EngineState:
    """All that an engine needs to go on with a run.

    Attributes:
        ends: row e holds the two nodes of the edge with index e.
        opinions: the opinion of each node.
        opinion_count: the number of opinions, including those that have died out.
        counters: the steps, the clock and the position in the random numbers. Empty at step 0.
        listed: the engine's list of discordant edges in its order, if it keeps one.
        zealots: 1 for each zealot and 0 for the other nodes. Empty if there is no zealot.
        arrays: whatever else this kind of engine needs, by name.
    """

    ends: np.ndarray
    opinions: np.ndarray
    opinion_count: int
    counters: dict[str, Any] = field(default_factory=dict)
    listed: np.ndarray = field(default_factory=lambda: np.empty(0, np.uint32))
    zealots: np.ndarray = field(default_factory=lambda: np.empty(0, np.uint8))
    arrays: dict[str, np.ndarray] = field(default_factory=dict)

    @property
    def has_zealots(self) -> bool:
        return len(self.zealots) > 0


class Engine(Protocol):
    """Takes the steps of one run on one Graph.

    An engine may work on its own copy of the edges and opinions. The Graph then falls behind
    until `update_graph` is called. Arrays that an engine returns are valid until its next step.

    Attributes:
        works_in_place: whether a step changes the Graph's edges at once.
        zealots: as in `EngineState`.
    """

    works_in_place: bool
    zealots: np.ndarray

    @property
    def opinion_count(self) -> int:
        """The number of opinions, including those that have died out."""

    def advance(self, last_step: int, seconds: float) -> bool:
        """Take steps up to this one, for at most so many seconds. False if the run has ended."""

    def advance_until_edit(self, last_step: int) -> None:
        """Take steps up to this one, and stop early at any sign that the Graph was edited.

        This spares a few steps the comparison with the whole Graph. The Graph is current before
        and after the call. An engine that has no such shortcut takes no step.
        """

    def steps(self) -> int:
        """The number of steps so far."""

    def votes(self) -> int:
        """The number of steps in which a node copied a neighbour."""

    def time(self) -> float:
        """The time so far, on the model's own clock."""

    def num_edges(self) -> int:
        """The number of edges."""

    def num_discordant_edges(self) -> int:
        """The number of edges whose ends disagree."""

    def opinions(self) -> np.ndarray:
        """The opinion of each node."""

    def has_ended(self) -> bool:
        """Whether the run has reached its final state."""

    def can_change(self) -> bool:
        """Whether some step could still change an opinion or an edge."""

    def state(self) -> EngineState:
        """The state from which another engine would go on in exactly the same way."""

    def update_graph(self) -> None:
        """Write the edges and opinions into the Graph."""

    def matches_graph(self) -> bool:
        """Whether the Graph has the engine's edges, opinions and zealots."""

    def restarted_from_graph(self) -> "Engine":
        """An engine that goes on at this step from the Graph, which the user has edited."""

    def fastest_for(self, steps: int, *, graph_is_current: bool) -> "Engine":
        """This engine, or one that gives the same run and takes so many steps sooner."""

    def record_events(self, enabled: bool) -> None:
        """Start or stop collecting each vote and rewiring."""

    def take_events(self) -> np.ndarray:
        """The events since the last call, as the bytes of the rows of an event log."""
