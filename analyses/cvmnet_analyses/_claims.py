"""The claims of the paper, each as one number from the runs and a range in which the claim holds.

The paper gives no error bars, so the ranges are ours. They allow 10% for a fitted constant, 0.02
for α_c and ρ, and 0.03 for transitivity. A trend must have the right sign.
"""

from collections.abc import Iterator
from math import inf, isnan, log
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from cvmnet import theory
from cvmnet_analyses import _paper, _refits
from cvmnet_analyses._data import Data, ame_apexes, points_with_arch, select
from cvmnet_analyses._refits import Estimate, jackknife, mean, slope

_POSITIVE = (0, inf)
_NEGATIVE = (-inf, 0)
_MIN_POINTS_FOR_COLLAPSE = 8  # the curve has five coefficients, and the rate is one more


class Claim(NamedTuple):
    """One test of a claim. A claim may have several.

    Attributes:
        claim: what the paper says.
        measure: the number that we compute to test it.
        paper: the paper's value for that number, or its word for it.
        ours: our value, with its standard error.
        accepted: the lowest and the highest value for which the claim holds.
    """

    claim: str
    measure: str
    paper: str
    ours: Estimate
    accepted: tuple[float, float]

    @property
    def holds(self) -> str:
        """The verdict: whether our value ± 2 standard errors is inside the range, or outside."""
        value, error = self.ours
        low, high = self.accepted
        if isnan(value) or isnan(error):
            return "unclear"
        our_low = value - 2 * error
        our_high = value + 2 * error
        if low <= our_low and our_high <= high:
            return "yes"
        if our_high < low or our_low > high:
            return "no"
        return "unclear"


def claims_table(data: Data) -> pd.DataFrame:
    """Test all claims, and return a row for each test."""
    claims = [
        *_critical_point_claims(data),
        *_consensus_claims(data),
        *_duration_claims(data),
        *_transitivity_claims(data),
        *_degree_claims(data),
        *_weibull_shape_claims(data),
        *_arch_claims(data),
        *_scaling_claims(data),
        *_master_equation_claims(data),
    ]
    return pd.DataFrame([_table_row(claim) for claim in claims])


def _table_row(claim: Claim) -> dict[str, Any]:
    low, high = claim.accepted
    return {
        "claim": claim.claim,
        "measure": claim.measure,
        "paper": claim.paper,
        "ours": claim.ours.value,
        "ours_se": claim.ours.error,
        "low": low,
        "high": high,
        "holds": claim.holds,
    }


def _within_ten_percent(claim: str, measure: str, paper: float, ours: Estimate) -> Claim:
    return Claim(claim, measure, f"{paper:g}", ours, accepted=(0.9 * paper, 1.1 * paper))


def _mean_at_small_alpha(points: pd.DataFrame, column: str) -> tuple[Estimate, Estimate]:
    """Return the mean well below α_c for γ < 1, and that for γ = 1, where the networks shatter."""
    rows = points.query("0 < alpha <= 0.4")
    return mean(rows.query("gamma < 1")[column]), mean(select(rows, gamma=1)[column])


def _critical_point_claims(data: Data) -> Iterator[Claim]:
    critical = data.critical.table

    claim = "α_c = 0.72^exp(0.75γ)"
    at_gamma_0 = Estimate(*select(critical, gamma=0)[["alpha_c", "alpha_c_se"]].iloc[0])
    yield Claim(claim, "α_c at γ = 0", "0.72", at_gamma_0, accepted=(0.70, 0.74))
    base, rate = _refits.critical_law(critical)
    yield Claim(claim, "refitted base, γ ≤ 0.8", "0.72", base, accepted=(0.70, 0.74))
    yield _within_ten_percent(claim, "refitted rate, γ ≤ 0.8", _paper.GAMMA_SCALING, rate)
    error = mean((critical["alpha_c"] - critical["paper"]).abs())
    yield Claim(claim, "mean absolute error, all γ", "accurate", error, accepted=(-inf, 0.02))

    trend = slope(critical, "gamma", "alpha_c")
    yield Claim("α_c falls as γ rises", "slope", "< 0", trend, accepted=_NEGATIVE)


