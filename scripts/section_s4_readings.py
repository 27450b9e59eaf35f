"""Try each reading of the paper's section S4 against what the paper says of its Figure 5.

Prints the last table of docs/closures.md. Solutions start from several shares at α = 0.4, and are
sampled at the paper's times.
"""

import warnings
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from cvmnet import CvmnetError, Model, theory
from cvmnet.theory._classes import Classes, ratio
from cvmnet.theory._equations import CLOSURES
from cvmnet.theory._tree_closures import SectionS4

PUBLISHED_POINTS = Path(__file__).parents[1] / "docs/reproduction/points.csv"
MEAN_DEGREE = 4
ALPHA = 0.4
GAMMAS = (0, 0.2, 0.4, 0.6)
INITIAL_SHARES = (0.2, 0.3, 0.4, 0.5)
TIMES = (500, 1000, 2000)

# The readings of β^s, the number of unlike neighbours of a like neighbour
BETA_FROM_TRIPLES = "τ/l"
BETA_AS_PRINTED = "printed"
BETA_MIRRORED = "printed, and its mirror image"


@dataclass(frozen=True)
class Reading:
    """One way to settle the three points that section S4 leaves open."""

    n1_is_fixed: bool  # whether u, N₀ and N₁ keep their initial values
    uniform_fallback: bool  # whether 0/0 stands for a uniform partner, or else for 0
    beta: str

    def closure(
        self,
        initial_share: float,
        classes: Classes,
        model: Model,
        shares: np.ndarray,
        extras: np.ndarray,
    ) -> tuple[np.ndarray, np.ndarray]:
        """The `paper` closure under this reading."""
        fixed_n1 = initial_share if self.n1_is_fixed else None
        s4 = SectionS4(classes, model, shares, fixed_n1, self.uniform_fallback)
        unlike = ratio(s4.neighbor_unlike_sums, s4.links.T)
        if self.beta != BETA_FROM_TRIPLES:
            unlike[0, 0] = ratio(s4.links[0, 1], shares[0].sum())
        if self.beta == BETA_MIRRORED:
            unlike[1, 1] = ratio(s4.links[1, 0], shares[1].sum())
        rates = classes.move_rates(s4.events, unlike[..., None], s4.rewiring_to_like, s4.arrivals)
        return rates, np.empty(0)


def sample_solutions(reading: Reading) -> pd.DataFrame:
    """A row for each γ, initial share and time. Solutions that fail are left out."""
    trajectories = []
    for gamma, share in product(GAMMAS, INITIAL_SHARES):
        CLOSURES["reading"] = partial(reading.closure, share)
        model = Model(ALPHA, gamma)
        start = theory.State.poisson(MEAN_DEGREE, share)
        try:
            solution = theory.solve(
                model, start, time=TIMES, closure="reading", k_max=20, tolerance=1e-4
            )
        except CvmnetError:
            continue
        trajectories.append(pd.DataFrame(solution.trajectory).assign(gamma=gamma, share=share))
    return pd.concat(trajectories)


def rms(values: pd.Series) -> float:
    return (values**2).mean() ** 0.5


def table_cells(reading: Reading, simulated_arches: pd.DataFrame) -> list[str]:
    samples = sample_solutions(reading).merge(simulated_arches)
    simulated_l01 = samples.eval("c1 * n1 * (1 - n1) + c2").clip(lower=0)
    gap = samples["l01"] - simulated_l01
    # Some readings lose edges, so l01 could also be meant as a share of the initial edges.
    gap_over_initial_edges = samples["l01"] * samples["mean_degree"] / MEAN_DEGREE - simulated_l01
    has_gamma = samples["gamma"] > 0

    apexes = samples[samples["share"] == 0.5].groupby("gamma")["l01"].first()
    active = samples.query("gamma == 0.4 and l01 > 0.01")
    span_of_n1 = np.ptp(active["n1"]) if len(active) else 0
    return [
        "fixed" if reading.n1_is_fixed else "present",
        "uniform" if reading.uniform_fallback else "0",
        reading.beta,
        ", ".join(f"{apex:.3f}" for apex in apexes),
        f"{rms(gap[~has_gamma]):.2f}",
        f"{rms(gap[has_gamma]):.2f}",
        f"{rms(gap_over_initial_edges[has_gamma]):.2f}",
        f"{span_of_n1:.2f}",
    ]


def main() -> None:
    points = pd.read_csv(PUBLISHED_POINTS)
    simulated_arches = points.loc[points["alpha"] == ALPHA, ["gamma", "c1", "c2"]]
    print("| u, N₀, N₁ | 0/0 | β^s | l01 from ½ | gap, γ = 0 | γ > 0 | initial | span of n₁ |")
    print("|---|---|---|---|---|---|---|---|")
    betas = (BETA_FROM_TRIPLES, BETA_AS_PRINTED, BETA_MIRRORED)
    for n1_is_fixed, uniform_fallback, beta in product((False, True), (True, False), betas):
        cells = table_cells(Reading(n1_is_fixed, uniform_fallback, beta), simulated_arches)
        print("| " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main()
