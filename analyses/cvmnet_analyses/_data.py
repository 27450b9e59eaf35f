"""The runs of a reproduction, and the tables that its figures and claims share."""

import warnings
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cvmnet import CvmnetError, CvmnetWarning, Model, structure, studies, theory
from cvmnet_analyses import _plan
from cvmnet_analyses._paper import AME_ALPHA, AME_TIMES, MEAN_DEGREE
from cvmnet_analyses._plan import GAMMAS, Size

_POINT = ["alpha", "gamma"]
_AME_INITIAL_SHARES = (0.15, 0.2, 0.3, 0.4, 0.5)
_AME_FIRST_TIME = 10  # by this time the solutions are near the arch
_AME_MAX_DEGREE = 20


@dataclass
class Data:
    """The runs and tables of a reproduction. Each is made, or read from disk, on first use.

    Attributes:
        folder: the folder that holds the runs.
        size: the size of the networks and the numbers of runs.
        alphas: the part of the grid to run, or None for all of it.
        study_options: the keywords that every study takes: seed, jobs, scheduler and progress.
    """

    folder: Path
    size: Size
    alphas: Collection[float] | None
    study_options: dict[str, Any]

    @cached_property
    def grid(self) -> studies.Sweep:
        """The runs to consensus over the α–γ plane."""
        arguments = _plan.grid_arguments(self.size, self.alphas)
        return self._run_sweep("grid", measures=["transitivity"], **arguments)

    @cached_property
    def growth(self) -> studies.Sweep:
        """The runs that show how the time to segregation grows with the number of nodes."""
        return self._run_sweep("growth", **_plan.growth_arguments(self.size))

    @cached_property
    def critical(self) -> studies.Critical:
        """The critical point α_c for each γ."""
        return studies.critical(
            GAMMAS,
            nodes=_plan.critical_sizes(self.size),
            mean_degree=MEAN_DEGREE,
            runs=self.size.critical_runs,
            out=self.folder / "critical",
            **self.study_options,
        )

    @cached_property
    def histograms(self) -> dict[tuple[float, float], np.ndarray]:
        """For each α and γ, the number of nodes of each final degree, over all replicates."""
        counts = self.grid.degrees.groupby([*_POINT, "degree"])["count"].sum()
        return {point: histogram.to_numpy() for point, histogram in counts.groupby(_POINT)}

    @cached_property
    def points(self) -> pd.DataFrame:
        """A row for each α and γ, with the means at consensus, the degree fits and the arch."""
        columns = [*_POINT, "nodes", "runs"]
        for measure in ("rho", "s1", "transitivity", "steps"):
            columns += [measure, f"{measure}_se"]
        means = self.grid.summary[columns]

        degree_fits = pd.DataFrame(
            {"alpha": alpha, "gamma": gamma} | _degree_statistics(counts)
            for (alpha, gamma), counts in self.histograms.items()
        )

        arches = self.grid.arches().drop(columns=["nodes", "mean_degree", "samples", "reason"])
        arches = arches.rename(
            columns={"found": "arch", "rho": "arch_rho", "rho_se": "arch_rho_se"}
        )
        return means.merge(degree_fits, on=_POINT).merge(arches, on=_POINT)

    @cached_property
    def ame(self) -> pd.DataFrame:
        """Solutions of the master equations as the paper prints them, for each γ and start."""
        early_times = np.geomspace(_AME_FIRST_TIME, AME_TIMES[0], 30)[:-1]
        times = np.union1d(early_times, AME_TIMES)
        solutions = [
            _solve_master_equations(gamma, initial_share, times)
            for gamma, initial_share in product(GAMMAS, _AME_INITIAL_SHARES)
        ]
        return pd.concat(solutions, ignore_index=True)

    def trajectories(self, alpha: float, gamma: float) -> list[pd.DataFrame]:
        """Return the trajectory of each replicate at one point of the grid."""
        runs = select(self.grid.runs, alpha=alpha, gamma=gamma)["run"]
        return [self.grid.trajectory(run) for run in runs]

    def _run_sweep(self, name: str, **arguments: Any) -> studies.Sweep:
        sweep = studies.sweep(
            self.folder / name, mean_degree=MEAN_DEGREE, **arguments, **self.study_options
        )
        if len(sweep.failed) > 0:
            raise CvmnetError(
                f"a run failed: {sweep.failed['error'][0]}. Repeat the command to try it again"
            )
        return sweep


def select(
    table: pd.DataFrame, *, alpha: float | None = None, gamma: float | None = None
) -> pd.DataFrame:
    """Return the rows with this α, this γ, or both."""
    if alpha is not None:
        table = table[table["alpha"] == alpha]
    if gamma is not None:
        table = table[table["gamma"] == gamma]
    return table


def points_with_arch(points: pd.DataFrame) -> pd.DataFrame:
    """Return the points with rewiring whose runs follow an arch. At γ = 1 the networks shatter."""
    return points[points["arch"] & (points["alpha"] > 0) & (points["gamma"] < 1)]


def ame_apexes(ame: pd.DataFrame) -> pd.DataFrame:
    """Return the last row of the solution from even shares for each γ. Its l01 is the apex."""
    return ame.query(f"initial_share == 0.5 and time == {AME_TIMES[-1]}")


def _degree_statistics(counts: np.ndarray) -> dict[str, float]:
    paper_fit = structure.fit_weibull(counts)
    free_scale_fit = structure.fit_weibull(counts, scale_factor=None)
    likelihood_fit = structure.fit_weibull(counts, method="likelihood", scale_factor=None)
    deviations = np.arange(len(counts)) - MEAN_DEGREE
    return {
        "degree_variance": float(np.average(deviations**2, weights=counts)),
        "b1": paper_fit.shape or np.nan,
        "weibull_distance": paper_fit.distance,
        "poisson_distance": structure.fit_poisson(counts).distance,
        "scale_factor": free_scale_fit.scale / MEAN_DEGREE,
        "likelihood_scale_factor": likelihood_fit.scale / MEAN_DEGREE,
    }


def _solve_master_equations(gamma: float, initial_share: float, times: np.ndarray) -> pd.DataFrame:
    start = theory.State.poisson(MEAN_DEGREE, initial_share)
    with warnings.catch_warnings():
        # The printed equations do not conserve n1 or the edges, which the figures are to show.
        warnings.simplefilter("ignore", CvmnetWarning)
        solution = theory.solve(
            Model(AME_ALPHA, gamma), start, time=times, closure="paper", k_max=_AME_MAX_DEGREE
        )
    rows = pd.DataFrame(solution.trajectory)[["time", "n1", "l01", "mean_degree"]]
    return rows.assign(gamma=gamma, initial_share=initial_share)