def _consensus_claims(data: Data) -> Iterator[Claim]:
    claim = "Above α_c the consensus is segregated"
    large_alpha = data.points.query("alpha >= 0.8")
    yield Claim(claim, "ρ, α ≥ 0.8", "0.5", mean(large_alpha["rho"]), accepted=(0.48, inf))
    yield _within_ten_percent(claim, "s₁, α ≥ 0.8", 0.5, mean(large_alpha["s1"]))

    s1, s1_at_gamma_1 = _mean_at_small_alpha(data.points, "s1")
    claim = "Below α_c it is hegemonic"
    yield Claim(claim, "s₁, 0 < α ≤ 0.4, γ ≤ 0.8", "> 0.5", s1, accepted=(0.5, inf))

    claim = "That picture ends near γ = 1"
    yield Claim(claim, "s₁, 0 < α ≤ 0.4, γ = 1", "no value", s1_at_gamma_1, accepted=(-inf, 0.5))


def _duration_claims(data: Data) -> Iterator[Claim]:
    runs = data.growth.runs
    exponent = slope(np.log(runs[["nodes", "steps"]].astype(float)), "nodes", "steps")
    # Between these two sizes, N log N grows like N to the power `bound`.
    log_small = log(runs["nodes"].min())
    log_large = log(runs["nodes"].max())
    bound = 1 + log(log_large / log_small) / (log_large - log_small)
    yield Claim(
        claim="Segregation takes O(N log N) steps",
        measure="exponent of N over a decade, α = 0.9, γ = 0.4",
        paper=f"≤ {bound:.2f}",
        ours=exponent,
        accepted=(-inf, bound),
    )


def _transitivity_claims(data: Data) -> Iterator[Claim]:
    def slope_through_origin(rows: pd.DataFrame) -> float:
        return (rows["gamma"] @ rows["transitivity"]) / (rows["gamma"] @ rows["gamma"])

    points = data.points.query("alpha > 0")
    predicted_slope = theory.mean_field_transitivity(1, _paper.MEAN_DEGREE)
    errors = (points["transitivity"] - predicted_slope * points["gamma"]).abs()
    is_exception = points.eval("alpha <= 0.4 and gamma >= 0.6")

    claim = "C = 3γ/(3⟨k⟩ − 2)"
    our_slope = jackknife(slope_through_origin, select(points, alpha=1))
    yield _within_ten_percent(claim, "C/γ by least squares, α = 1", predicted_slope, our_slope)
    measure = "mean absolute error, α > 0.4 or γ < 0.6"
    yield Claim(claim, measure, "good", mean(errors[~is_exception]), accepted=(-inf, 0.03))

    claim = "That law fails at small α with large γ"
    measure = "the same for the other α > 0"
    yield Claim(claim, measure, "poor", mean(errors[is_exception]), accepted=(0.03, inf))


def _degree_claims(data: Data) -> Iterator[Claim]:
    dispersion = mean(select(data.points, alpha=0)["degree_variance"] / _paper.MEAN_DEGREE)
    yield _within_ten_percent("Degrees stay Poisson at α = 0", "variance / mean", 1, dispersion)

    claim = "For α > 0 they are Weibull, scale 1.25⟨k⟩"
    points = data.points.query("alpha > 0")
    below_1 = points.query("gamma < 1")
    scale_factors = {
        "refitted scale / ⟨k⟩, γ ≤ 0.8": below_1["scale_factor"],
        "the same at γ = 1": select(points, gamma=1)["scale_factor"],
        "by maximum likelihood for F(k + 1) − F(k), γ ≤ 0.8": below_1["likelihood_scale_factor"],
    }
    for measure, values in scale_factors.items():
        yield _within_ten_percent(claim, measure, _paper.WEIBULL_SCALE_FACTOR, mean(values))
    measure = "misplaced share of nodes, less Poisson's"
    difference = mean(points["weibull_distance"] - points["poisson_distance"])
    yield Claim(claim, measure, "< 0", difference, accepted=_NEGATIVE)


