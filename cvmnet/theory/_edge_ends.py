"""The two ends of an edge, and what the class of one end says about the other.

This is the paragraph "Ends" of the `clustered` closure in docs/theory.md. The node at the far end
of an edge is called the *partner*. An end is described by four *features* φ: the numbers a₀ and a₁
of its other neighbours of each opinion, and their shares of its degree. The axes f and g run over
features. `_classes` explains the other axes.
"""

from functools import lru_cache

import numpy as np

from cvmnet.theory._classes import MOVES, OPINIONS, OPPOSITE, OTHER, Classes, ratio

FEATURES = 4
COUNT_FEATURES = slice(2)  # a₀ and a₁, so the feature u counts the neighbours of opinion u

# Larger counts are scaled down to this a₀ + a₁, or a few hubs would decide every estimate.
_LARGEST_COUNT = 40

# A small ridge keeps least squares defined where features repeat, as on a regular network.
_RELATIVE_RIDGE = 1e-6
_ABSOLUTE_RIDGE = 1e-11

# The correlations [s, t, f, g] form a symmetric matrix with the rows (s f) and the columns (t g).
MATRIX_SIDE = 2 * FEATURES
UPPER_TRIANGLE = np.triu_indices(MATRIX_SIDE)


def pack_correlations(correlations: np.ndarray) -> np.ndarray:
    """The 36 independent entries of the correlations [s, t, f, g]."""
    return correlations.swapaxes(1, 2).reshape(MATRIX_SIDE, -1)[UPPER_TRIANGLE]


def unpack_correlations(entries: np.ndarray) -> np.ndarray:
    """The inverse of `pack_correlations`."""
    matrix = np.empty((MATRIX_SIDE, MATRIX_SIDE))
    matrix[UPPER_TRIANGLE] = entries
    matrix.T[UPPER_TRIANGLE] = entries
    return matrix.reshape(2, FEATURES, 2, FEATURES).swapaxes(1, 2)


def features(counts: np.ndarray) -> np.ndarray:
    """[..., f, c]: φ(a), from the numbers a [..., u, c] of other neighbours of each opinion."""
    counts = np.maximum(counts, 0)
    total = counts.sum(-2, keepdims=True)
    capped_counts = counts / np.maximum(total / _LARGEST_COUNT, 1)
    shares_of_degree = counts / (1 + total)
    return np.concatenate([capped_counts, shares_of_degree], axis=-2)


class FeatureTables:
    """The arrays that depend on the classes alone, and so are computed only once.

    Attributes:
        features: [t, f, c], φ^t, the features of the end of an edge to opinion t.
        new_edge_features: [f, c], φ(n), the same for an edge that is about to arrive.
        jump: [move, t, f, c], the change that a move makes in φ^t.
        jump_if_edge_stays: the same, times the chance that the move spares this very neighbour.
        neighbor_pairs: [t, u, c], the number of ordered pairs of neighbours with these opinions.
        jump_products: [(move c), (u t f g)], the jump in φ^u times that in φ^t, summed over the
            pairs of neighbours that the move spares.
    """

    def __init__(self, classes: Classes) -> None:
        others = classes.other_neighbors
        self.features = features(others)
        self.new_edge_features = features(classes.neighbors)
        after_move = np.array([features(others + move[1:, None]) for move in MOVES])
        self.jump = after_move - self.features

        # [move, t, c]: the chance that a move removes one given neighbour of opinion t.
        removes_opinion = (MOVES[:, 1:] < 0)[..., None]
        removal_chance = np.where(removes_opinion, ratio(np.ones(1), classes.neighbors), 0)
        self.jump_if_edge_stays = self.jump * (1 - removal_chance)[:, :, None]

        self.neighbor_pairs = classes.neighbors[:, None] * others
        both_stay = np.maximum(1 - removal_chance[:, :, None] - removal_chance[:, None], 0)
        spared_pairs = self.neighbor_pairs * both_stay  # [move, u, t, c]
        products = np.einsum("mutc,mufc,mtgc->mcutfg", spared_pairs, self.jump, self.jump)
        self.jump_products = products.reshape(-1, MATRIX_SIDE**2)


