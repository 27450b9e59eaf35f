"""Recognising runs that can never reach consensus.

Without zealots that happens only at α = 1, because votes can end any run.
"""

import math
from dataclasses import dataclass
from typing import Protocol

from cvmnet.model import Model
from cvmnet.simulation._engine import Engine
from cvmnet.simulation._state import TrapHistory


class StuckCheck(Protocol):
    """A test that the step loop makes from time to time."""

    def is_stuck(self, engine: Engine) -> bool:
        """Whether the run should stop here."""

    def next_check(self, engine: Engine) -> float:
        """The next step at which the answer could change. It is infinite if there is none."""


@dataclass(frozen=True)
class TrapCheck:
    """Finds a run whose discordant edges keep moving, but never become fewer.

    At α = 1 no new discordant edge can arise. With γ = 1 an edge can circle among friends of
    friends for ever. With the target "same" it stays once its ends know all of their own kind.
    """

    model: Model
    history: TrapHistory

    def next_check(self, engine: Engine) -> float:
        if self.model.alpha < 1:
            return math.inf
        if self.model.gamma < 1 and self.model.target == "any":
            return math.inf
        return self.history.looked_at + max(100 * engine.num_edges(), 100_000)

    def is_stuck(self, engine: Engine) -> bool:
        history = self.history
        if engine.steps() >= self.next_check(engine):
            discordant = engine.num_discordant_edges()
            history.trapped = discordant == history.discordant
            history.discordant = discordant
            history.looked_at = engine.steps()
        if not history.trapped or history.looked_at != engine.steps():
            return False
        return history.discordant == engine.num_discordant_edges()  # unless the user edited it


@dataclass(frozen=True)
class FreezeCheck:
    """Finds a run that has discordant edges, although no step can change anything."""

    model: Model

    def next_check(self, engine: Engine) -> float:
        if not self._can_freeze(engine):
            return math.inf
        interval = self._interval(engine)
        return (engine.steps() // interval + 1) * interval

    def is_stuck(self, engine: Engine) -> bool:
        if not self._can_freeze(engine) or engine.steps() % self._interval(engine):
            return False
        return self.is_frozen(engine)

    def is_frozen(self, engine: Engine) -> bool:
        """The test itself, at any step."""
        if not self._can_freeze(engine) or engine.can_change():
            return False
        return engine.num_discordant_edges() > 0

    def _can_freeze(self, engine: Engine) -> bool:
        if self.model.noise:
            return False
        only_swaps = self.model.keep_degrees and self.model.alpha == 1
        return only_swaps or len(engine.zealots) > 0

    def _interval(self, engine: Engine) -> int:
        return max(engine.num_edges(), 1000)  # the test costs a pass over the edges


def is_too_dense(model: Model, edges: int, opinion_counts: list[int]) -> bool:
    """Whether nobody can change their mind, and there are more edges than like-minded pairs."""
    like_minded_pairs = sum(math.comb(count, 2) for count in opinion_counts)
    return model.alpha == 1 and like_minded_pairs < edges
