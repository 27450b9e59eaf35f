"""The correlation between *siblings*, which are two neighbours of the same node.

Siblings are more alike than the node's class explains, because both have been exposed to its past
opinions. The *residual* of a neighbour is its features less their estimate from the node's class.
Z[s, u, f, t, g] of docs/theory.md is the product of two residuals, summed over the paths u–s–t.

Z obeys a linear equation, dZ/dt = sources + matrix × Z. It relaxes faster than the correlations
that depend on it, so it is not integrated: we set dZ/dt = 0 and solve for Z. `_classes` and
`_edge_ends` explain the axes.
"""

import numpy as np

from cvmnet.theory._classes import FLIP, OPINIONS, OPPOSITE, OTHER, SAME, SWAP, EventRates, ratio
from cvmnet.theory._edge_ends import FEATURES, MATRIX_SIDE, UPPER_TRIANGLE, EdgeEnds, FeatureTables

# Every mode of Z is made to relax at least at this rate.
_SLOWEST_RELAXATION = 0.02

# For each s, Z is a symmetric matrix over (u f) and (t g). The unknowns are its upper triangle.
_ROWS, _COLUMNS = UPPER_TRIANGLE
_UNKNOWNS = np.arange(len(_ROWS))
_UNKNOWN_OF_ENTRY = np.zeros((MATRIX_SIDE, MATRIX_SIDE), int)
_UNKNOWN_OF_ENTRY[_ROWS, _COLUMNS] = _UNKNOWNS
_UNKNOWN_OF_ENTRY[_COLUMNS, _ROWS] = _UNKNOWNS
# [unknown, (u f), (t g)]: the matrix in which this unknown is 1 and the others are 0.
_BASIS = (_UNKNOWNS[:, None, None] == _UNKNOWN_OF_ENTRY).astype(float)


def _degree_projection() -> np.ndarray:
    """[(s unknown), (s unknown)]: the projection on the part of Z that ignores all opinions."""
    mean_over_opinions = np.full((2, 2), 0.5)
    # The features come in two pairs, counts and shares. Each pair has one entry for each opinion.
    on_features = np.kron(np.eye(2), mean_over_opinions)
    on_one_sibling = np.kron(mean_over_opinions, on_features)
    on_both_siblings = (on_one_sibling @ _BASIS @ on_one_sibling)[:, _ROWS, _COLUMNS].T
    return np.kron(mean_over_opinions, on_both_siblings)


# That part correlates the degrees of the siblings. No vote relaxes it, so at a small α it would
# grow without bound. A very fast decay keeps it at 0 instead.
_DECAY_OF_DEGREE_PART = 1e3 * _degree_projection()


