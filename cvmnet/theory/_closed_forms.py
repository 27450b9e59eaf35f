"""What needs no solver: the mean field of section S1, the paper's fits, the pair approximation.

Arguments broadcast as in numpy, and a result is a float if they are all numbers.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cvmnet._common.checks import positive
from cvmnet._common.errors import InputError


def fractions(name: str, value: ArrayLike, top: float = 1.0) -> np.ndarray:
    array = np.asarray(value)
    if array.dtype.kind not in "iuf" or not np.all((array >= 0) & (array <= top)):
        raise InputError(f"{name} must be numbers from 0 to {top:g}")
    return array.astype(float)


def above_one(mean_degree: float) -> float:
    if positive("mean_degree", mean_degree) <= 1:
        raise InputError(f"this formula needs a mean_degree above 1, not {mean_degree:g}")
    return mean_degree


def mean_field_transitivity(gamma: ArrayLike, mean_degree: float = 4.0) -> Any:
    """The steady transitivity of section S1, 3γ / (3⟨k⟩ − 2)."""
    return 3 * fractions("gamma", gamma) / (3 * above_one(mean_degree) - 2)


def mean_field_transitivity_course(
    steps_per_node: ArrayLike,
    alpha: float,
    gamma: float,
    mean_degree: float = 4.0,
    *,
    initial: float = 0.0,
    triples_per_node: float | None = None,
) -> Any:
    """Transitivity after so many steps per node: the exact solution of section S1's equations.

    Per step, connected triples τ grow by α, and triangles by αγ − αC(⟨k⟩ − 1). So C = 3T/τ
    closes in on its steady value as (τ/τ₀)^−(3⟨k⟩−2). By default τ₀ is a Poisson network's.
    """
    steady = mean_field_transitivity(gamma, mean_degree)
    triples = mean_degree**2 / 2 if triples_per_node is None else triples_per_node
    rewirings = fractions("alpha", alpha) * fractions("steps_per_node", steps_per_node, np.inf)
    growth = 1 + rewirings / positive("triples_per_node", triples)
    return steady + (fractions("initial", initial) - steady) * growth ** (2 - 3 * mean_degree)


def arch_ratio_law(alpha: ArrayLike, gamma: ArrayLike) -> Any:
    """The paper's fit to its simulations at ⟨k⟩ = 4: c₂/c₁ = −½ α^(2.1 exp(−0.75γ))."""
    return -0.5 * fractions("alpha", alpha) ** (2.1 * np.exp(-0.75 * fractions("gamma", gamma)))


def rho_law(alpha: ArrayLike, gamma: ArrayLike) -> Any:
    """The lower root of the arch with the paper's fitted c₂/c₁, or ½ where it has none."""
    return (1 - np.sqrt(np.maximum(1 + 4 * arch_ratio_law(alpha, gamma), 0))) / 2


def alpha_c_law(gamma: ArrayLike) -> Any:
    """The paper's fit to its simulations at ⟨k⟩ = 4: α_c = 0.72^exp(0.75γ)."""
    return 0.72 ** np.exp(0.75 * fractions("gamma", gamma))


def pair_arch(n1: ArrayLike, alpha: ArrayLike, mean_degree: float = 4.0) -> Any:
    """The steady l01 of the pair approximation at γ = 0 (Durrett et al. 2012), or 0 beyond it."""
    n1, alpha = fractions("n1", n1), fractions("alpha", alpha)
    mixed = 2 * n1 * (1 - n1)
    with np.errstate(divide="ignore"):
        rewiring = alpha / (1 - alpha) * (1 - mixed)
    return mixed * np.maximum(above_one(mean_degree) - 1 - rewiring, 0) / mean_degree


def pair_alpha_c(initial_share: ArrayLike = 0.5, mean_degree: float = 4.0) -> Any:
    """The α at which `pair_arch` reaches 0: (⟨k⟩ − 1) / (⟨k⟩ − 1 + u² + (1 − u)²)."""
    u, excess = fractions("initial_share", initial_share), above_one(mean_degree) - 1
    return excess / (excess + u**2 + (1 - u) ** 2)
