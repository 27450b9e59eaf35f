"""The stored runs, and the tables that figures and claims share. Each is made on first use."""

import warnings
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cvmnet import CvmnetError, CvmnetWarning, Model, structure, studies, theory
from cvmnet_analyses import _plan
from cvmnet_analyses._plan import GAMMAS, MEAN_DEGREE, Size

POINT = ["alpha", "gamma"]
AME_ALPHA = 0.4
AME_TIMES = (500, 1000, 2000)  # as in the supplement's last figure
_AME_SHARES = (0.15, 0.2, 0.3, 0.4, 0.5)


@dataclass
class Data:
    """`where` holds the keywords that every study takes: the seed, the workers and `progress`."""

    folder: Path
    size: Size
    alphas: Collection[float] | None
    where: dict[str, Any]

    def _sweep(self, name: str, **grid: Any) -> studies.Sweep:
        sweep = studies.sweep(self.folder / name, mean_degree=MEAN_DEGREE, **grid, **self.where)
        if len(sweep.failed):
            raise CvmnetError(f"a run failed: {sweep.failed['error'][0]}; the same command retries")
        return sweep

    @cached_property
    def grid(self) -> studies.Sweep:
        return self._sweep("grid", measures=["transitivity"], **_plan.grid(self.size, self.alphas))

    @cached_property
    def growth(self) -> studies.Sweep:
        with warnings.catch_warnings():  # only the start of these runs is wanted
            warnings.filterwarnings("ignore", ".*stopped by max_steps")
            return self._sweep("growth", **_plan.growth_batch(self.size))

    @cached_property
    def critical(self) -> studies.Critical:
        return studies.critical(
            GAMMAS,
            nodes=_plan.critical_sizes(self.size),
            mean_degree=MEAN_DEGREE,
            runs=self.size.critical_runs,
            out=self.folder / "critical",
            **self.where,
        )

    @cached_property
    def histograms(self) -> dict[tuple[float, float], np.ndarray]:
        """For each α and γ, the final degrees of all replicates together."""
        counts = self.grid.degrees.groupby([*POINT, "degree"])["count"].sum()
        return {point: part.to_numpy() for point, part in counts.groupby(POINT)}

    @cached_property
    def points(self) -> pd.DataFrame:
        """One row per α and γ: the means at consensus, the degree fits and the arch."""
        means = [name + se for name in ("rho", "s1", "transitivity", "steps") for se in ("", "_se")]
        degrees = pd.DataFrame(
            dict(zip(POINT, point, strict=True)) | _describe_degrees(counts)
            for point, counts in self.histograms.items()
        )
        names = {name: f"arch_{name}" for name in ("rho", "rho_se")} | {"found": "arch"}
        arches = self.grid.arches().drop(columns=["nodes", "mean_degree", "samples", "reason"])
        table = self.grid.summary[[*POINT, "nodes", "runs", *means]]
        return table.merge(degrees, on=POINT).merge(arches.rename(columns=names), on=POINT)

    def runs(self, alpha: float, gamma: float) -> list[pd.DataFrame]:
        """The trajectories at one point."""
        return [self.grid.trajectory(run) for run in at(self.grid.runs, alpha, gamma)["run"]]

    @cached_property
    def ame(self) -> pd.DataFrame:
        """The printed master equations at α = 0.4, from several shares, once they near the arch."""
        times = np.union1d(np.geomspace(10, AME_TIMES[0], 30)[:-1], AME_TIMES)
        parts = []
        for gamma in GAMMAS:
            for share in _AME_SHARES:
                start = theory.State.poisson(MEAN_DEGREE, share)
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore", CvmnetWarning)  # the figure shows the drift
                    solution = theory.solve(
                        Model(AME_ALPHA, gamma), start, time=times, closure="paper", k_max=20
                    )
                rows = pd.DataFrame(solution.trajectory)[["time", "n1", "l01", "mean_degree"]]
                parts.append(rows.assign(gamma=gamma, initial_share=share))
        return pd.concat(parts, ignore_index=True)


def at(table: pd.DataFrame, alpha: float | None = None, gamma: float | None = None) -> pd.DataFrame:
    """The rows with this α, this γ or both."""
    for name, value in zip(POINT, (alpha, gamma), strict=True):
        table = table if value is None else table[table[name] == value]
    return table


def arched(points: pd.DataFrame) -> pd.DataFrame:
    """The points with rewiring whose runs follow an arch. At γ = 1 they shatter instead."""
    return points[points["arch"] & (points["alpha"] > 0) & (points["gamma"] < 1)]


def _describe_degrees(counts: np.ndarray) -> dict[str, float]:
    weibull = structure.fit_weibull(counts)
    likeliest = structure.fit_weibull(counts, method="likelihood", scale_factor=None)
    deviation = np.arange(len(counts)) - MEAN_DEGREE
    return {
        "degree_variance": float(np.average(deviation**2, weights=counts)),
        "b1": weibull.shape or np.nan,
        "weibull_distance": weibull.distance,
        "poisson_distance": structure.fit_poisson(counts).distance,
        "scale_factor": structure.fit_weibull(counts, scale_factor=None).scale / MEAN_DEGREE,
        "likelihood_scale_factor": likeliest.scale / MEAN_DEGREE,
    }
