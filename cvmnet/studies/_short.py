"""The short way to the arch and ρ: many runs of O(N) steps instead of one of O(N²)."""

import math
import os
from concurrent.futures import Executor
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import stdtrit

import cvmnet
from cvmnet._common.checks import positive, whole_number
from cvmnet._common.errors import StatisticsWarning
from cvmnet._common.warnings import warn
from cvmnet._sweeps.checks import check_networks
from cvmnet._sweeps.dispatch import Progress
from cvmnet._sweeps.folder import Settings
from cvmnet._sweeps.grid import Run, tidy
from cvmnet._sweeps.stages import open_stages
from cvmnet.studies._arch import Arch, fit_parabola

_TRANSIENT_RANGE = 12, 30  # steps per edge
_LENGTH = 2.5  # transients
_ROUND = 4
_ROUNDS_PER_FINISH = 5
_CHECKED_GAMMA = 0.6
_ENOUGH_FOR_AN_ERROR = 10  # finishes


@dataclass(frozen=True)
class ShortArch:
    """What the short way found.

    Attributes:
        arch: the fit to all runs. Its `rho` is the parabola's root.
        rho: the mean ρ at which settled runs ended: the estimate of a full run's ρ. Without an
            arch, the ρ of the run from ½, if that ended.
        finishes: the number of runs behind `rho` and `rho_se`.
        steps: the steps of all runs together.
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
        """With `rho_high`, a 95% interval by Student's t: few runs give only a rough `rho_se`."""
        return max(self.rho - self._half_width, 0)

    @property
    def rho_high(self) -> float:
        return min(self.rho + self._half_width, 0.5)

    @property
    def _half_width(self) -> float:
        return float(stdtrit(self.finishes - 1, 0.975)) * self.rho_se


def short_arch(
    alpha: float,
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
    """The arch and ρ from runs of 30 to 75 steps per edge at most, on Erdős–Rényi networks.

    A ladder of initial shares traces the arch. More runs then start just inside its end, until
    `finishes` runs have settled on the arch and gone on to consensus.

    Args:
        out: a folder that keeps the runs, so that the same call resumes. The rest is as in `sweep`.
    """
    model = cvmnet.Model(alpha, gamma)
    size = whole_number("nodes", nodes, 1), tidy(positive("mean_degree", mean_degree))
    wanted = whole_number("finishes", finishes, 2)
    check_networks(Settings.network, [size], {})
    edges = round(size[0] * size[1] / 2)
    # Triangles and hubs grow only by rewiring, so they need more steps where it is rare.
    per_edge = round(np.clip(7 * model.gamma / max(model.alpha, 1e-9), *_TRANSIENT_RANGE))
    transient, rungs = per_edge * edges, 10 if per_edge <= 15 else 5
    settings = Settings(max_steps=round(_LENGTH * transient), sample_every=max(edges // 4, 1))
    if model.gamma > _CHECKED_GAMMA:
        warn(
            f"above gamma {_CHECKED_GAMMA} the short way is unreliable; check it with full runs",
            StatisticsWarning,
        )

    names: list[str] = []
    runs = trajectories = pd.DataFrame()
    with open_stages(out, seed, jobs, scheduler, executor, progress, rungs) as stages:

        def start_from(shares: list[float]) -> pd.DataFrame:
            nonlocal runs, trajectories
            point = tidy(model.alpha), tidy(model.gamma), *size
            batch = [Run(*point, round(u, 4), len(names) + i) for i, u in enumerate(shares)]
            names.extend(run.name for run in batch)
            new, sweep = stages.run(f"edges-{edges}-steps-{settings.max_steps}", settings, batch)
            runs, trajectories = (t[t["run"].isin(names)] for t in (sweep.runs, sweep.trajectories))
            return new

        ladder = start_from([0.5 * (rung + 1) / rungs for rung in range(rungs)])
        held = ladder.loc[ladder["steps"] > transient, "initial_share"]
        if 0 < len(held) < 3:  # a narrow arch needs closer rungs
            start_from(list(np.linspace(held.min() - 0.5 / rungs, 0.5, _ROUND + 2)[1:-1]))
        arch = fit_parabola(trajectories, transient)

        # n1 strays by √((1 − α)/N) in N steps, which sets the scale of "just inside".
        margin = 2 * math.sqrt((1 - model.alpha) / size[0])
        share = arch.rho + margin
        for _ in range(_ROUNDS_PER_FINISH * wanted if arch.found else 0):
            if len(_finished(runs, transient)) >= wanted:
                break
            share = min(max(share, margin), 0.5)
            new = start_from([share] * _ROUND)
            too_soon, too_late = new["steps"] <= transient, new["status"] == "max_steps"
            share += 2 * margin * (too_soon.mean() - too_late.mean())

    if arch.found:
        arch, ends = fit_parabola(trajectories, transient), _finished(runs, transient)
        if len(ends) < wanted:
            warn(
                f"only {len(ends)} runs ended from the arch, so rho is uncertain or unknown",
                StatisticsWarning,
            )
        elif len(ends) < _ENOUGH_FOR_AN_ERROR:
            warn(
                "from so few finishes rho_se is rough; rho_low and rho_high give a 95% interval",
                StatisticsWarning,
            )
    else:
        ends = _finished(ladder.tail(1), -1)
    return ShortArch(
        arch=arch,
        rho=float(ends.mean()),
        rho_se=float(ends.sem()),
        finishes=len(ends),
        steps=int(runs["steps"].sum()),
        seed=stages.seed,
        runs=runs.reset_index(drop=True),
        trajectories=trajectories.reset_index(drop=True),
    )


def _finished(runs: pd.DataFrame, transient: int) -> pd.Series:
    return runs.loc[(runs["status"] == "consensus") & (runs["steps"] > transient), "rho"]
