"""The short-run estimate of the arch and ρ: many runs of O(N) steps in place of one of O(N²).

A full run spends nearly all its steps wandering along the arch. Short runs from many initial shares
trace the same arch. Runs that start just inside its end then reach consensus soon, at the same ρ.
"""

import math
import os
from concurrent.futures import Executor
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from cvmnet._common.checks import positive, whole_number
from cvmnet._common.errors import InputError, StatisticsWarning
from cvmnet._common.warnings import warn
from cvmnet._sweeps.axes import rounded
from cvmnet._sweeps.dispatch import Progress
from cvmnet._sweeps.fill import Study
from cvmnet._sweeps.grid import Run, Size
from cvmnet._sweeps.networks import generated_networks
from cvmnet._sweeps.settings import Settings
from cvmnet._sweeps.stages import Stages, open_stages
from cvmnet.model import Model
from cvmnet.model._variants import refuse_variants
from cvmnet.studies._arch import Arch, fit_parabola

# These are in steps per edge.
_SHORTEST_TRANSIENT = 12
_LONGEST_TRANSIENT = 30
_LONG_TRANSIENT = 15  # Above it, the scan makes half as many runs.

_RUN_LENGTH = 2.5  # in transients
_SCAN_RUNS = 10
_MIN_SCAN_RUNS_ON_ARCH = 3  # With fewer, the scan is refined.
_RUNS_PER_ROUND = 4
_MAX_ROUNDS_PER_FINISH = 5
_HIGHEST_CHECKED_GAMMA = 0.6
_FINISHES_FOR_A_GOOD_ERROR = 10


@dataclass(frozen=True)
class ShortArch:
    """The result of `short_arch`.

    Attributes:
        arch: the fit to all runs. Its `rho` is the parabola's root.
        rho: the estimate of a full run's ρ: the mean ρ of the runs that settled on the arch and
            then reached consensus. Without an arch, it is the ρ of the run from ½, if that ended.
        rho_se: the standard error of `rho`.
        finishes: the number of runs behind `rho` and `rho_se`.
        steps: the steps of all runs together.
        seed: the seed that repeats the estimate.
        runs, trajectories: as in a `Sweep`.
    """

    arch: Arch
    rho: float
    rho_se: float
    finishes: int
    steps: int
    seed: int
    runs: pd.DataFrame = field(repr=False)
    trajectories: pd.DataFrame = field(repr=False)

    @property
    def rho_low(self) -> float:
        """The lower end of a 95% interval for ρ. It uses Student's t, as there are few runs."""
        return max(self.rho - self._half_width, 0)

    @property
    def rho_high(self) -> float:
        """The upper end of the 95% interval that starts at `rho_low`."""
        return min(self.rho + self._half_width, 0.5)

    @property
    def _half_width(self) -> float:
        return float(stdtrit(self.finishes - 1, 0.975)) * self.rho_se


