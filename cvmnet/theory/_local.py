"""The local approximation of Chodrow and Mucha (arXiv:1812.05464), for γ = 0.

Near the transition, a vote leaves one node with a few discordant edges. They are resolved one by
one: each by a rewiring, by a neighbour's vote, or by the node's own vote back to its old opinion.
The expected change in the edges over that episode replaces a vote's effect in the pair equations.

The unknowns are `like_edges` [s], the shares of the edges that join two nodes of opinion s.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from cvmnet._common.checks import one_of
from cvmnet.theory._closed_forms import check_mean_degree, checked_array
from cvmnet.theory._validity import warn_outside_local_range

_TARGETS = ("any", "same")
# The root finder starts from these multiples of the l01 of random opinions, until one succeeds.
_GUESSES = (0.5, 0.1, 0.9)


class _EpisodeChances(NamedTuple):
    """The chances for one discordant edge of a node that has just changed its opinion."""

    resolved: float  # their β: the edge is resolved before the node votes back
    degree_kept: float  # their η: the node then still has that edge, or has moved it
    neighbor_votes: float  # their ρ: it has the edge because the neighbour took its opinion
    distant_vote: float  # their σ: an edge that the node has lost leads to a vote elsewhere


def _episode_chances(alpha: float, share: float, target: str) -> _EpisodeChances:
    """`share` is the share of nodes that hold the node's new opinion."""
    if target == "same":
        return _EpisodeChances((1 + alpha) / 2, 1 / (1 + alpha), 1 - alpha, 0)
    # The chance that the node's own turn has an effect. A rewiring to an unlike node has none.
    effective = 1 - alpha * (1 - share)
    return _EpisodeChances(
        resolved=(1 + alpha * share) / (1 + effective),
        degree_kept=effective / (1 + alpha * share),
        neighbor_votes=(1 - alpha) / effective,
        distant_vote=2 * share * (1 - alpha) / (2 - alpha),
    )


def _change_per_step(
    like_edges: np.ndarray, n1: float, alpha: float, mean_degree: float, target: str
) -> np.ndarray:
    """[s]: the expected change per step in the number of edges within the opinion s."""
    shares = np.array([1 - n1, n1])
    l01 = 1 - like_edges.sum()
    # [s]: the mean numbers of like and of unlike neighbours of a node of opinion s.
    like = mean_degree * like_edges / shares
    unlike = mean_degree * l01 / 2 / shares
    # Votes back die out towards the top of the plain voter model's arch.
    voter_model_l01 = 2 * shares.prod() * (mean_degree - 1) / mean_degree
    damping = 1 - l01 / voter_model_l01

    per_vote = np.zeros(2)
    for new, old in ((0, 1), (1, 0)):
        chances = _episode_chances(alpha, shares[new], target)
        # The node's formerly like edges are now discordant. It votes back unless all are resolved.
        votes_back = 1 - chances.resolved ** like[old]
        resolved_edges = votes_back * chances.resolved / (1 - chances.resolved)
        # Its edges to each opinion when it votes back, times the chance that it does.
        edges_to_old = like[old] - resolved_edges
        edges_to_new = (
            votes_back * (1 + unlike[new] + chances.degree_kept * like[old])
            - chances.degree_kept * edges_to_old
        )
        # The expected numbers of other votes in the episode, and what they do to the like edges.
        neighbor_votes = chances.neighbor_votes * chances.degree_kept * resolved_edges
        distant_votes = chances.distant_vote * (1 - chances.degree_kept) * resolved_edges
        gain_of_new = (
            neighbor_votes * (1 + unlike[old]) + distant_votes * (1 + unlike[old] - like[new]) / 2
        )
        loss_of_old = neighbor_votes * like[old] - distant_votes * (1 + unlike[new] - like[old]) / 2

        all_votes = neighbor_votes + distant_votes + votes_back
        per_vote[new] += (gain_of_new - damping * edges_to_new) / all_votes
        per_vote[old] += (damping * edges_to_old - loss_of_old) / all_votes

    per_rewiring = 1 if target == "same" else shares
    return alpha * per_rewiring + (1 - alpha) * per_vote


def _steady_l01(n1: float, alpha: float, mean_degree: float, target: str) -> float:
    """The l01 at which `_change_per_step` vanishes, or 0 if there is none in the valid range."""
    if n1 in (0, 1) or alpha == 1:
        return 0.0
    shares = np.array([1 - n1, n1])
    random_l01 = 2 * shares.prod()
    for multiple in _GUESSES:
        guess = shares - multiple * shares.prod()
        with np.errstate(all="ignore"):
            root = optimize.root(_change_per_step, guess, args=(n1, alpha, mean_degree, target))
        l01 = 1 - root.x.sum()
        if root.success and root.x.min() > 0 and 0 < l01 < random_l01:
            return float(l01)
    return 0.0


def local_arch(
    n1: ArrayLike, alpha: ArrayLike, mean_degree: float = 4.0, target: str = "any"
) -> Any:
    """The arch of Chodrow and Mucha's local approximation at γ = 0.

    Args:
        n1: the share of nodes with opinion 1, as a number or an array.
        alpha: the model's α, as a number or an array.
        mean_degree: ⟨k⟩, which must be above 1.
        target: the model's target of rewiring, ``any`` or ``same``.

    Returns:
        The steady l01, or 0 beyond the ends of the arch.
    """
    one_of("target", target, _TARGETS)
    n1 = checked_array("n1", n1)
    alpha = checked_array("alpha", alpha)
    check_mean_degree(mean_degree)
    warn_outside_local_range(mean_degree, target)
    l01 = np.vectorize(_steady_l01, otypes=[float])(n1, alpha, mean_degree, target)
    return l01[()]  # a float if the arguments were numbers


def local_alpha_c(mean_degree: float = 4.0, target: str = "any") -> float:
    """The critical point of Chodrow and Mucha's local approximation at γ = 0.

    With target ``any`` the apex of `local_arch` reaches 0 there. With ``same`` it is still
    positive, and drops to 0 a little further on.

    Args:
        mean_degree: ⟨k⟩, which must be above 1.
        target: the model's target of rewiring, ``any`` or ``same``.

    Returns:
        The α above which the state with n1 = ½ and l01 = 0 is stable.
    """
    one_of("target", target, _TARGETS)
    check_mean_degree(mean_degree)
    warn_outside_local_range(mean_degree, target)
    without_discordant_edges = np.full(2, 0.5)

    def growth_of_like_edges(alpha: float) -> float:
        change = _change_per_step(without_discordant_edges, 0.5, alpha, mean_degree, target)
        return float(change.sum())

    if growth_of_like_edges(0) >= 0:
        return 0.0
    return float(optimize.brentq(growth_of_like_edges, 0, 1 - 1e-9))
