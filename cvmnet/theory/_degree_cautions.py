"""Warn where a solution's degree variance can be more than 10% away from a simulation's."""

import numpy as np
from scipy.special import exprel

from cvmnet._common.errors import TheoryWarning
from cvmnet._common.warnings import warn
from cvmnet.model import Model
from cvmnet.theory._state import State

_NOTABLE = 0.1  # a relative error in the degree variance
_LARGE_HUB = 2  # a degree, in units of √(N⟨k⟩)
# One random walk in ten passes these multiples of the usual mean and mean square of its path.
_ONE_IN_TEN_MEAN = 1.28
_ONE_IN_TEN_SQUARE = 2.4


def warn_of_missing_hubs(model: Model, closure: str) -> None:
    """Closing triangles favours nodes of high degree, and widens the variance to about ⟨k⟩/(1 − γ).

    Section S4 leaves that out, so its variance is too low by about the share γ.
    """
    if closure != "clustered" and model.alpha and model.gamma > _NOTABLE:
        warn(
            f"the degree distribution of the {closure} closure is too narrow, as it leaves out "
            "that closing triangles favours nodes of high degree, and its transitivity is only "
            "the mean field's; take the clustered closure for these two",
            TheoryWarning,
        )


def warn_of_large_hubs(model: Model, start: State) -> None:
    """Nodes of degree above √(N⟨k⟩) would share several edges if they were wired at random."""
    largest = start._reach
    if model.alpha and largest**2 / start._nodes > _LARGE_HUB**2 * start.mean_degree:
        warn(
            f"hubs of degree up to {largest:,} reach much of this network of {start._nodes:,} "
            "nodes; while they last, the degree variance can be off by more than 10% and the "
            "transitivity by more than 30%",
            TheoryWarning,
        )


def warn_of_wandering(
    model: Model, start: State, steps_per_node: np.ndarray, variance: np.ndarray
) -> None:
    """In a run, n1 wanders away from ½. Fewer edges are then discordant, and rewiring slows down.

    `variance` is the solution's degree variance after each of the rising `steps_per_node`.
    """
    mixing = start.n1 * (1 - start.n1)
    if model.noise or mixing <= 0:  # noise holds n1 near ½
        return
    # Each vote moves n1 by 1/N, and so takes 1/N² off the expected n1(1 − n1).
    loss = (1 - model.alpha) * steps_per_node[-1] / start._nodes
    # Away from ½, n1(1 − n1) also falls in proportion to n1's mean displacement over the run.
    displacement = _ONE_IN_TEN_MEAN * np.sqrt(max(loss, 0) / 3)
    fall = _ONE_IN_TEN_SQUARE * loss + 2 * abs(1 - 2 * start.n1) * displacement
    slow_steps = steps_per_node[-1] * exprel(-fall / mixing)
    slow_variance = np.interp(slow_steps, steps_per_node, variance)
    if model.alpha and abs(slow_variance - variance[-1]) > _NOTABLE * slow_variance:
        warn(
            f"the degree variance is {variance[-1]:.3g} if n1 stays as it is, but with "
            f"{start._nodes:,} nodes n1 wanders, which slows the rewiring; a run can well "
            f"give {slow_variance:.3g}",
            TheoryWarning,
        )
