"""The critical point α_c(γ): where runs from n₁ = ½ stop outliving their transient."""

import math
import os
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

import cvmnet
from cvmnet._common.checks import positive, whole_number
from cvmnet._common.errors import InputError, StatisticsWarning
from cvmnet._common.warnings import warn
from cvmnet._sweeps import grid
from cvmnet._sweeps.checks import check_networks
from cvmnet._sweeps.folder import Settings
from cvmnet._sweeps.grid import Axis, Run
from cvmnet._sweeps.stages import Stages, open_stages
from cvmnet.studies._arch import TRANSIENT_STEPS_PER_EDGE
from cvmnet.studies._threshold import Threshold, extrapolate

_ROUND = 8  # runs between two updates of the estimate
_MIN_NODES = 1000
_Z95 = 1.96
_BEND = 2.0  # see `_limit`. Measured as 2.1 at mean degree 4, for gamma 0 and 0.4.
_STRAINED = 3.0  # the misfit from which to warn


@dataclass(frozen=True)
class Critical:
    """Critical points. `low` and `high` bound a 95% interval.

    Attributes:
        table: one row per γ: `alpha_c` extrapolated to infinite size, `alpha_c_se`, `low`, `high`,
            the `slope`, `bend` and `misfit` of that extrapolation, and the `paper`'s law.
        sizes: one row per γ and size, with the threshold at that size.
        runs: every run made. Those with status ``max_steps`` survived.
    """

    table: pd.DataFrame
    sizes: pd.DataFrame
    runs: pd.DataFrame = field(repr=False)
    seed: int


def critical(
    gamma: Axis = 0.0,
    *,
    nodes: Axis = (10_000, 30_000, 100_000),
    mean_degree: float = 4,
    target: Literal["any", "same"] = "any",
    runs: int = 64,
    seed: int | None = None,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, int, float | None], object] | None = None,
) -> Critical:
    """Estimate α_c for each γ, with a confidence interval.

    Below α_c a run lasts O(N²) steps and above it O(N). At each size this finds the α at which
    half of the runs last 25 steps per edge, and then extrapolates in N. With a single size
    the result is that size's threshold, which lies below α_c.

    Args:
        runs: for each γ and size, rounded up to a multiple of 8.
        out: a folder that keeps the runs, so that the same call resumes. The rest is as in `sweep`.
    """
    cvmnet.Model(0, 0, target)
    gammas = grid.probabilities("gamma", gamma)
    networks = sorted(grid.sizes(nodes, positive("mean_degree", mean_degree)))
    if networks[0][0] < _MIN_NODES:
        raise InputError(f"a critical point needs at least {_MIN_NODES:,} nodes at every size")
    rounds = math.ceil(whole_number("runs", runs, 4 * _ROUND) / _ROUND)
    check_networks(Settings.network, networks, {})
    total = len(gammas) * len(networks) * rounds * _ROUND
    made, rows = [], []
    with open_stages(out, seed, jobs, scheduler, executor, progress, total) as stages:
        beliefs = {gamma: Threshold(networks[0][0]) for gamma in gammas}
        for size in networks:
            beliefs, table = _search(stages, beliefs, size, rounds, target)
            made.append(table)
            for gamma, belief in beliefs.items():
                rows.append({"gamma": gamma, "nodes": size[0]} | _interval(*belief.estimate()))
    sizes = pd.DataFrame(rows).sort_values("gamma", kind="stable", ignore_index=True)
    as_in_paper = (mean_degree, target) == (4, "any")
    limits = [
        _limit(gamma, part, mean_degree, as_in_paper) for gamma, part in sizes.groupby("gamma")
    ]
    return Critical(pd.DataFrame(limits), sizes, pd.concat(made, ignore_index=True), stages.seed)


def _search(
    stages: Stages,
    guides: dict[float, Threshold],
    size: tuple[int, float],
    rounds: int,
    target: Literal["any", "same"],
) -> tuple[dict[float, Threshold], pd.DataFrame]:
    """The thresholds at one size. Those of the size before only place the first round."""
    nodes, mean_degree = size
    horizon = TRANSIENT_STEPS_PER_EDGE * round(nodes * mean_degree / 2)
    settings = Settings(max_steps=horizon, sample_every=max(horizon // 100, 1))
    (variant,) = grid.variants({"target": target})
    beliefs, made = {gamma: Threshold(nodes) for gamma in guides}, []
    for index in range(rounds):
        batch = [
            Run(alpha, gamma, nodes, mean_degree, 0.5, index * _ROUND + place, variant)
            for gamma, guide in guides.items()
            for place, alpha in enumerate(guide.informative_alphas(_ROUND))
        ]
        table, _ = stages.run(f"nodes-{nodes}", settings, batch)
        for gamma, part in table.groupby("gamma"):
            beliefs[gamma].observe(part["alpha"], part["status"] == "max_steps")
        guides = beliefs
        made.append(table)
    return beliefs, pd.concat(made)


def _interval(value: float, error: float) -> dict[str, float]:
    low, high = np.clip([value - _Z95 * error, value + _Z95 * error], 0, 1)
    return {"alpha_c": value, "alpha_c_se": error, "low": low, "high": high}


def _limit(
    gamma: float, sizes: pd.DataFrame, mean_degree: float, as_in_paper: bool
) -> dict[str, float]:
    """To survive, n1 must not cross the arch within the horizon. Its mean square walk is
    horizon × (1 − α)/N², and the arch's squared width grows as α_c − α: hence a term in 1/N.
    """
    nodes, values, errors = sizes[["nodes", "alpha_c", "alpha_c_se"]].to_numpy(float).T
    walk = TRANSIENT_STEPS_PER_EDGE * mean_degree / 2 * max(1 - values[-1], 0.01)
    limit = extrapolate(
        nodes, values, errors, -_BEND * walk, _BEND * walk / (2 if as_in_paper else 1)
    )
    if math.isnan(limit.value):
        warn(
            f"no transition at gamma {gamma:g}: at some size, no run or every run survived",
            StatisticsWarning,
        )
    elif limit.misfit > _STRAINED:
        warn(
            f"at gamma {gamma:g} the sizes stray from the fitted curve; try larger ones",
            StatisticsWarning,
        )
    elif limit.value < values[-1]:
        warn(
            f"at gamma {gamma:g} the extrapolation is below the largest size's threshold, which is "
            "a lower bound: these sizes are too small or too close together to fix it",
            StatisticsWarning,
        )
    elif len(sizes) == 1:
        warn(
            "with one size the result is that size's threshold, which lies below alpha_c",
            StatisticsWarning,
        )
    paper = float(cvmnet.theory.alpha_c_law(gamma)) if as_in_paper else math.nan
    fit = {"slope": limit.slope, "misfit": limit.misfit, "paper": paper, "bend": limit.bend}
    return {"gamma": gamma} | _interval(limit.value, limit.error) | fit
