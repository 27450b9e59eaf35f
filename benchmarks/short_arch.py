"""The short-run estimate beside full runs, as a Markdown table. It takes billions of steps."""

import argparse
import warnings
from pathlib import Path

from _tables import print_header, print_row

from cvmnet import CvmnetWarning, studies

ALPHAS_BY_GAMMA = {0: [0.4, 0.7], 0.4: [0.4, 0.6], 0.6: [0.1, 0.2], 0.8: [0.2, 0.5], 1: [0.4]}


def print_point(alpha: float, gamma: float, nodes: int, out: Path, jobs: int | None) -> None:
    estimate = studies.short_arch(alpha, gamma, nodes=nodes, seed=1, out=out / "short", jobs=jobs)
    sweep = studies.sweep(out / "full", alpha=alpha, gamma=gamma, nodes=nodes, seed=1, jobs=jobs)
    full_run = sweep.runs.set_index(["alpha", "gamma"]).loc[alpha, gamma]
    full_root = studies.fit_arch(sweep.trajectory(full_run.run)).rho

    # The number of nodes with opinion 1 is a martingale that moves by one with each vote. So it
    # needs d² votes on average to move by d, and a share 1 − α of the steps are votes.
    distance = nodes * (0.5 - full_run.rho)
    mean_full_steps = distance**2 / (1 - alpha)
    print_row(
        f"{alpha:g}",
        f"{gamma:g}",
        f"{full_run.rho:.3f}",
        f"{estimate.rho:.3f} ± {estimate.rho_se:.3f}",
        f"{full_root:.3f}",
        f"{estimate.arch.rho:.3f}",
        f"{estimate.steps / 1e6:.0f} million",
        f"{estimate.steps / full_run.steps:.1%}",
        f"{estimate.steps / mean_full_steps:.1%}",
    )


def main() -> None:
    gammas = list(ALPHAS_BY_GAMMA)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="the folder for the runs; the same command resumes")
    parser.add_argument("--nodes", type=int, default=100_000)
    parser.add_argument("--gamma", type=float, nargs="+", choices=gammas, default=gammas)
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    warnings.simplefilter("ignore", CvmnetWarning)

    print_header(
        "α",
        "γ",
        "ρ, full",
        "ρ, short",
        "root, full",
        "root, short",
        "steps, short",
        "of this full run",
        "of a mean full run",
    )
    for gamma in options.gamma:
        for alpha in ALPHAS_BY_GAMMA[gamma]:
            print_point(alpha, gamma, options.nodes, options.out, options.jobs)


if __name__ == "__main__":
    main()