def _weibull_shape_claims(data: Data) -> Iterator[Claim]:
    def correlation_with_spread(rows: pd.DataFrame) -> float:
        return rows["b1"].corr(rows["degree_variance"] ** 0.5)

    points = data.points.query("alpha > 0")
    b1 = points.pivot(index="gamma", columns="alpha", values="b1")
    yield Claim(
        claim="b₁ is lower at small α",
        measure="b₁ at α = 0.2 and 0.4, less that at 0.8 and 1",
        paper="< 0",
        ours=mean((b1[0.2] + b1[0.4] - b1[0.8] - b1[1.0]) / 2),
        accepted=_NEGATIVE,
    )
    yield Claim(
        claim="A larger b₁ means a larger spread",
        measure="correlation with the degrees' standard deviation",
        paper="> 0",
        ours=jackknife(correlation_with_spread, points),
        accepted=_POSITIVE,
    )


def _arch_claims(data: Data) -> Iterator[Claim]:
    mse, mse_at_gamma_1 = _mean_at_small_alpha(data.points, "mse")
    claim = "Below α_c runs follow a parabola"
    measure = "mean squared error, 0 < α ≤ 0.4, γ ≤ 0.8"
    yield Claim(claim, measure, "≤ 0.001", mse, accepted=(-inf, 0.001))

    claim = "It breaks up at γ = 1"
    yield Claim(claim, "the same at γ = 1", "> 0.001", mse_at_gamma_1, accepted=(0.001, inf))

    claim = "ρ is the arch's lower root"
    arches = points_with_arch(data.points)
    error = mean((arches["arch_rho"] - arches["rho"]).abs())
    yield Claim(claim, "mean absolute error", "0", error, accepted=(-inf, 0.02))

    claim = "γ squeezes the arch"
    # The area under a parabola is c1 w³ / 6, where w is the distance between its roots.
    areas = select(arches, alpha=0.4).eval("area = c1 * (1 - 2 * arch_rho) ** 3 / 6")
    trend = slope(areas, "gamma", "area")
    yield Claim(claim, "slope of its area in γ, α = 0.4", "< 0", trend, accepted=_NEGATIVE)


def _scaling_claims(data: Data) -> Iterator[Claim]:
    def scatter_at_papers_rate(rows: pd.DataFrame) -> float:
        return _refits.collapse_scatter(rows, _refits.rescaled_alpha(rows, _paper.GAMMA_SCALING))

    claim = "c₂/c₁ = −½ α^(2.1 exp(−0.75γ))"
    power, rate = _refits.ratio_law(data.points)
    yield _within_ten_percent(claim, "refitted power", _paper.RATIO_POWER, power)
    yield _within_ten_percent(claim, "refitted rate", _paper.GAMMA_SCALING, rate)

    claim = "ρ collapses under α^exp(−0.75γ) for γ < 0.8"
    points = _refits.collapse_points(data.points)
    scatter = jackknife(scatter_at_papers_rate, points, _MIN_POINTS_FOR_COLLAPSE)
    yield Claim(claim, "scatter of ρ about one curve", "nearly 0", scatter, accepted=(-inf, 0.02))
    best_rate = jackknife(_refits.collapse_rate, points, _MIN_POINTS_FOR_COLLAPSE)
    yield _within_ten_percent(claim, "rate of the best collapse", _paper.GAMMA_SCALING, best_rate)


def _master_equation_claims(data: Data) -> Iterator[Claim]:
    arches = points_with_arch(select(data.points, alpha=_paper.AME_ALPHA)).query("gamma <= 0.6")
    # "apex" is the height of the simulated arch, and "l01" is that of the master equations.
    heights = arches.merge(ame_apexes(data.ame), on="gamma")
    heights["apex_error"] = heights["l01"] - heights["apex"]
    yield Claim(
        claim="The AME's error grows with γ",
        measure="slope of the apex's error in γ, α = 0.4, γ ≤ 0.6",
        paper="> 0",
        ours=slope(heights, "gamma", "apex_error"),
        accepted=_POSITIVE,
    )
    yield Claim(
        claim="The AME, as printed, captures the main changes with γ",
        measure="share of the apex's fall that it predicts; the paper's figure was not at hand",
        paper="most",
        ours=slope(heights, "apex", "l01"),
        accepted=(0.5, 1.5),
    )
