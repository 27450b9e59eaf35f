"""Estimating the critical point α_c(γ), above which a run from n₁ = ½ ends within O(N) steps.

A run *survives* if it has not reached consensus after 25 steps per edge. The *threshold* at one
size is the α at which half of the runs survive, and α_c is its limit for infinite size.
"""

import math
import os
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

import cvmnet
from cvmnet._common.checks import positive, whole_number
from cvmnet._common.errors import InputError, StatisticsWarning
from cvmnet._common.warnings import warn
from cvmnet._sweeps.axes import Axis, probabilities
from cvmnet._sweeps.dispatch import Progress
from cvmnet._sweeps.fill import Study
from cvmnet._sweeps.grid import Run, Size, Variant, network_sizes, variant_combinations
from cvmnet._sweeps.networks import generated_networks
from cvmnet._sweeps.settings import Settings
from cvmnet._sweeps.stages import Stages, open_stages
from cvmnet.studies._arch import TRANSIENT_STEPS_PER_EDGE
from cvmnet.studies._threshold import Extrapolation, Threshold, extrapolate

_RUNS_PER_ROUND = 8  # The estimate is updated after each round.
_MIN_ROUNDS = 4
_MIN_NODES = 1000
_SAMPLES_PER_RUN = 100
_Z95 = 1.96
_BEND_FACTOR = 2.0  # See `_expected_bend`. It was measured as 2.1 at mean degree 4, γ 0 and 0.4.
_HIGHEST_GOOD_MISFIT = 3.0


