"""The two ends of an edge, and what the class of one says about the other.

An end is described by four *features*: the numbers a₀ and a₁ of its other neighbours of each
opinion, and their shares of its degree. A feature is written f or g in comments and subscripts.
"""

from functools import lru_cache

import numpy as np

from cvmnet.theory._classes import MOVES, OTHER, Classes, ratio

FEATURES = 4
_CAP = 40  # on a₀ + a₁, or a few hubs would decide every least-squares estimate

# The correlations [s, t, f, g] are a symmetric matrix over (s, f) and (t, g); half is stored.
_UPPER = np.triu_indices(2 * FEATURES)


def pack(correlations: np.ndarray) -> np.ndarray:
    return correlations.swapaxes(1, 2).reshape(2 * FEATURES, -1)[_UPPER]


def unpack(stored: np.ndarray) -> np.ndarray:
    matrix = np.empty((2 * FEATURES, 2 * FEATURES))
    matrix[_UPPER] = matrix.T[_UPPER] = stored
    return matrix.reshape(2, FEATURES, 2, FEATURES).swapaxes(1, 2)


def features(counts: np.ndarray) -> np.ndarray:
    """[..., f, c] from the counts [..., u, c]."""
    counts = np.maximum(counts, 0)
    others = counts.sum(-2, keepdims=True)
    return np.concatenate([counts / np.maximum(others / _CAP, 1), counts / (1 + others)], axis=-2)


class Tables:
    """What depends on the classes alone."""

    def __init__(self, classes: Classes) -> None:
        n = classes.neighbours
        self.besides = besides = classes.besides
        self.whole = features(n)  # [f, c]: of the end of an edge that is about to arrive
        self.features = features(besides)  # [t, f, c]: of the end of an edge to opinion t
        # [move, t, f, c]: what a move does to them
        self.jump = np.array([features(besides + move[1:, None]) for move in MOVES]) - self.features
        # The same, times the chance that the move does not take this very neighbour.
        taken = (MOVES[:, 1:] < 0)[..., None] * ratio(np.ones(1), n)
        self.drift = self.jump * (1 - taken)[:, :, None]
        self.pairs = n[:, None] * besides  # [t, u, c]: ordered pairs of neighbours
        # [move c, u t f g]: the product of two jumps, for each pair that the move leaves in place
        spared = self.pairs * np.maximum(1 - taken[:, :, None] - taken[:, None], 0)
        products = np.einsum("mutc,mufc,mtgc->mcutfg", spared, self.jump, self.jump)
        self.joint_jumps = products.reshape(-1, (2 * FEATURES) ** 2)


tables = lru_cache(maxsize=8)(Tables)


class Ends:
    """The ends of opinion s of the edges to opinion t. The node at the far end is the partner."""

    def __init__(self, classes: Classes, x: np.ndarray, correlations: np.ndarray) -> None:
        own = tables(classes).features
        self.count = x[:, None] * classes.neighbours  # [s, t, c]
        self.links = self.count.sum(-1)  # [s, t]
        self.weight = ratio(self.count, self.links[..., None])
        self.mean = np.einsum("stc,tfc->stf", self.weight, own)
        self.others = np.einsum("stc,tuc->stu", self.weight, classes.besides)  # without the cap
        self.deviation = own - self.mean[..., None]  # [s, t, f, c]
        self.variance = (self.weight[:, :, None] * self.deviation) @ self.deviation.swapaxes(2, 3)
        self.covariance = ratio(correlations, self.links[..., None, None])  # [s, t, f, g]

        # The closure: the partner's features are their least-squares estimate from the node's.
        # A slight ridge keeps it defined where features repeat, as on a regular network.
        squares = self.links[..., None, None] * self.variance
        self.precision = np.linalg.inv(squares + np.eye(FEATURES) * (1e-6 * squares + 1e-11))
        self.slope = self.precision @ correlations  # [s, t, f, g]
        self.partner_mean = self.mean.swapaxes(0, 1)  # [s, t, g]
        self.partner_deviation = self.slope.swapaxes(2, 3) @ self.deviation  # [s, t, g, c]

    def partner_unlike(self) -> np.ndarray:
        """[s, t, c]: the partner's number of unlike neighbours."""
        t, unlike = [0, 1], [1, 0]
        mean = self.partner_mean[:, t, unlike]
        # A fitted curve can dip below 0 in rare classes. Its total must hold, for l₀₁ = l₁₀.
        curve = np.maximum(mean[..., None] + self.partner_deviation[:, t, unlike], 0)
        curve += OTHER[..., None]
        total = self.links.T * (self.others.swapaxes(0, 1)[:, t, unlike] + OTHER)
        # A hub flips to and fro faster than its neighbours can follow. Spread over all edges, that
        # would stir them all, so as many flips beyond the cap cancel as go both ways.
        total -= (total - self.links.T * (mean + OTHER)).min(1, keepdims=True)
        return curve * ratio(total, (self.count * curve).sum(-1))[..., None]
