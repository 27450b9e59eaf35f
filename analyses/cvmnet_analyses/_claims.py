"""The paper's claims, each as one number from the runs and the range in which the claim holds.

The paper gives no error bars, so the ranges are ours: 10% for a fitted constant, 0.02 for α_c and
ρ, 0.03 for transitivity, and the right sign for a trend.
"""

from collections.abc import Iterator
from math import inf, isnan, log
from typing import NamedTuple

import numpy as np
import pandas as pd

from cvmnet import theory
from cvmnet_analyses import _refits
from cvmnet_analyses._data import AME_ALPHA, AME_TIMES, Data, arched, at
from cvmnet_analyses._plan import MEAN_DEGREE
from cvmnet_analyses._refits import Estimate, jackknife, mean

_POSITIVE, _NEGATIVE = (0, inf), (-inf, 0)


class Claim(NamedTuple):
    claim: str
    measure: str
    paper: str
    ours: Estimate
    accepted: tuple[float, float]

    @property
    def holds(self) -> str:
        """Yes or no if our value, give or take two standard errors, is all inside or outside."""
        (value, error), (low, high) = self.ours, self.accepted
        if isnan(value + error):
            return "unclear"
        if low <= value - 2 * error and value + 2 * error <= high:
            return "yes"
        return "no" if value + 2 * error < low or value - 2 * error > high else "unclear"


def _constant(claim: str, measure: str, paper: float, ours: Estimate) -> Claim:
    return Claim(claim, measure, f"{paper:g}", ours, (0.9 * paper, 1.1 * paper))


def _slope(rows: pd.DataFrame, x: str, y: str) -> Estimate:
    rows = rows.dropna(subset=[x, y])
    return jackknife(lambda part: np.polyfit(part[x], part[y], 1)[0], rows, fewest=3)


def _critical_point(data: Data) -> Iterator[Claim]:
    critical, claim = data.critical.table, "α_c = 0.72^exp(0.75γ)"
    base, rate = _refits.critical_law(critical)
    direct = Estimate(*at(critical, gamma=0)[["alpha_c", "alpha_c_se"]].iloc[0])
    yield Claim(claim, "α_c at γ = 0", "0.72", direct, (0.70, 0.74))
    yield Claim(claim, "refitted base, γ ≤ 0.8", "0.72", base, (0.70, 0.74))
    yield _constant(claim, "refitted rate, γ ≤ 0.8", 0.75, rate)
    error = mean((critical["alpha_c"] - critical["paper"]).abs())
    yield Claim(claim, "mean absolute error, all γ", "accurate", error, (-inf, 0.02))
    slope = _slope(critical, "gamma", "alpha_c")
    yield Claim("α_c falls as γ rises", "slope", "< 0", slope, _NEGATIVE)


def _consensus(data: Data) -> Iterator[Claim]:
    above, claim = data.points.query("alpha >= 0.8"), "Above α_c the consensus is segregated"
    yield Claim(claim, "ρ, α ≥ 0.8", "0.5", mean(above["rho"]), (0.48, inf))
    yield _constant(claim, "s₁, α ≥ 0.8", 0.5, mean(above["s1"]))

    below, claim = data.points.query("0 < alpha <= 0.4"), "Below α_c it is hegemonic"
    usual, shattered = mean(below.query("gamma < 1")["s1"]), mean(at(below, gamma=1)["s1"])
    yield Claim(claim, "s₁, 0 < α ≤ 0.4, γ ≤ 0.8", "> 0.5", usual, (0.5, inf))
    claim = "That picture ends near γ = 1"
    yield Claim(claim, "s₁, 0 < α ≤ 0.4, γ = 1", "no value", shattered, (-inf, 0.5))

    runs, claim = data.growth.runs, "Segregation takes O(N log N) steps"
    exponent = _slope(np.log(runs[["nodes", "steps"]].astype(float)), "nodes", "steps")
    small, large = log(runs["nodes"].min()), log(runs["nodes"].max())
    bound = 1 + log(large / small) / (large - small)  # the exponent of N log N between these sizes
    measure = "exponent of N over a decade, α = 0.9, γ = 0.4"
    yield Claim(claim, measure, f"≤ {bound:.2f}", exponent, (-inf, bound))


def _transitivity(data: Data) -> Iterator[Claim]:
    points, claim = data.points.query("alpha > 0"), "C = 3γ/(3⟨k⟩ − 2)"
    law = theory.mean_field_transitivity(1, MEAN_DEGREE)
    slope = jackknife(
        lambda rows: rows["gamma"] @ rows["transitivity"] / (rows["gamma"] @ rows["gamma"]),
        at(points, alpha=1),
    )
    yield _constant(claim, "C/γ by least squares, α = 1", law, slope)
    errors = (points["transitivity"] - law * points["gamma"]).abs()
    far = points.eval("alpha <= 0.4 and gamma >= 0.6")
    measure = "mean absolute error, α > 0.4 or γ < 0.6"
    yield Claim(claim, measure, "good", mean(errors[~far]), (-inf, 0.03))
    claim, measure = "That law fails at small α with large γ", "the same for the other α > 0"
    yield Claim(claim, measure, "poor", mean(errors[far]), (0.03, inf))