@dataclass(frozen=True)
class Critical:
    """The result of `critical`. In its tables, `low` and `high` bound a 95% interval.

    Attributes:
        table: one row per γ, with `alpha_c` extrapolated to infinite size, `alpha_c_se`, `low`,
            `high`, the `slope`, `bend` and `misfit` of the extrapolation, and the `paper`'s law.
        sizes: one row per γ and size, with the threshold at that size.
        runs: every run that was made. Those with the status ``max_steps`` survived.
        seed: the seed that repeats the study.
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
    progress: Progress | None = None,
) -> Critical:
    """Estimate α_c for each γ, with a confidence interval.

    Below α_c a run lasts O(N²) steps, and above it O(N). At each size this finds the α at which
    half of the runs last 25 steps per edge, and then extrapolates in N. With a single size the
    result is that size's threshold, which lies below α_c.

    Args:
        gamma: a number, a list, or text such as ``"0:1:0.2"``.
        nodes: the sizes of the Erdős–Rényi networks, each at least 1,000.
        mean_degree: their mean degree.
        target: as in `Model`.
        runs: the number of runs for each γ and size. It is rounded up to a multiple of 8.
        seed: default: the folder's, or a fresh one.
        out: a folder that keeps the runs, so that the same call resumes.
        jobs, scheduler, executor, progress: as in `sweep`.

    Returns:
        The critical points, the thresholds at each size, and the runs.

    Example:
        >>> import cvmnet
        >>> result = cvmnet.studies.critical(0, nodes=1000, runs=32, seed=1, jobs=1)
        >>> round(float(result.table["alpha_c"][0]), 1)
        0.7
    """
    model = cvmnet.Model(0, 0, target)  # It refuses anything but one valid target.
    (variant,) = variant_combinations({"target": model.target})
    gammas = probabilities("gamma", gamma)
    sizes = sorted(network_sizes(nodes, positive("mean_degree", mean_degree)))
    smallest_nodes = sizes[0][0]
    if smallest_nodes < _MIN_NODES:
        raise InputError(f"a critical point needs at least {_MIN_NODES:,} nodes at every size")
    runs = whole_number("runs", runs, _MIN_ROUNDS * _RUNS_PER_ROUND)
    rounds = math.ceil(runs / _RUNS_PER_ROUND)
    generated_networks(Settings.network, sizes, {})  # It checks the sizes.

    total_runs = len(gammas) * len(sizes) * rounds * _RUNS_PER_ROUND
    run_tables = []
    threshold_rows = []
    with open_stages(out, seed, jobs, scheduler, executor, progress, total_runs) as stages:
        thresholds = {value: Threshold(smallest_nodes) for value in gammas}
        for size in sizes:
            thresholds, run_table = _find_thresholds(stages, size, variant, rounds, thresholds)
            run_tables.append(run_table)
            for value, threshold in thresholds.items():
                labels = {"gamma": value, "nodes": size[0]}
                threshold_rows.append(labels | _interval(*threshold.estimate()))

    by_size = pd.DataFrame(threshold_rows).sort_values("gamma", kind="stable", ignore_index=True)
    is_as_in_paper = mean_degree == 4 and target == "any"
    rows = [
        _critical_point(value, table, mean_degree, is_as_in_paper)
        for value, table in by_size.groupby("gamma")
    ]
    all_runs = pd.concat(run_tables, ignore_index=True)
    return Critical(pd.DataFrame(rows), by_size, all_runs, stages.seed)


def _find_thresholds(
    stages: Stages,
    size: Size,
    variant: Variant,
    rounds: int,
    first_guesses: dict[float, Threshold],
) -> tuple[dict[float, Threshold], pd.DataFrame]:
    """The threshold for each γ at one size, and the table of the runs that it took.

    Args:
        first_guesses: the thresholds at the previous size. They only place the first round.
    """
    nodes, mean_degree = size
    max_steps = TRANSIENT_STEPS_PER_EDGE * round(nodes * mean_degree / 2)
    settings = Settings(max_steps=max_steps, sample_every=max(max_steps // _SAMPLES_PER_RUN, 1))

    thresholds = {gamma: Threshold(nodes) for gamma in first_guesses}
    run_tables = []
    for round_number in range(rounds):
        guesses = first_guesses if round_number == 0 else thresholds
        batch = []
        for gamma, guess in guesses.items():
            alphas = guess.informative_alphas(_RUNS_PER_ROUND)
            for replicate, alpha in enumerate(alphas, start=round_number * _RUNS_PER_ROUND):
                batch.append(Run(alpha, gamma, nodes, mean_degree, 0.5, replicate, variant))

        table, _ = stages.run(f"nodes-{nodes}", Study(settings, batch))
        for gamma, runs in table.groupby("gamma"):
            thresholds[gamma].observe(runs["alpha"], survived=runs["status"] == "max_steps")
        run_tables.append(table)
    return thresholds, pd.concat(run_tables)


def _interval(value: float, error: float) -> dict[str, float]:
    low, high = np.clip([value - _Z95 * error, value + _Z95 * error], 0, 1)
    return {"alpha_c": value, "alpha_c_se": error, "low": low, "high": high}


def _critical_point(
    gamma: float, by_size: pd.DataFrame, mean_degree: float, is_as_in_paper: bool
) -> dict[str, float]:
    """The row of `Critical.table` for one γ, from its thresholds in the order of their sizes."""
    nodes, thresholds, errors = by_size[["nodes", "alpha_c", "alpha_c_se"]].to_numpy(float).T
    bend = _expected_bend(thresholds[-1], mean_degree)
    # `_BEND_FACTOR` was measured for the paper's model, so it is less certain for any other.
    bend_error = abs(bend) / 2 if is_as_in_paper else abs(bend)
    limit = extrapolate(nodes, thresholds, errors, bend, bend_error)
    _warn_about_extrapolation(gamma, limit, thresholds)

    return {
        "gamma": gamma,
        **_interval(limit.value, limit.error),
        "slope": limit.slope,
        "misfit": limit.misfit,
        "paper": float(cvmnet.theory.alpha_c_law(gamma)) if is_as_in_paper else math.nan,
        "bend": limit.bend,
    }


def _expected_bend(alpha: float, mean_degree: float) -> float:
    """The coefficient of 1/N that we expect in the threshold, near this α.

    A run survives only if n1 does not drift across the arch. Its mean squared drift is the number
    of votes over N², and the arch's squared width grows as α_c − α. So the threshold lies below α_c
    by an amount that is proportional to the votes per node, divided by N.
    """
    votes_per_node = TRANSIENT_STEPS_PER_EDGE * mean_degree / 2 * max(1 - alpha, 0.01)
    return -_BEND_FACTOR * votes_per_node


def _warn_about_extrapolation(gamma: float, limit: Extrapolation, thresholds: np.ndarray) -> None:
    if math.isnan(limit.value):
        message = f"no transition at gamma {gamma:g}: at some size, no run or every run survived"
    elif limit.misfit > _HIGHEST_GOOD_MISFIT:
        message = f"at gamma {gamma:g} the sizes stray from the fitted curve. Try larger ones"
    elif limit.value < thresholds[-1]:
        message = (
            f"at gamma {gamma:g} the extrapolation is below the largest size's threshold, which is "
            "a lower bound. These sizes are too small or too close together to determine alpha_c"
        )
    elif len(thresholds) == 1:
        message = "with one size the result is that size's threshold, which lies below alpha_c"
    else:
        return
    warn(message, StatisticsWarning)
