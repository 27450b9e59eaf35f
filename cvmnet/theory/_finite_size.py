"""Warn where a measured network is so small that its size changes the degree variance."""

import numpy as np
from scipy.special import exprel

from cvmnet._errors import TheoryWarning
from cvmnet._warnings import warn
from cvmnet.model import Model
from cvmnet.theory._state import State

_NOTABLE = 0.1  # a relative error in the degree variance
_ONE_IN_TEN = 2.4  # one random walk in ten has a mean square this many times the expected one


def warn_of_repeated_paths(model: Model, start: State, closure: str) -> None:
    """Only the clustered closure counts a friend of a friend once if several paths lead to it."""
    if closure == "clustered" or not model.alpha:
        return
    # Closing triangles widens the variance to about ⟨k⟩/(1 − γ). Repeated paths take a part off γ.
    repeated = 1 - exprel(-(start.mean_degree**2) / start._nodes)
    if model.gamma * repeated > _NOTABLE * (1 - model.gamma):
        warn(
            f"the {closure} closure overrates the degree variance of this network, in which "
            f"{repeated:.0%} of the paths to friends of friends lead to a node twice; "
            "the clustered closure allows for that",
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
    slow_steps = steps_per_node[-1] * exprel(-_ONE_IN_TEN * loss / mixing)
    slow_variance = np.interp(slow_steps, steps_per_node, variance)
    if model.alpha and abs(slow_variance - variance[-1]) > _NOTABLE * slow_variance:
        warn(
            f"the degree variance is {variance[-1]:.3g} if n1 stays as it is, but with "
            f"{start._nodes:,} nodes n1 wanders, which slows the rewiring; a run can well "
            f"give {slow_variance:.3g}",
            TheoryWarning,
        )
