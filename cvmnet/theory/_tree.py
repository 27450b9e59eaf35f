"""The closures that take the network for a tree: section S4 of the paper, and its repair."""

import numpy as np

from cvmnet.model import Model
from cvmnet.theory._classes import OTHER, SAME, Classes, pace, ratio

_NO_MORE_EQUATIONS = np.empty(0)


class _SectionS4:
    """The paper's estimates. Where the print has 0/0, the new partner is uniform.

    Other readings hold `u` fixed, or have no `fallback`, and so read 0/0 as 0.
    """

    def __init__(
        self,
        classes: Classes,
        model: Model,
        x: np.ndarray,
        u: float | None = None,
        fallback: bool = True,
    ) -> None:
        self.pace = pace(model, classes, x)
        alpha, gamma, n, k = self.pace.rewire, model.gamma, classes.neighbours, classes.k
        u = x[1].sum() if u is None else u
        shares = np.array([[1 - u], [u]])  # [s, 1]: N₀, N₁
        self.links = links = x @ n.T  # [s, t]: l_st
        discordant = np.array([[links[0, 1]], [links[1, 0]]])  # [t, 1]: l₀₁, l₁₀

        # [s, t]: over the edges s–t, the unlike neighbours of t; over l_ts, β^s, γ^s; β^i, γ^i
        self.triples = n @ (x * classes.unlike).T

        # [v, t]: the chance that a neighbour of opinion v leads on to t, with the paper's halves
        halved = links * (OTHER + SAME / 2)
        onward = ratio(halved, halved.sum(1, keepdims=True))

        # Lines 1 and 2. [s, c]: P(nn s), through the k − 1 neighbours that stay
        like: np.ndarray | int = np.einsum("vs,svc->sc", onward, classes.besides[::-1])
        like = np.where(k > 1, ratio(np.asarray(like), k - 1.0), shares * fallback)
        like = 1 if model.target == "same" else gamma * like + (1 - gamma) * shares
        self.to_like = alpha * classes.unlike * like

        # Lines 3 to 7. [t, c]: the same chance through all k neighbours
        near = np.where(k > 0, ratio(onward.T @ n, k), shares * fallback)
        gain = alpha * (gamma * near * ratio(discordant, shares) + (1 - gamma) * discordant)
        self.gain = np.array([gain, gain])


def paper(
    classes: Classes, model: Model, x: np.ndarray, _: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Section S4 as printed."""
    s4 = _SectionS4(classes, model, x)
    neighbour_unlike = ratio(s4.triples, s4.links.T)[..., None]
    return classes.rates(s4.pace, neighbour_unlike, s4.to_like, s4.gain), _NO_MORE_EQUATIONS


def conserving(
    classes: Classes, model: Model, x: np.ndarray, _: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Section S4, scaled so that each event is counted equally often at both ends of its edge."""
    s4 = _SectionS4(classes, model, x)
    to_like = (x * s4.to_like).sum(1)
    to_unlike = s4.pace.rewire * s4.links[[0, 1], [1, 0]] - to_like
    # The floor gives a place to arrivals that the print would send nowhere.
    gain = classes.spread(x, SAME * to_like + OTHER * to_unlike, s4.gain + 1e-20)
    neighbour_unlike = ratio(s4.triples, s4.links)[..., None]
    return classes.rates(s4.pace, neighbour_unlike, s4.to_like, gain), _NO_MORE_EQUATIONS