class Siblings:
    """The equation of Z in one state.

    Args:
        shares: [s, c], x_s.
        move_rates: [move, s, c].
        common_share: [s, t], the share of a node's other neighbours that are also linked to its
            neighbour of opinion t.

    Attributes:
        paths: [s, u, t, c], the number of paths u–s–t through the nodes of each class, per node.
    """

    def __init__(
        self,
        tables: FeatureTables,
        ends: EdgeEnds,
        events: EventRates,
        shares: np.ndarray,
        move_rates: np.ndarray,
        common_share: np.ndarray,
    ) -> None:
        self._tables = tables
        self._ends = ends
        self._events = events
        self._shares = shares
        self._move_rates = move_rates
        self.paths = shares[:, None, None] * tables.neighbor_pairs
        # [s, u, g, c]: the estimate of the features of a neighbour of opinion u.
        self._estimate = ends.partner_mean[..., None] + ends.partner_deviation
        # [s, u, f, g]: how far that estimate moves with the node's features. A common neighbour
        # moves the true features as well, so its part leaves no residual.
        self._slope = ends.slope - common_share[..., None, None] * np.eye(FEATURES)

    def steady_products(self, feature_drift: np.ndarray, partner_flip: np.ndarray) -> np.ndarray:
        """[s, u, f, t, g]: the Z for which dZ/dt = 0.

        Args:
            feature_drift: [s, t, f, c], D_st, the rate of change of the features of an end.
            partner_flip: [s, u, c], the rate at which a neighbour of opinion u flips.
        """
        one_flips = self._source_from_sibling_flips(partner_flip)
        other_flips = one_flips.transpose(0, 2, 1, 4, 3)
        sources = self._source_from_class_changes() + one_flips + other_flips
        sources = sources.swapaxes(2, 3).reshape(2, MATRIX_SIDE, MATRIX_SIDE)

        right_side = -sources[:, _ROWS, _COLUMNS].ravel()
        unknowns = np.linalg.solve(self._matrix(feature_drift), right_side).reshape(2, -1)
        return unknowns[:, _UNKNOWN_OF_ENTRY].reshape(2, 2, FEATURES, 2, FEATURES)

    def _matrix(self, feature_drift: np.ndarray) -> np.ndarray:
        """[(s unknown), (s unknown)]: the matrix in the equation of Z."""
        # [s, unknown, unknown]: each of the two residuals relaxes by itself.
        relaxation = self._residual_relaxation(feature_drift)
        of_one_sibling = relaxation[:, None] @ _BASIS
        of_both = of_one_sibling + of_one_sibling.swapaxes(2, 3)
        decay = of_both[..., _ROWS, _COLUMNS].swapaxes(1, 2)

        # When the middle node flips, its paths move from Z[s] to Z[1 − s].
        flipping_paths = self.paths * self._move_rates[FLIP][:, None, None]
        flip_rate = ratio(flipping_paths.sum(-1), self.paths.sum(-1))  # [s, u, t]
        flips_0, flips_1 = map(np.diag, flip_rate[:, _ROWS // FEATURES, _COLUMNS // FEATURES])
        matrix = np.block([[decay[0] - flips_0, flips_1], [flips_0, decay[1] - flips_1]])

        # As votes die out, a mode can stop relaxing, and would then have no steady value.
        fastest_growth = 2 * np.linalg.eigvals(relaxation).real.max()
        extra_decay = max(fastest_growth + _SLOWEST_RELAXATION, 0)
        matrix -= _DECAY_OF_DEGREE_PART + extra_decay * np.eye(len(matrix))
        return matrix

    def _residual_relaxation(self, feature_drift: np.ndarray) -> np.ndarray:
        """[s, (u f), (v g)]: the linear rate of change of one neighbour's residual.

        The neighbour's features drift, it flips, and its edge is cut.
        """
        ends = self._ends
        # [u, s, c, g]: a product with this gives a quantity's least-squares slope on the features.
        regression = (ends.count[:, :, None] * ends.deviation).swapaxes(2, 3) @ ends.precision
        # Deviations add up to 0, but with few classes a large precision magnifies their rounding.
        regression -= ends.weight[..., None] * regression.sum(2, keepdims=True)

        flip = self._move_rates[FLIP][:, None, None]
        cut = 2 * self._events.rewire * OTHER[..., None, None] * np.eye(FEATURES)
        # [v, s, f, g]: what a residual with the opinion v does to itself, and to that with 1 − v.
        within_opinion = (feature_drift - flip * ends.deviation) @ regression - cut
        across_opinions = (flip * ends.deviation[::-1]) @ regression
        diagonal_blocks = np.einsum("uv,vsfg->sufvg", SAME, within_opinion)
        other_blocks = np.einsum("uv,vsfg->sufvg", OTHER, across_opinions)
        return (diagonal_blocks + other_blocks).reshape(2, MATRIX_SIDE, MATRIX_SIDE)

    def _source_from_class_changes(self) -> np.ndarray:
        """[s, u, t, f, g]: when the middle node changes, the estimates of both siblings jump."""
        flows = self._move_rates * self._shares  # [move, s, c]
        jump_products = flows.swapaxes(0, 1).reshape(2, -1) @ self._tables.jump_products
        jump_products = jump_products.reshape(2, 2, 2, FEATURES, FEATURES)
        by_moves = self._slope.swapaxes(2, 3)[:, :, None] @ jump_products @ self._slope[:, None]

        jump_at_flip = self._estimate[0] - self._estimate[1]  # [u, g, c]
        arriving_paths = flows[FLIP][::-1, None, None] * self._tables.neighbor_pairs
        weighted_jump = arriving_paths[:, :, :, None] * jump_at_flip[:, None]
        by_flips = weighted_jump @ jump_at_flip.swapaxes(1, 2)
        return by_moves + by_flips

    def _source_from_sibling_flips(self, partner_flip: np.ndarray) -> np.ndarray:
        """[s, u, t, f, g]: a sibling flips to the opinion u, which moves the other's estimate."""
        ends = self._ends
        # [s, u, f]: those that flip have more unlike neighbours than their estimate says.
        unexplained = ends.variance.swapaxes(0, 1) - ends.covariance.swapaxes(2, 3) @ ends.slope
        selection = self._events.vote * unexplained[:, OPINIONS, :, OPPOSITE].swapaxes(0, 1)

        # [s, u, f, c]: the estimate of the sibling's features once it has flipped away from u.
        new_deviation = self._tables.features[::-1] - ends.mean[..., None]
        new_estimate = ends.partner_mean[..., None] + ends.slope.swapaxes(2, 3) @ new_deviation
        estimate_drop = self._estimate - new_estimate[:, ::-1]

        # The sibling's residual after the flip, times the rate of that flip.
        residual_flow = selection[..., None] + partner_flip[:, :, None] * estimate_drop
        over_paths = self.paths[:, :, :, None] * residual_flow[:, :, None]
        products = over_paths @ self._tables.jump[SWAP].swapaxes(2, 3) @ self._slope[:, None]
        # The other's residual moves against its estimate, and the path now has the opinion 1 − u.
        return -products[:, ::-1]
