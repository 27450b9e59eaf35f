"""Formulas that need no solver: the mean field, the paper's fits and the pair approximation.

Arguments broadcast as in numpy, and a result is a float if they are all numbers.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cvmnet._common.checks import positive
from cvmnet._common.errors import InputError


def checked_array(name: str, value: ArrayLike, largest: float = 1.0) -> np.ndarray:
    """The argument as an array of floats, all of which must lie from 0 to `largest`."""
    array = np.asarray(value)
    if array.dtype.kind not in "iuf" or not np.all((array >= 0) & (array <= largest)):
        raise InputError(f"{name} must be numbers from 0 to {largest:g}")
    return array.astype(float)


def check_mean_degree(mean_degree: float) -> None:
    if positive("mean_degree", mean_degree) <= 1:
        raise InputError(f"this formula needs a mean_degree above 1, not {mean_degree:g}")


def mean_field_transitivity(gamma: ArrayLike, mean_degree: float = 4.0) -> Any:
    """The steady transitivity in the mean field of the paper's section S1.

    Args:
        gamma: the model's γ.
        mean_degree: ⟨k⟩, which must be above 1.

    Returns:
        3γ / (3⟨k⟩ − 2), with the shape of `gamma`.

    Example:
        >>> import cvmnet
        >>> print(cvmnet.theory.mean_field_transitivity(0.5))
        0.15
    """
    gamma = checked_array("gamma", gamma)
    check_mean_degree(mean_degree)
    return 3 * gamma / (3 * mean_degree - 2)


def mean_field_transitivity_course(
    steps_per_node: ArrayLike,
    alpha: float,
    gamma: float,
    mean_degree: float = 4.0,
    *,
    initial: float = 0.0,
    triples_per_node: float | None = None,
) -> Any:
    """The transitivity over time: the exact solution of the equations of the paper's section S1.

    Per step, the connected triples τ grow by α, and the triangles T by αγ − αC(⟨k⟩ − 1). So the
    distance of C = 3T/τ from its steady value shrinks as (τ/τ₀)^−(3⟨k⟩−2).

    Args:
        steps_per_node: the number of steps so far, divided by the number of nodes.
        alpha, gamma: the model's α and γ.
        mean_degree: ⟨k⟩, which must be above 1.
        initial: the transitivity at the start.
        triples_per_node: τ₀, the connected triples at the start. By default it is ⟨k⟩²/2, as in a
            Poisson network.

    Returns:
        The transitivity, with the shape of `steps_per_node`.
    """
    steady = mean_field_transitivity(gamma, mean_degree)
    if triples_per_node is None:
        triples_per_node = mean_degree**2 / 2
    rewiring_chance = checked_array("alpha", alpha)
    rewirings = rewiring_chance * checked_array("steps_per_node", steps_per_node, largest=np.inf)
    growth_of_triples = 1 + rewirings / positive("triples_per_node", triples_per_node)
    initial_distance = checked_array("initial", initial) - steady
    return steady + initial_distance * growth_of_triples ** (2 - 3 * mean_degree)


def arch_ratio_law(alpha: ArrayLike, gamma: ArrayLike) -> Any:
    """The paper's fit of c₂/c₁ to its simulated arches l01 = c₁ n1 (1 − n1) + c₂, at ⟨k⟩ = 4.

    Args:
        alpha, gamma: the model's α and γ, as numbers or arrays.

    Returns:
        c₂/c₁ = −½ α^(2.1 exp(−0.75γ)).
    """
    alpha = checked_array("alpha", alpha)
    gamma = checked_array("gamma", gamma)
    return -0.5 * alpha ** (2.1 * np.exp(-0.75 * gamma))


def rho_law(alpha: ArrayLike, gamma: ArrayLike) -> Any:
    """The minority's share at consensus that follows from `arch_ratio_law`.

    Args:
        alpha, gamma: the model's α and γ, as numbers or arrays.

    Returns:
        The lower root of the arch, or ½ where it has none.
    """
    discriminant = 1 + 4 * arch_ratio_law(alpha, gamma)
    return (1 - np.sqrt(np.maximum(discriminant, 0))) / 2


def alpha_c_law(gamma: ArrayLike) -> Any:
    """The paper's fit of the critical point to its simulations at ⟨k⟩ = 4.

    Args:
        gamma: the model's γ, as a number or an array.

    Returns:
        α_c = 0.72^exp(0.75γ).
    """
    return 0.72 ** np.exp(0.75 * checked_array("gamma", gamma))


def pair_arch(n1: ArrayLike, alpha: ArrayLike, mean_degree: float = 4.0) -> Any:
    """The arch of the pair approximation at γ = 0 (Durrett et al. 2012).

    Args:
        n1: the share of nodes with opinion 1, as a number or an array.
        alpha: the model's α, as a number or an array.
        mean_degree: ⟨k⟩, which must be above 1.

    Returns:
        The steady l01, or 0 beyond the ends of the arch.
    """
    n1 = checked_array("n1", n1)
    alpha = checked_array("alpha", alpha)
    check_mean_degree(mean_degree)
    random_l01 = 2 * n1 * (1 - n1)  # h in docs/theory.md
    with np.errstate(divide="ignore"):  # α = 1 gives infinity, and so l01 = 0
        loss_by_rewiring = alpha / (1 - alpha) * (1 - random_l01)
    return random_l01 * np.maximum(mean_degree - 1 - loss_by_rewiring, 0) / mean_degree


def pair_alpha_c(initial_share: ArrayLike = 0.5, mean_degree: float = 4.0) -> Any:
    """The critical point of the pair approximation, at which `pair_arch` reaches 0.

    Args:
        initial_share: u, the share of nodes with opinion 1, as a number or an array.
        mean_degree: ⟨k⟩, which must be above 1.

    Returns:
        α_c = (⟨k⟩ − 1) / (⟨k⟩ − 1 + u² + (1 − u)²).
    """
    share = checked_array("initial_share", initial_share)
    check_mean_degree(mean_degree)
    other_neighbors = mean_degree - 1
    return other_neighbors / (other_neighbors + share**2 + (1 - share) ** 2)
