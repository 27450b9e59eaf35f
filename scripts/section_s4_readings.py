"""Try each reading of the paper's section S4 against what it says of its Figure 5.

Prints a Markdown table. Solutions start from several shares at α = 0.4, and are sampled at the
paper's times.
"""

import warnings
from itertools import product

import numpy as np
import pandas as pd

from cvmnet import CvmnetError, Model, theory
from cvmnet.theory import _equations, _tree
from cvmnet.theory._classes import ratio

ALPHA, GAMMAS, SHARES, TIMES = 0.4, (0, 0.2, 0.4, 0.6), (0.2, 0.3, 0.4, 0.5), (500, 1000, 2000)


def reading(share: float | None, fallback: bool, printed_beta: bool):
    def closure(classes, model, x, _):
        s4 = _tree._SectionS4(classes, model, x, share, fallback)
        unlike = ratio(s4.triples, s4.links.T)
        if printed_beta:
            unlike[0, 0] = ratio(s4.links[0, 1], x[0].sum())
        return classes.rates(s4.pace, unlike[..., None], s4.to_like, s4.gain), np.empty(0)

    return closure


def samples(held: bool, fallback: bool, printed_beta: bool) -> pd.DataFrame:
    parts = []
    for gamma, share in product(GAMMAS, SHARES):
        _equations.CLOSURES["reading"] = reading(share if held else None, fallback, printed_beta)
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
    print("| u, N₀, N₁ | 0/0 | β^s | apex at t = 500 | at 2000 | over initial edges | n₁ | ⟨k⟩ |")
    print("|---" * 8 + "|")
    for held, fallback, printed_beta in product((False, True), (True, False), (False, True)):
        rows = samples(held, fallback, printed_beta)
        early, late = (
            rows[rows["time"] <= time].groupby(["share", "gamma"]).last() for time in (500, 2000)
        )
        tops = [
            x.loc[0.5, name]
            for x, name in ((early, "present"), (late, "present"), (early, "initial"))
        ]
        others = early.xs(0.4, level="gamma")
        cells = [
            "held" if held else "present",
            "uniform" if fallback else "0",
            "printed" if printed_beta else "τ/l",
            *(listed(each, 3) for each in tops),
            listed(others["n1"], 2),
            f"{others['mean_degree'].min():.1f} to {others['mean_degree'].max():.1f}",
        ]
        print("| " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main()