def _degrees(data: Data) -> Iterator[Claim]:
    dispersion = mean(at(data.points, alpha=0)["degree_variance"] / MEAN_DEGREE)
    yield _constant("Degrees stay Poisson at α = 0", "variance / mean", 1, dispersion)

    rewired, claim = data.points.query("alpha > 0"), "For α > 0 they are Weibull, scale 1.25⟨k⟩"
    usual = rewired.query("gamma < 1")
    for measure, scales in {
        "refitted scale / ⟨k⟩, γ ≤ 0.8": usual["scale_factor"],
        "the same at γ = 1": at(rewired, gamma=1)["scale_factor"],
        "by maximum likelihood for F(k + 1) − F(k), γ ≤ 0.8": usual["likelihood_scale_factor"],
    }.items():
        yield _constant(claim, measure, 1.25, mean(scales))
    gain = mean(rewired["weibull_distance"] - rewired["poisson_distance"])
    yield Claim(claim, "misplaced share of nodes, less Poisson's", "< 0", gain, _NEGATIVE)

    b1, claim = rewired.pivot(index="gamma", columns="alpha", values="b1"), "b₁ is lower at small α"
    lower = mean((b1[0.2] + b1[0.4] - b1[0.8] - b1[1.0]) / 2)
    yield Claim(claim, "b₁ at α = 0.2 and 0.4, less that at 0.8 and 1", "< 0", lower, _NEGATIVE)
    spread = jackknife(lambda rows: rows["b1"].corr(rows["degree_variance"] ** 0.5), rewired)
    claim = "A larger b₁ means a larger spread"
    yield Claim(claim, "correlation with the degrees' standard deviation", "> 0", spread, _POSITIVE)


def _arches(data: Data) -> Iterator[Claim]:
    below, rows = data.points.query("0 < alpha <= 0.4"), arched(data.points)
    usual, shattered = mean(below.query("gamma < 1")["mse"]), mean(at(below, gamma=1)["mse"])
    claim, measure = "Below α_c runs follow a parabola", "mean squared error, 0 < α ≤ 0.4, γ ≤ 0.8"
    yield Claim(claim, measure, "≤ 0.001", usual, (-inf, 0.001))
    yield Claim("It breaks up at γ = 1", "the same at γ = 1", "> 0.001", shattered, (0.001, inf))
    error = mean((rows["arch_rho"] - rows["rho"]).abs())
    yield Claim("ρ is the arch's lower root", "mean absolute error", "0", error, (-inf, 0.02))
    areas = at(rows, alpha=0.4).eval("area = c1 * (1 - 2 * arch_rho) ** 3 / 6")
    slope = _slope(areas, "gamma", "area")
    yield Claim("γ squeezes the arch", "slope of its area in γ, α = 0.4", "< 0", slope, _NEGATIVE)


def _scaling(data: Data) -> Iterator[Claim]:
    claim, (power, rate) = "c₂/c₁ = −½ α^(2.1 exp(−0.75γ))", _refits.ratio_law(data.points)
    yield _constant(claim, "refitted power", 2.1, power)
    yield _constant(claim, "refitted rate", 0.75, rate)
    claim, rows = "ρ collapses under α^exp(−0.75γ) for γ < 0.8", _refits.collapsing(data.points)
    scatter = jackknife(lambda part: _refits.scatter(part, _refits.rescaled(part, 0.75)), rows, 8)
    yield Claim(claim, "scatter of ρ about one curve", "nearly 0", scatter, (-inf, 0.02))
    best = jackknife(_refits.collapse_rate, rows, 8)
    yield _constant(claim, "rate of the best collapse", 0.75, best)


def _master_equations(data: Data) -> Iterator[Claim]:
    solved = data.ame.query(f"initial_share == 0.5 and time == {AME_TIMES[-1]}")
    rows = arched(at(data.points, AME_ALPHA)).query("gamma <= 0.6").merge(solved, on="gamma")
    gap = _slope(rows.assign(gap=rows["l01"] - rows["apex"]), "gamma", "gap")
    claim = "The AME's error grows with γ"
    yield Claim(claim, "slope of the apex's error in γ, α = 0.4, γ ≤ 0.6", "> 0", gap, _POSITIVE)
    captured = _slope(rows, "apex", "l01")
    claim = "The AME, as printed, captures the main changes with γ"
    measure = "share of the apex's fall that it predicts; the paper's figure was not at hand"
    yield Claim(claim, measure, "most", captured, (0.5, 1.5))


def claims(data: Data) -> pd.DataFrame:
    """One row per claim and measure. It holds if `ours` ± 2 `ours_se` lies in `low` to `high`."""
    parts = (
        _critical_point,
        _consensus,
        _transitivity,
        _degrees,
        _arches,
        _scaling,
        _master_equations,
    )
    rows = [(*c[:3], *c.ours, *c.accepted, c.holds) for part in parts for c in part(data)]
    columns = ["claim", "measure", "paper", "ours", "ours_se", "low", "high", "holds"]
    return pd.DataFrame(rows, columns=columns)