def short_arch(
    alpha: Model | float,
    gamma: float = 0.0,
    *,
    nodes: int = 100_000,
    mean_degree: float = 4,
    finishes: int = 3,
    seed: int | None = None,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> ShortArch:
    """Estimate the arch and ρ on Erdős–Rényi networks, from runs of at most 75 steps per edge.

    A scan over initial shares traces the arch. More runs then start just inside its end, until
    enough of them have settled on the arch and gone on to consensus.

    Args:
        alpha: a `Model`, or the value of α. Only the paper's model is covered, and no variant.
        gamma: the value of γ, if the first argument is not a `Model`.
        nodes, mean_degree: the size of the networks.
        finishes: the number of runs that must reach consensus from the arch.
        seed: default: the folder's, or a fresh one.
        out: a folder that keeps the runs, so that the same call resumes.
        jobs, scheduler, executor, progress: as in `sweep`.

    Returns:
        The fitted arch, the estimate of ρ with its error, and the runs.

    Example:
        >>> import cvmnet
        >>> model = cvmnet.Model(alpha=0.4, gamma=0.2)
        >>> estimate = cvmnet.studies.short_arch(model, nodes=3000, seed=1, jobs=1)
        >>> estimate.arch.found, round(estimate.rho, 1)
        (True, 0.1)
    """
    model = _paper_model(alpha, gamma)
    nodes = whole_number("nodes", nodes, 1)
    mean_degree = rounded(positive("mean_degree", mean_degree))
    finishes = whole_number("finishes", finishes, 2)
    generated_networks(Settings.network, [(nodes, mean_degree)], {})  # It checks the size.
    if model.gamma > _HIGHEST_CHECKED_GAMMA:
        warn(
            f"above gamma {_HIGHEST_CHECKED_GAMMA} the short-run estimate is unreliable. Check it "
            "with full runs",
            StatisticsWarning,
        )

    scan_size = _SCAN_RUNS if _transient_per_edge(model) <= _LONG_TRANSIENT else _SCAN_RUNS // 2
    with open_stages(out, seed, jobs, scheduler, executor, progress, scan_size) as stages:
        short_runs = _ShortRuns(model, (nodes, mean_degree), stages)
        scan = short_runs.scan(scan_size)
        arch = short_runs.fit()
        if arch.found:
            short_runs.add_finishes(arch.rho, finishes)

    if arch.found:
        arch = short_runs.fit()
        final_rhos = short_runs.final_rhos()
        _warn_of_few_finishes(len(final_rhos), finishes)
    else:
        run_from_half = scan.tail(1)
        final_rhos = run_from_half.loc[run_from_half["status"] == "consensus", "rho"]
    return ShortArch(
        arch=arch,
        rho=float(final_rhos.mean()),
        rho_se=float(final_rhos.sem()),
        finishes=len(final_rhos),
        steps=int(short_runs.runs["steps"].sum()),
        seed=stages.seed,
        runs=short_runs.runs.reset_index(drop=True),
        trajectories=short_runs.trajectories.reset_index(drop=True),
    )


class _ShortRuns:
    """The runs of one estimate, to which each step adds more.

    Attributes:
        runs, trajectories: the tables of the runs so far.
    """

    def __init__(self, model: Model, size: Size, stages: Stages) -> None:
        self._model = model
        self._nodes, self._mean_degree = size
        self._stages = stages

        edges = round(self._nodes * self._mean_degree / 2)
        self._transient = _transient_per_edge(model) * edges
        self._settings = Settings(
            max_steps=round(_RUN_LENGTH * self._transient),
            sample_every=max(edges // 4, 1),
        )
        self._stage_name = f"edges-{edges}-steps-{self._settings.max_steps}"

        self._run_names: list[str] = []
        self.runs = pd.DataFrame()
        self.trajectories = pd.DataFrame()

    def scan(self, count: int) -> pd.DataFrame:
        """Start runs from evenly spaced shares up to ½, and return their rows.

        If only a few of them land on the arch, it is narrow, and gets more runs in between.
        """
        scan = self._start_from([0.5 * (index + 1) / count for index in range(count)])
        shares_on_arch = scan.loc[scan["steps"] > self._transient, "initial_share"]
        if 0 < len(shares_on_arch) < _MIN_SCAN_RUNS_ON_ARCH:
            last_share_off_arch = shares_on_arch.min() - 0.5 / count
            shares = np.linspace(last_share_off_arch, 0.5, _RUNS_PER_ROUND + 2)
            self._start_from(list(shares[1:-1]))
        return scan

    def add_finishes(self, root: float, finishes: int) -> None:
        """Start rounds of runs just inside the arch's root, until so many have ended from it."""
        # n1 drifts by √((1 − α)/N) in N steps, which sets the scale of "just inside".
        margin = 2 * math.sqrt((1 - self._model.alpha) / self._nodes)
        share = root + margin
        for _ in range(_MAX_ROUNDS_PER_FINISH * finishes):
            if len(self.final_rhos()) >= finishes:
                return
            share = min(max(share, margin), 0.5)
            new_runs = self._start_from([share] * _RUNS_PER_ROUND)
            # Move inward if the runs miss the arch, and outward if they stay on it for too long.
            ended_too_soon = new_runs["steps"] <= self._transient
            did_not_end = new_runs["status"] == "max_steps"
            share += 2 * margin * (ended_too_soon.mean() - did_not_end.mean())

    def fit(self) -> Arch:
        """The arch through all runs so far."""
        return fit_parabola(self.trajectories, self._transient)

    def final_rhos(self) -> pd.Series:
        """The ρ of each run that outlasted the transient and then reached consensus."""
        has_settled = self.runs["steps"] > self._transient
        has_ended = self.runs["status"] == "consensus"
        return self.runs.loc[has_settled & has_ended, "rho"]

    def _start_from(self, shares: list[float]) -> pd.DataFrame:
        """Make a run from each of these initial shares, and return their rows."""
        alpha = rounded(self._model.alpha)
        gamma = rounded(self._model.gamma)
        batch = [
            Run(alpha, gamma, self._nodes, self._mean_degree, round(share, 4), replicate)
            for replicate, share in enumerate(shares, start=len(self._run_names))
        ]
        self._run_names.extend(run.name for run in batch)
        new_runs, stage = self._stages.run(self._stage_name, Study(self._settings, batch))

        # The folder may also hold the runs of other estimates.
        self.runs = stage.runs[stage.runs["run"].isin(self._run_names)]
        self.trajectories = stage.trajectories[stage.trajectories["run"].isin(self._run_names)]
        return new_runs


def _paper_model(alpha: Model | float, gamma: float) -> Model:
    if not isinstance(alpha, Model):
        return Model(alpha, gamma)
    model = alpha
    if gamma != 0:
        raise InputError("the Model has its own gamma, so do not give gamma as well")
    refuse_variants(
        vars(model),
        (),
        "the short-run estimate covers only the paper's model, not {}. Sweep over initial_share "
        "instead, and fit the arches of that sweep",
    )
    return model


def _transient_per_edge(model: Model) -> int:
    """Triangles and hubs grow only by rewiring, so they need more steps where that is rare."""
    steps = 7 * model.gamma / max(model.alpha, 1e-9)  # an empirical rule
    return round(np.clip(steps, _SHORTEST_TRANSIENT, _LONGEST_TRANSIENT))


def _warn_of_few_finishes(finishes: int, wanted: int) -> None:
    if finishes < wanted:
        warn(
            f"only {finishes} runs ended from the arch, so rho is uncertain or unknown",
            StatisticsWarning,
        )
    elif finishes < _FINISHES_FOR_A_GOOD_ERROR:
        warn(
            "with so few finishes, rho_se is rough. rho_low and rho_high give a 95% interval",
            StatisticsWarning,
        )
