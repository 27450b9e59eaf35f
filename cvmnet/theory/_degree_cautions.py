"""Warn where a solution's degree distribution can be far from a simulation's.

The section "Degrees" of docs/theory.md lists the cases and the errors that were measured.
"""

import numpy as np
from scipy.special import exprel

from cvmnet._common.errors import TheoryWarning
from cvmnet._common.warnings import warn
from cvmnet.model import Model
from cvmnet.theory._solution import Solution
from cvmnet.theory._state import State, largest_degree, network_size

_NOTABLE_BOUNDARY_MASS = 1e-4
_NOTABLE_ERROR = 0.1  # a relative error in the degree variance
_LARGE_HUB = 2  # a degree, in units of √(N⟨k⟩)
# One random walk in ten passes these multiples of the usual mean and mean square of its path.
_ONE_IN_TEN_MEAN = 1.28
_ONE_IN_TEN_SQUARE = 2.4


def warn_if_k_max_is_reached(solution: Solution) -> None:
    """Nodes at k_max cannot gain edges, so they must stay rare."""
    if solution.boundary_mass > _NOTABLE_BOUNDARY_MASS:
        warn(
            f"a share of {solution.boundary_mass:.2g} of the nodes reached k_max = "
            f"{solution.state.k_max}, which cuts off the degree distribution. "
            "Raise k_max (--k-max)",
            TheoryWarning,
        )


def warn_of_missing_hubs(model: Model, closure: str) -> None:
    """Closing triangles favours nodes of high degree, and widens the variance to about ⟨k⟩/(1 − γ).

    Section S4 leaves that out, so its variance is too low by about the share γ.
    """
    if closure != "clustered" and model.alpha > 0 and model.gamma > _NOTABLE_ERROR:
        warn(
            f"the degree distribution of the {closure} closure is too narrow, because it leaves "
            "out that closing triangles favours nodes of high degree. Its transitivity is only the "
            "mean field's. For these two results, use the clustered closure",
            TheoryWarning,
        )


def warn_of_large_hubs(model: Model, start: State) -> None:
    """Nodes of degree above √(N⟨k⟩) would share several edges if they were wired at random."""
    degree = largest_degree(start)
    nodes = network_size(start)
    if model.alpha > 0 and degree**2 / nodes > _LARGE_HUB**2 * start.mean_degree:
        warn(
            f"hubs of degree up to {degree:,} reach much of this network of {nodes:,} nodes. "
            "While they last, the degree variance can be off by more than 10% and the "
            "transitivity by more than 30%",
            TheoryWarning,
        )


def warn_of_wandering_n1(
    model: Model, start: State, steps_per_node: np.ndarray, variances: np.ndarray
) -> None:
    """In a run, n1 wanders away from ½. Fewer edges are then discordant, and rewiring slows down.

    `variances` holds the solution's degree variance after each of the increasing `steps_per_node`.
    """
    product = start.n1 * (1 - start.n1)  # the rate of steps is about in proportion to it
    if model.alpha == 0 or model.noise or product <= 0:  # noise keeps n1 near ½
        return
    nodes = network_size(start)
    # Each vote moves n1 by 1/N, and so takes 1/N² off the expected n1(1 − n1).
    expected_fall = (1 - model.alpha) * steps_per_node[-1] / nodes
    # Away from ½, n1(1 − n1) also falls in proportion to n1's mean displacement over the run.
    displacement = _ONE_IN_TEN_MEAN * np.sqrt(max(expected_fall, 0) / 3)
    large_fall = _ONE_IN_TEN_SQUARE * expected_fall + 2 * abs(1 - 2 * start.n1) * displacement
    # A run whose rate of steps decays by that much gets only this far in the same time.
    slow_steps = steps_per_node[-1] * exprel(-large_fall / product)
    slow_variance = np.interp(slow_steps, steps_per_node, variances)
    if abs(slow_variance - variances[-1]) > _NOTABLE_ERROR * slow_variance:
        warn(
            f"the degree variance is {variances[-1]:.3g} if n1 stays as it is. But with "
            f"{nodes:,} nodes n1 wanders, which slows the rewiring, so a run can well give "
            f"{slow_variance:.3g}",
            TheoryWarning,
        )
