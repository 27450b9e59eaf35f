"""Finding the γ at which graphs have a wanted transitivity, by small pilot runs."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

import cvmnet
from cvmnet._common.errors import InputError
from cvmnet._sweeps.fill import Study
from cvmnet._sweeps.graph_output import TRANSITIVITY_TOLERANCE
from cvmnet._sweeps.plan import Request
from cvmnet._sweeps.stages import Stages
from cvmnet.studies._recipe import GeneratedGraph, Recipe

# A pilot run has at most so many nodes. Smaller ones are repeated to reach about this total.
_PILOT_NODES = 20_000
_MAX_PILOT_RUNS = 24  # at one γ

_HIGHEST_GAMMA = 0.99
_HIGHEST_GAMMA_ON_ARCH = 0.75  # Beyond it, hubs grow and the transitivity falls again.
_SCAN_POINTS = 0.5, 0.8, 1  # as shares of the highest γ
_MAX_CORRECTIONS = 3
_GAMMA_DIGITS = 4


def find_gamma(recipe: Recipe, transitivity: float, stages: Stages) -> float:
    """The lowest γ at which the recipe's graphs have this transitivity.

    A coarse scan finds two values of γ that enclose it. The search starts from the straight line
    between them, and corrects that by a few more pilot runs.

    Raises:
        InputError: if no γ gives this transitivity.
    """
    pilot = partial(_pilot_transitivity, recipe, stages)
    highest_gamma = _HIGHEST_GAMMA_ON_ARCH if recipe.moment == "arch" else _HIGHEST_GAMMA
    # In mean-field theory, the transitivity is proportional to γ. It needs a mean degree above 1.
    theory_slope = cvmnet.theory.mean_field_transitivity(1, max(recipe.point.mean_degree, 1.01))

    scan = [0.0, min(transitivity / theory_slope, highest_gamma)]
    scan += [highest_gamma * share for share in _SCAN_POINTS]
    gammas = sorted({round(gamma, _GAMMA_DIGITS) for gamma in scan})
    values = np.array([pilot(gamma) for gamma in gammas])
    _check_within_reach(transitivity, values, recipe)

    first_above = int(np.argmax(values >= min(transitivity, values.max())))
    if first_above == 0:
        return 0.0
    low_gamma = gammas[first_above - 1]
    high_gamma = gammas[first_above]
    slope = (values[first_above] - values[first_above - 1]) / (high_gamma - low_gamma)
    gamma = min(high_gamma - (values[first_above] - transitivity) / slope, high_gamma)

    # Where the curve is nearly flat, its own slope would make the corrections overshoot.
    safe_slope = max(slope, theory_slope / 3)
    return _correct(gamma, transitivity, pilot, safe_slope, highest_gamma)


def _correct(
    gamma: float,
    transitivity: float,
    pilot: Callable[[float], float],
    slope: float,
    highest_gamma: float,
) -> float:
    """Improve γ by Newton's method with a fixed slope."""
    for _ in range(_MAX_CORRECTIONS):
        excess = pilot(round(gamma, _GAMMA_DIGITS)) - transitivity
        gamma = float(np.clip(gamma - excess / slope, 0, highest_gamma))
        if abs(excess) < TRANSITIVITY_TOLERANCE / 5:
            break
    return round(gamma, _GAMMA_DIGITS)


def _pilot_transitivity(recipe: Recipe, stages: Stages, gamma: float) -> float:
    """The mean transitivity of pilot runs at this γ, or 0 if it is undefined."""
    nodes = min(recipe.point.nodes, _PILOT_NODES)
    pilot_recipe = recipe.with_gamma(gamma).with_nodes(nodes)
    count = min(math.ceil(_PILOT_NODES / nodes), _MAX_PILOT_RUNS)
    # Negative replicate numbers give the pilots other seeds than the collection's own runs.
    runs = [pilot_recipe.run(replicate) for replicate in range(-count, 0)]

    study = Study(pilot_recipe.settings, runs)
    table, _ = stages.run(f"gamma-{gamma}", study, Request(new_task=GeneratedGraph))
    return float(np.nan_to_num(table[recipe.output.transitivity_column].mean()))


def _check_within_reach(transitivity: float, values: np.ndarray, recipe: Recipe) -> None:
    margin = TRANSITIVITY_TOLERANCE / 2
    if values.min() - margin <= transitivity <= values.max() + margin:
        return
    advice = "A lower mean degree allows more"
    if recipe.moment == "arch":
        advice += ", and so does the moment consensus"
    raise InputError(
        f"a transitivity of {transitivity:g} is out of reach: here it can be from "
        f"{values.min():.3f} to {values.max():.3f}. {advice}"
    )
