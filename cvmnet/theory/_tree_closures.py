"""The closures `paper` and `conserving`, which treat the network as a tree.

`paper` is section S4 of the paper, and `conserving` is a repair of it. docs/theory.md gives their
formulas, and `_classes` explains the axes. Like every closure, each returns the rates of the moves
and the derivatives of its extra unknowns. These two have no extra unknowns.
"""

import numpy as np

from cvmnet.model import Model
from cvmnet.theory._classes import OPINIONS, OPPOSITE, OTHER, SAME, Classes, event_rates, ratio

_NO_EXTRAS = np.empty(0)


class SectionS4:
    """The estimates of section S4 for one state. "Lines" are those of its printed equations.

    The last two arguments select the other readings that scripts/section_s4_readings.py tries.

    Args:
        shares: [s, c], the state.
        fixed_n1: a constant to take for the paper's u, in place of the present n1.
        uniform_fallback: where the print has 0/0, whether the new partner is uniform. Otherwise
            0/0 is read as 0.

    Attributes:
        links: [s, t], l_st, the edge ends of opinion s whose neighbour holds t, per node.
        neighbor_unlike_sums: [s, t], the unlike neighbours of t, summed over the edges s–t.
            Divided by l_ts this is b_st, the paper's β^s, γ^s, β^i and γ^i.
        rewiring_to_like: [s, c], r_s.
        arrivals: [s, t, c], g_st.
    """

    def __init__(
        self,
        classes: Classes,
        model: Model,
        shares: np.ndarray,
        fixed_n1: float | None = None,
        uniform_fallback: bool = True,
    ) -> None:
        self._classes = classes
        self._model = model
        self.events = event_rates(model, classes, shares)
        self.links = shares @ classes.neighbors.T
        self.neighbor_unlike_sums = classes.neighbors @ (shares * classes.unlike).T

        n1 = shares[1].sum() if fixed_n1 is None else fixed_n1
        self._opinion_shares = np.array([[1 - n1], [n1]])  # [s, 1]: N₀ and N₁
        self._fallback = self._opinion_shares if uniform_fallback else 0.0

        # [v, t]: p_vt, the chance that a neighbour of opinion v leads on to opinion t.
        halved_links = self.links * (OTHER + SAME / 2)
        self._onward_chance = ratio(halved_links, halved_links.sum(1, keepdims=True))

        self.rewiring_to_like = self._rewiring_to_like()
        self.arrivals = self._arrivals()

    def _rewiring_to_like(self) -> np.ndarray:
        """r_s, from lines 1 and 2."""
        classes, gamma = self._classes, self._model.gamma
        rewiring = self.events.rewire * classes.unlike
        if self._model.target == "same":
            return rewiring
        # [s, c]: the paper's P(nn s), the chance that one of the k − 1 remaining neighbours leads
        # on to a like node.
        paths = np.einsum("vs,svc->sc", self._onward_chance, classes.other_neighbors[::-1])
        like_chance = np.where(classes.k > 1, ratio(paths, classes.k - 1.0), self._fallback)
        return rewiring * (gamma * like_chance + (1 - gamma) * self._opinion_shares)

    def _arrivals(self) -> np.ndarray:
        """g_st, from lines 3 to 7. It is the same for both opinions s."""
        classes, gamma = self._classes, self._model.gamma
        discordant = np.array([[self.links[0, 1]], [self.links[1, 0]]])  # [t, 1]: l₀₁ and l₁₀
        # [t, c]: the chance that one of the k neighbours leads on to opinion t.
        paths = self._onward_chance.T @ classes.neighbors
        chance = np.where(classes.k > 0, ratio(paths, classes.k), self._fallback)
        by_closing = gamma * chance * ratio(discordant, self._opinion_shares)
        arrivals = self.events.rewire * (by_closing + (1 - gamma) * discordant)
        return np.array([arrivals, arrivals])


def paper(
    classes: Classes, model: Model, shares: np.ndarray, extras: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Section S4 as printed."""
    s4 = SectionS4(classes, model, shares)
    neighbor_unlike = ratio(s4.neighbor_unlike_sums, s4.links.T)[..., None]
    rates = classes.move_rates(s4.events, neighbor_unlike, s4.rewiring_to_like, s4.arrivals)
    return rates, _NO_EXTRAS


def conserving(
    classes: Classes, model: Model, shares: np.ndarray, extras: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Section S4, scaled so that each event is counted equally often at both ends of its edge."""
    s4 = SectionS4(classes, model, shares)
    # [s]: how many edges the nodes of opinion s move to like nodes, and to unlike ones.
    moved_to_like = (shares * s4.rewiring_to_like).sum(1)
    moved_to_unlike = s4.events.rewire * s4.links[OPINIONS, OPPOSITE] - moved_to_like
    totals = SAME * moved_to_like + OTHER * moved_to_unlike
    # The tiny weight gives a place to arrivals that the printed equations would send nowhere.
    arrivals = classes.distribute_arrivals(shares, totals, s4.arrivals + 1e-20)
    neighbor_unlike = ratio(s4.neighbor_unlike_sums, s4.links)[..., None]
    rates = classes.move_rates(s4.events, neighbor_unlike, s4.rewiring_to_like, arrivals)
    return rates, _NO_EXTRAS
