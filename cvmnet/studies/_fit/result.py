"""The result of a fit, and the intervals that it is made of."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
import pandas as pd

if TYPE_CHECKING:
    from cvmnet._common.graph_tool import Graph

DataKind = Literal["network", "waves", "events"]


@dataclass(frozen=True, eq=False)
class Fit:
    """Estimates of the parameters with 95% intervals, and a check of the model against the data.

    Attributes:
        data: the kind of data: ``"network"``, ``"waves"`` or ``"events"``.
        nodes, edges: the size of the network that was fitted.
        seed: the seed of the simulations.
        alpha, alpha_low, alpha_high: the estimate of α, and the ends of its interval.
        gamma, gamma_low, gamma_high: the same for γ.
        steps, steps_low, steps_high: the same for the number of steps between two waves. They are
            NaN for the other kinds of data.
        check: for each measure its `observed` value, the `simulated` mean and `sd`, their `z`,
            whether it is `reproduced`, and whether the fit `used` it. The `simulated` mean is
            adjusted to the estimate, but never beyond the values that the simulations gave.
        notes: why an interval is wide, and what was done to the data. Each is a warning too.
        samples: draws of `alpha` and `gamma` that show their joint uncertainty.
    """

    data: DataKind
    nodes: int
    edges: int
    seed: int
    alpha: float
    alpha_low: float
    alpha_high: float
    gamma: float
    gamma_low: float
    gamma_high: float
    steps: float = math.nan
    steps_low: float = math.nan
    steps_high: float = math.nan
    check: pd.DataFrame = field(repr=False, kw_only=True)
    notes: list[str] = field(repr=False, kw_only=True)
    samples: pd.DataFrame = field(repr=False, kw_only=True)

    @property
    def adequate(self) -> bool:
        """Whether the model reproduces every measure of `check`.

        If it does not, the estimates have no meaning. If it does, the model may still be false.
        """
        return bool(self.check["reproduced"].all())

    @property
    def failed(self) -> list[str]:
        """The measures that the model cannot reproduce, the worst first."""
        z = self.check.loc[~self.check["reproduced"], "z"]
        return list(z.abs().sort_values(ascending=False).index)

    def summary(self) -> dict[str, Any]:
        """Collect the estimates and the verdict.

        Returns:
            A dict of the attributes other than `check`, `notes` and `samples`. It has the steps
            only for two waves.
        """
        names = ["data", "nodes", "edges", "seed"]
        names += ["alpha", "alpha_low", "alpha_high", "gamma", "gamma_low", "gamma_high"]
        if self.data == "waves":
            names += ["steps", "steps_low", "steps_high"]
        names += ["adequate", "failed"]
        return {name: getattr(self, name) for name in names}


class Interval(NamedTuple):
    """An estimate, and the ends of its 95% interval."""

    estimate: float
    low: float
    high: float

    def extended(self, *, low: float | None = None, high: float | None = None) -> "Interval":
        """The same estimate, with one or both ends moved to these values."""
        return Interval(
            self.estimate,
            self.low if low is None else low,
            self.high if high is None else high,
        )


_NOT_ESTIMATED = Interval(math.nan, math.nan, math.nan)


def make_fit(
    data: DataKind,
    graph: "Graph",
    seed: int,
    alpha: Interval,
    gamma: Interval,
    steps: Interval = _NOT_ESTIMATED,
    *,
    check: pd.DataFrame,
    notes: list[str],
    samples: pd.DataFrame,
) -> Fit:
    """Build a `Fit`, in which each interval becomes three attributes."""
    return Fit(
        data,
        graph.num_vertices(),
        graph.num_edges(),
        seed,
        *alpha,
        *gamma,
        *steps,
        check=check,
        notes=notes,
        samples=samples,
    )


def interval_from_draws(draws: pd.Series) -> Interval:
    """The mean and the central 95% of the posterior draws of a probability."""
    estimate = float(draws.clip(0, 1).mean())
    # The linear adjustment can push all draws past 0 or 1. Cut off there, they would seem certain,
    # so they are first shifted until their median is back at the bound.
    overshoot = draws.median() - np.clip(draws.median(), 0, 1)
    shifted_draws = (draws - overshoot).clip(0, 1)
    low, high = np.quantile(shifted_draws, [0.025, 0.975], method="weibull").tolist()

    # An end that comes near 0 or 1 is moved there, as the true value may lie on the bound.
    margin = (high - low) / 6
    if low <= margin:
        low = 0.0
    if high >= 1 - margin:
        high = 1.0
    return Interval(estimate, low, high)
