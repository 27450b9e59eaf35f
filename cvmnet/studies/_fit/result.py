"""What a fit comes to."""

import math
from dataclasses import dataclass, field, fields
from typing import Any, Literal

import numpy as np
import pandas as pd

from cvmnet.studies._fit.regression import Neighbourhood, predictive_check

Interval = tuple[float, float, float]  # an estimate, and its low and high ends

_COUNTS = "isolated", "max_degree", "max_core", "changed_opinions", "lost_edges", "new_edges"


@dataclass(frozen=True, eq=False)
class Fit:
    """Estimates with 95% intervals, and a verdict.

    Attributes:
        data: ``"network"``, ``"waves"`` or ``"events"``.
        steps: between two waves, with its interval; NaN for the other kinds.
        adequate: whether the model reproduces every measure of `check`. If not, the estimates
            describe nothing. If so, the model is still not shown to be true.
        check: for each measure its `observed` value, the `simulated` mean and `sd`, their `z`,
            whether it is `reproduced`, and whether the fit `used` it. The `simulated` mean is
            adjusted to the estimate, but never beyond the values that the simulations gave.
        notes: why an interval is wide, and what was done to the data. Each is a warning too.
        samples: draws of `alpha` and `gamma` that show their joint uncertainty.
    """

    data: Literal["network", "waves", "events"]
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
        return bool(self.check["reproduced"].all())

    @property
    def failed(self) -> list[str]:
        """The measures that the model cannot reproduce, the worst first."""
        missed = self.check.loc[~self.check["reproduced"], "z"].abs()
        return list(missed.sort_values(ascending=False).index)

    def summary(self) -> dict[str, Any]:
        """The numbers and the verdict."""
        names = [each.name for each in fields(self) if each.repr]
        names = [name for name in names if self.data == "waves" or "steps" not in name]
        return {name: getattr(self, name) for name in [*names, "adequate", "failed"]}


def interval(draws: pd.Series) -> Interval:
    """Of a probability. An end that comes near 0 or 1 goes on to it, as the truth may lie there."""
    estimate = float(draws.clip(0, 1).mean())
    # The linear adjustment can push all draws past 0 or 1. Cut off there, they would seem certain.
    overshoot = draws.median() - np.clip(draws.median(), 0, 1)
    possible = (draws - overshoot).clip(0, 1)
    low, high = np.quantile(possible, [0.025, 0.975], method="weibull").tolist()
    near = (high - low) / 6
    return estimate, low * (low > near), high if high < 1 - near else 1.0


def verdict(
    observed: dict[str, float],
    rows: pd.DataFrame,
    used: Any,
    nodes: int,
    near: Neighbourhood | None = None,
) -> pd.DataFrame:
    """The check against these simulated rows, or against those of them `near` the estimate."""
    values = pd.Series(observed, dtype=float)
    grain = pd.Series(0.5 / nodes, values.index).mask(values.index.isin(_COUNTS), 0.5)
    if "new_edges" in values:  # a share of a few edges moves in jumps
        shares = values.index.str.match("(lost|new)_(?!edges)")
        grain[shares] = 0.5 / max(values["new_edges"], 1)
    unadjusted = rows[values.index].astype(float)
    simulated = unadjusted if near is None else near.adjusted(unadjusted)
    check = predictive_check(values, simulated, grain, unadjusted)
    return check.assign(used=check.index.isin(used))
