"""The result of solving the master equations over time."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from cvmnet.model import Model
from cvmnet.model._variants import variants_in_use
from cvmnet.theory._state import State, occupied_classes

Status = Literal["consensus", "steady", "max_time"]


@dataclass(frozen=True, eq=False)
class Solution:
    """A solution of the master equations.

    Attributes:
        model, closure: what was solved.
        status: ``consensus`` if l01 fell below 10⁻⁶, which ends the solution; ``steady`` if nothing
            changes any more; else ``max_time``.
        start, state: the first and the last `State`.
        trajectory: equally long arrays `time`, `steps_per_node`, `n1`, `l01`, `mean_degree` and
            `transitivity`, ready for `pandas.DataFrame`. Only ``clustered`` has triangles. The
            other closures give the transitivity of the paper's section S1.
        boundary_mass: the largest share of nodes that was ever at k_max.
    """

    model: Model
    closure: str
    status: Status
    start: State
    state: State
    trajectory: dict[str, np.ndarray] = field(repr=False)
    boundary_mass: float

    @property
    def time(self) -> float:
        """The time at which the solution ends."""
        return float(self.trajectory["time"][-1])

    @property
    def n1(self) -> float:
        """The share of nodes that hold opinion 1 at the end."""
        return self.state.n1

    @property
    def l01(self) -> float:
        """The share of edges that are discordant at the end."""
        return self.state.l01

    @property
    def transitivity(self) -> float:
        """The transitivity at the end."""
        return float(self.trajectory["transitivity"][-1])

    @property
    def drift(self) -> dict[str, float]:
        """The change, from first state to last, of what the model conserves on average.

        The keys are `nodes`, `mean_degree`, `n1` and `l01_minus_l10`.
        """
        start, end = self.start, self.state
        k, m, shares = occupied_classes(end)
        return {
            "nodes": float(end.S.sum() + end.I.sum() - 1),
            "mean_degree": end.mean_degree - start.mean_degree,
            "n1": end.n1 - start.n1,
            "l01_minus_l10": float(m @ shares[0] - (k - m) @ shares[1]),
        }

    def summary(self) -> dict[str, Any]:
        """The parameters and the last state, as plain values.

        Returns:
            A dict with the keys that `cvmnet ame` prints.
        """
        last_row = {name: float(column[-1]) for name, column in self.trajectory.items()}
        drift = {f"drift_{name}": value for name, value in self.drift.items()}
        return {
            "alpha": self.model.alpha,
            "gamma": self.model.gamma,
            **variants_in_use(vars(self.model)),
            "closure": self.closure,
            "initial_share": self.start.n1,
            "k_max": self.state.k_max,
            "status": self.status,
            **last_row,
            "boundary_mass": self.boundary_mass,
            **drift,
        }