feature_tables = lru_cache(maxsize=8)(FeatureTables)


class EdgeEnds:
    """Statistics of the ends of opinion s of the edges to opinion t, in one state.

    Args:
        shares: [s, c], x_s.
        correlations: [s, t, f, g], K_st.

    Attributes:
        count: [s, t, c], x_s n_t, the number of such ends in each class, per node.
        links: [s, t], l_st, their total.
        weight: [s, t, c], w_st, the distribution of their classes.
        mean, partner_mean: [s, t, f], μ_st and μ_ts, the mean features at this end and the other.
        mean_other_neighbors: [s, t, u], the mean of a_u, without the cap on counts.
        deviation: [s, t, f, c], d_st, the features less their mean.
        variance: [s, t, f, g], V_st, the covariance matrix of the features of this end.
        covariance: [s, t, f, g], K_st / l_st, between the features of this end and the partner's.
        precision: [s, t, f, g], the inverse of l_st V_st.
        slope: [s, t, f, g], the regression of the partner's feature g on this end's feature f.
        partner_deviation: [s, t, g, c], e_st, the least-squares estimate of the partner's
            deviation. Taking this estimate for the true value is what closes the equations.
    """

    def __init__(self, classes: Classes, shares: np.ndarray, correlations: np.ndarray) -> None:
        end_features = feature_tables(classes).features
        self.count = shares[:, None] * classes.neighbors
        self.links = self.count.sum(-1)
        self.weight = ratio(self.count, self.links[..., None])

        self.mean = np.einsum("stc,tfc->stf", self.weight, end_features)
        self.partner_mean = self.mean.swapaxes(0, 1)
        self.mean_other_neighbors = np.einsum("stc,tuc->stu", self.weight, classes.other_neighbors)
        self.deviation = end_features - self.mean[..., None]
        self.variance = (self.weight[:, :, None] * self.deviation) @ self.deviation.swapaxes(2, 3)
        self.covariance = ratio(correlations, self.links[..., None, None])

        sum_of_squares = self.links[..., None, None] * self.variance
        ridge = np.eye(FEATURES) * (_RELATIVE_RIDGE * sum_of_squares + _ABSOLUTE_RIDGE)
        self.precision = np.linalg.inv(sum_of_squares + ridge)
        self.slope = self.precision @ correlations
        self.partner_deviation = self.slope.swapaxes(2, 3) @ self.deviation

    def partner_unlike(self) -> np.ndarray:
        """[s, t, c]: b_st, the estimate of the partner's number of unlike neighbours."""
        # The unlike neighbours of a partner of opinion t are counted by its feature 1 − t.
        mean = self.partner_mean[:, OPINIONS, OPPOSITE]
        deviation = self.partner_deviation[:, OPINIONS, OPPOSITE]
        # A linear estimate can dip below 0 in rare classes.
        estimate = np.maximum(mean[..., None] + deviation, 0)
        estimate += OTHER[..., None]  # on a discordant edge, this end is an unlike neighbour too

        # [s, t]: the estimates are scaled to their known total, which keeps l₀₁ = l₁₀.
        uncapped_mean = self.mean_other_neighbors.swapaxes(0, 1)[:, OPINIONS, OPPOSITE]
        total = self.links.T * (uncapped_mean + OTHER)
        # A hub flips to and fro faster than its neighbours can follow. Spread over all edges, its
        # flips would disturb them all. So flips beyond the cap cancel as far as they go both ways.
        beyond_cap = total - self.links.T * (mean + OTHER)
        total -= beyond_cap.min(1, keepdims=True)
        return estimate * ratio(total, (self.count * estimate).sum(-1))[..., None]
