"""The local approximation of Chodrow and Mucha (arXiv:1812.05464), for γ = 0.

Near the transition, a vote leaves one node with a few discordant edges, and it resolves them one by
one. Each ends in a rewiring, in a neighbour's vote, or in the node's own vote back. The expected
change in the edges over that episode stands in for a vote's effect in the pair equations.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from cvmnet._common.checks import one_of
from cvmnet.theory._closed_forms import above_one, fractions
from cvmnet.theory._validity import warn_outside_local_range


def _episode(alpha: float, share: float, same: bool) -> tuple[float, float, float, float]:
    """Their β, η, ρ and σ, for a node that has just taken an opinion of this share."""
    if same:
        return (1 + alpha) / 2, 1 / (1 + alpha), 1 - alpha, 0
    stays = 1 - alpha * (1 - share)
    outlasts = (1 + alpha * share) / (1 + stays)
    return (
        outlasts,
        stays / (1 + alpha * share),
        (1 - alpha) / stays,
        2 * share * (1 - alpha) / (2 - alpha),
    )


def _drift(like: np.ndarray, n1: float, alpha: float, mean_degree: float, same: bool) -> np.ndarray:
    """The change per step in `like`, the shares of edges within opinion 0 and within opinion 1."""
    shares, l01 = np.array([1 - n1, n1]), 1 - like.sum()
    alike, unlike = mean_degree * like / shares, mean_degree * l01 / 2 / shares
    # Votes back die out towards the top of the plain voter model's arch.
    damping = 1 - l01 / (2 * shares.prod() * (mean_degree - 1) / mean_degree)
    vote = np.zeros(2)
    for new, old in ((0, 1), (1, 0)):
        outlasts, wins, persuades, strays = _episode(alpha, shares[new], same)
        back = 1 - outlasts ** alike[old]
        resolved = back * outlasts / (1 - outlasts)
        left = alike[old] - resolved  # discordant edges when it votes back, times that chance
        friends = back * (1 + unlike[new] + wins * alike[old]) - wins * left
        near, far = persuades * wins * resolved, strays * (1 - wins) * resolved
        gained = near * (1 + unlike[old]) + far * (1 + unlike[old] - alike[new]) / 2
        lost = near * alike[old] - far * (1 + unlike[new] - alike[old]) / 2
        votes = near + far + back
        vote[new] += (gained - damping * friends) / votes
        vote[old] += (damping * left - lost) / votes
    return alpha * (1 if same else shares) + (1 - alpha) * vote


def _steady_l01(n1: float, alpha: float, mean_degree: float, same: bool) -> float:
    if n1 in (0, 1) or alpha == 1:
        return 0.0
    shares = np.array([1 - n1, n1])
    for mixed in (0.5, 0.1, 0.9):  # the guess, as a part of the l01 of random opinions
        guess = shares - mixed * shares.prod()
        with np.errstate(all="ignore"):
            found = optimize.root(_drift, guess, (n1, alpha, mean_degree, same))
        if found.success and found.x.min() > 0 and 0 < 1 - found.x.sum() < 2 * shares.prod():
            return float(1 - found.x.sum())
    return 0.0


def local_arch(
    n1: ArrayLike, alpha: ArrayLike, mean_degree: float = 4.0, target: str = "any"
) -> Any:
    """The steady l01 of Chodrow and Mucha's local approximation at γ = 0, or 0 beyond its arch."""
    one_of("target", target, ("any", "same"))
    points = fractions("n1", n1), fractions("alpha", alpha)
    warn_outside_local_range(above_one(mean_degree), target)
    return np.vectorize(_steady_l01, [float])(*points, mean_degree, target == "same")[()]


def local_alpha_c(mean_degree: float = 4.0, target: str = "any") -> float:
    """The α above which the split state attracts, in the local approximation.

    With target ``any`` the apex of `local_arch` reaches 0 there. With ``same`` it is still
    positive, and drops to 0 a little further on.
    """
    one_of("target", target, ("any", "same"))
    split, setting = np.full(2, 0.5), (above_one(mean_degree), target == "same")
    warn_outside_local_range(mean_degree, target)

    def mending(alpha: float) -> float:
        return float(_drift(split, 0.5, alpha, *setting).sum())

    return float(optimize.brentq(mending, 0, 1 - 1e-9)) if mending(0) < 0 else 0.0
