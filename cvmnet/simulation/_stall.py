"""Recognises runs that cannot end. Zealots aside, only α = 1 has them: votes can end any run."""

import math
from dataclasses import dataclass

from cvmnet.simulation._stepper import Stepper


@dataclass
class StallWatch:
    looked_at: int = 0
    discordant: int = -1
    trapped: bool = False

    def next_look(self, stepper: Stepper) -> float:
        """The step at which `is_trapped` can next change its answer."""
        model = stepper.model
        if model.alpha < 1 or (model.gamma < 1 and model.target == "any"):
            return math.inf
        return self.looked_at + max(100 * stepper.edges, 100_000)

    def is_trapped(self, stepper: Stepper) -> bool:
        """Whether no discordant edge was resolved between two looks. None can arise at α = 1.

        With γ = 1 an edge can circle among friends of friends for ever, and with the target
        "same" it stays put once both of its ends know all of their own kind.
        """
        steps = stepper.engine.steps()
        if steps >= self.next_look(stepper):
            before, self.discordant = self.discordant, stepper.discordant_edges()
            self.looked_at, self.trapped = steps, before == self.discordant
        return (
            self.trapped
            and self.looked_at == steps
            and self.discordant == stepper.discordant_edges()
        )


def is_too_dense(stepper: Stepper) -> bool:
    """Whether there are more edges than like-minded pairs, and nobody can change their mind."""
    pairs = sum(math.comb(holders, 2) for holders in stepper.holders())
    return stepper.model.alpha == 1 and pairs < stepper.edges


def freezing_period(stepper: Stepper) -> int | None:
    """The steps between two looks at whether anything can still change, for runs that need them."""
    model = stepper.model
    may_freeze = len(stepper.zealots) or (model.keep_degrees and model.alpha == 1)
    return max(stepper.edges, 1000) if may_freeze and not model.noise else None


def is_frozen(stepper: Stepper) -> bool:
    watched = freezing_period(stepper) is not None
    return watched and not stepper.engine.can_change() and stepper.discordant_edges() > 0
