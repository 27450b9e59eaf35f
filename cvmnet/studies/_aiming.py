"""The γ at which runs have a wanted transitivity."""

from collections.abc import Callable

import numpy as np

import cvmnet
from cvmnet._common.errors import InputError
from cvmnet._sweeps.product import TOLERANCE

Pilots = Callable[[list[float]], np.ndarray]
"""Takes values of γ, and gives the mean transitivity of some runs at each."""

_ROUNDS = 3


def aim(wanted: float, mean_degree: float, highest: float, pilots: Pilots, hint: str) -> float:
    """The lowest such γ up to `highest`: the transitivity falls again where hubs grow."""
    per_gamma = cvmnet.theory.mean_field_transitivity(1, max(mean_degree, 1.01))
    guess = round(min(wanted / per_gamma, highest), 4)
    gammas = sorted({0.0, guess, *(round(highest * part, 4) for part in (0.5, 0.8, 1))})
    found = pilots(gammas)
    if not found.min() - TOLERANCE / 2 <= wanted <= found.max() + TOLERANCE / 2:
        raise InputError(
            f"a transitivity of {wanted:g} is out of reach: here it can be from {found.min():.3f} "
            f"to {found.max():.3f}. {hint}"
        )
    above = int(np.argmax(found >= min(wanted, found.max())))
    if above == 0:
        return 0.0
    low, high = gammas[above - 1 : above + 1]
    slope = (found[above] - found[above - 1]) / (high - low)
    gamma = min(high - (found[above] - wanted) / slope, high)
    for _ in range(_ROUNDS):
        (miss,) = pilots([round(gamma, 4)]) - wanted
        gamma = float(np.clip(gamma - miss / max(slope, per_gamma / 3), 0, highest))
        if abs(miss) < TOLERANCE / 5:
            break
    return round(gamma, 4)
