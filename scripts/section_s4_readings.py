"""Try each reading of the paper's section S4 against what it says of its Figure 5.

Prints a Markdown table. Solutions start from several shares at α = 0.4, and are sampled at the
paper's times.
"""

import warnings
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from cvmnet import CvmnetError, Model, theory
from cvmnet.theory import _equations, _tree
from cvmnet.theory._classes import ratio

ALPHA, GAMMAS, SHARES, TIMES = 0.4, (0, 0.2, 0.4, 0.6), (0.2, 0.3, 0.4, 0.5), (500, 1000, 2000)


def reading(share: float | None, fallback: bool, beta: str):
    def closure(classes, model, x, _):
        s4 = _tree._SectionS4(classes, model, x, share, fallback)
        unlike = ratio(s4.triples, s4.links.T)
        if beta != "τ/l":
            unlike[0, 0] = ratio(s4.links[0, 1], x[0].sum())
        if beta == "printed, and its mirror image":
            unlike[1, 1] = ratio(s4.links[1, 0], x[1].sum())
        return classes.rates(s4.pace, unlike[..., None], s4.to_like, s4.gain), np.empty(0)

    return closure


def samples(held: bool, fallback: bool, beta: str) -> pd.DataFrame:
    parts = []
    for gamma, share in product(GAMMAS, SHARES):
        _equations.CLOSURES["reading"] = reading(share if held else None, fallback, beta)
        start, model = theory.State.poisson(4, share), Model(ALPHA, gamma)
        try:
            solved = theory.solve(
                model, start, time=TIMES, closure="reading", k_max=20, tolerance=1e-4
            )
        except CvmnetError:
            continue
        rows = pd.DataFrame(solved.trajectory).assign(gamma=gamma, share=share)
        parts.append(
            rows.assign(initial=rows["l01"] * rows["mean_degree"] / 4, present=rows["l01"])
        )
    return pd.concat(parts)


def listed(values: pd.Series, digits: int) -> str:
    return ", ".join(f"{value:.{digits}f}" for value in values)


def main() -> None:
    points = pd.read_csv(Path(__file__).parents[1] / "docs/reproduction/points.csv")
    arches = points.loc[points["alpha"] == ALPHA, ["gamma", "c1", "c2"]]
    print("| u, N₀, N₁ | 0/0 | β^s | l01 from ½ | gap, γ = 0 | γ > 0 | initial | span of n₁ |")
    print("|---" * 8 + "|")
    betas = "τ/l", "printed", "printed, and its mirror image"
    for held, fallback, beta in product((False, True), (True, False), betas):
        rows = samples(held, fallback, beta).merge(arches)
        arch = rows.eval("c1 * n1 * (1 - n1) + c2").clip(0)
        closing = rows["gamma"] > 0
        gaps = [
            ((rows[name] - arch)[part] ** 2).mean() ** 0.5
            for name, part in (("present", ~closing), ("present", closing), ("initial", closing))
        ]
        alive = rows[(rows["gamma"] == 0.4) & (rows["l01"] > 0.01)]
        cells = [
            "held" if held else "present",
            "uniform" if fallback else "0",
            beta,
            listed(rows[rows["share"] == 0.5].groupby("gamma")["l01"].first(), 3),
            *(f"{gap:.2f}" for gap in gaps),
            f"{np.ptp(alive['n1']) if len(alive) else 0:.2f}",
        ]
        print("| " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main()
