"""How the graphs of a collection are made, and when each is taken."""

from dataclasses import dataclass, replace
from typing import Any

from cvmnet._sweeps.folder import Settings
from cvmnet._sweeps.grid import Run


def settling_steps(alpha: float, gamma: float) -> int:
    """Per edge. Hubs settle last: they grow only by rewiring, and for longer as γ nears 1."""
    needed = 4 / max(alpha**0.6 * (1 - gamma) ** 1.5, 0.01) if alpha else 0
    return max(round(needed), 15)


class RepeatedRun(Run):
    """A run that takes the seed as it is, where others derive their own from it."""

    def seed(self, study: int) -> int:
        return study


@dataclass(frozen=True)
class Recipe:
    """How the graphs are made. `moment` is "arch", "consensus" or a number of steps."""

    point: Run
    moment: str | int
    base: Settings

    @property
    def settings(self) -> Settings:
        steps = self.moment
        if steps == "arch":
            steps = settling_steps(self.point.alpha, self.point.gamma) * round(self.point.edges)
        limit = None if isinstance(steps, str) else steps
        return replace(self.base, max_steps=limit, sample_every=limit or None)

    def runs(self, first: int, last: int) -> list[Run]:
        return [replace(self.point, replicate=number) for number in range(first, last)]

    def at(self, **changes: Any) -> "Recipe":
        point, moment = replace(self.point, **changes), self.moment
        if isinstance(moment, int):
            moment = round(moment * point.nodes / self.point.nodes)
        return Recipe(point, moment, self.base)
