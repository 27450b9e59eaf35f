"""Two neighbours of one node are more alike than that node's class explains.

They have heard the same past of it. The *residual* of a neighbour is its features less their
estimate from the node's class. Z[s, u, f, t, g] sums the products of two residuals over the paths
u–s–t. It relaxes faster than what it feeds, so it is taken to be at rest, which is a linear system.
"""

import numpy as np

from cvmnet.theory._classes import FLIP, OTHER, SAME, SWAP, Pace, ratio
from cvmnet.theory._ends import FEATURES, Ends, Tables

_SLOWEST = 0.02  # a rate
_SIDE = 2 * FEATURES
_UPPER = np.triu_indices(_SIDE)
_UNFOLD = np.zeros((_SIDE, _SIDE), int)  # where each entry of a symmetric matrix is stored
_UNFOLD[_UPPER] = _UNFOLD.T[_UPPER] = np.arange(len(_UPPER[0]))
_BASIS = 1.0 * (np.arange(len(_UPPER[0]))[:, None, None] == _UNFOLD)

# The part of Z that pairs two degrees, whatever the opinions. No vote relaxes it, so it is never at
# rest, and at small α it would run away. It is held at 0 instead.
_ANY_OPINION = np.full((2, 2), 0.5)
_DEGREE = np.kron(_ANY_OPINION, np.kron(np.eye(2), _ANY_OPINION))
_DEGREES = np.kron(_ANY_OPINION, (_DEGREE @ _BASIS @ _DEGREE)[:, *_UPPER].T)


class Siblings:
    """`shared` is [s, t]: the part of a node's other neighbours that its neighbour t knows too."""

    def __init__(
        self,
        tables: Tables,
        ends: Ends,
        pace: Pace,
        x: np.ndarray,
        rates: np.ndarray,
        shared: np.ndarray,
    ) -> None:
        # A common neighbour moves the features along with their estimate, and leaves no residual.
        self.slope = ends.slope - shared[..., None, None] * np.eye(FEATURES)
        self.tables, self.ends, self.pace, self.x, self.rates = tables, ends, pace, x, rates
        self.paths = x[:, None, None] * tables.pairs  # [s, u, t, c]
        self.estimate = ends.partner_mean[..., None] + ends.partner_deviation  # [s, u, g, c]

    def at_rest(self, drift: np.ndarray, partner_flip: np.ndarray) -> np.ndarray:
        half = self.flipping_neighbours(partner_flip)
        sources = self.class_changes() + half + half.transpose(0, 2, 1, 4, 3)
        sources = sources.swapaxes(2, 3).reshape(2, _SIDE, _SIDE)

        # [s, entry, unknown]: what each neighbour's own changes do; and the node's flips
        relaxation = self.relaxation(drift)
        moved = relaxation[:, None] @ _BASIS
        own = (moved + moved.swapaxes(2, 3))[..., *_UPPER].swapaxes(1, 2)
        flips = ratio((self.paths * self.rates[FLIP][:, None, None]).sum(-1), self.paths.sum(-1))
        zero, one = map(np.diag, flips[:, _UPPER[0] // FEATURES, _UPPER[1] // FEATURES])
        system = np.block([[own[0] - zero, one], [zero, own[1] - one]])
        # As votes die out, a mode can stop relaxing, and then it has no state of rest.
        lacking = max(2 * np.linalg.eigvals(relaxation).real.max() + _SLOWEST, 0)
        system -= 1e3 * _DEGREES + lacking * np.eye(len(system))
        stored = np.linalg.solve(system, -sources[:, *_UPPER].ravel()).reshape(2, -1)
        return stored[:, _UNFOLD].reshape(2, 2, FEATURES, 2, FEATURES)

    def relaxation(self, drift: np.ndarray) -> np.ndarray:
        """[s, (u f), (u f)]: a neighbour's features drift, it flips, and its edge is cut."""
        ends = self.ends
        answer = (ends.count[:, :, None] * ends.deviation).swapaxes(2, 3) @ ends.precision
        # Deviations add up to 0, but with few classes a large precision magnifies their rounding.
        answer -= ends.weight[..., None] * answer.sum(2, keepdims=True)
        flip = self.rates[FLIP][:, None, None]
        cut = 2 * self.pace.rewire * OTHER[..., None, None] * np.eye(FEATURES)
        staying = (drift - flip * ends.deviation) @ answer - cut  # [u, s, f, f]
        leaving = (flip * ends.deviation[::-1]) @ answer
        blocks = np.einsum("uv,vsfg->sufvg", SAME, staying) + np.einsum(
            "uv,vsfg->sufvg", OTHER, leaving
        )
        return blocks.reshape(2, _SIDE, _SIDE)

    def class_changes(self) -> np.ndarray:
        """[s, u, t, f, g]: when the node's class changes, both estimates jump together."""
        slope, flows = self.slope, self.rates * self.x
        jumps = flows.swapaxes(0, 1).reshape(2, -1) @ self.tables.joint_jumps
        jumps = jumps.reshape(2, 2, 2, FEATURES, FEATURES)
        shift = self.estimate[0] - self.estimate[1]  # [u, g, c]
        flipping = (flows[FLIP][::-1, None, None] * self.tables.pairs)[:, :, :, None]
        by_flips = (flipping * shift[:, None]) @ shift.swapaxes(1, 2)
        return slope.swapaxes(2, 3)[:, :, None] @ jumps @ slope[:, None] + by_flips

    def flipping_neighbours(self, partner_flip: np.ndarray) -> np.ndarray:
        """One that flips has many unlike neighbours, and its flip moves the other's estimate."""
        ends = self.ends
        unexplained = ends.variance.swapaxes(0, 1) - ends.covariance.swapaxes(2, 3) @ ends.slope
        selected = self.pace.vote * unexplained[:, [0, 1], :, [1, 0]].swapaxes(0, 1)  # [s, u, f]
        besides = (
            self.tables.features[::-1] - ends.mean[..., None]
        )  # as they are once u has flipped
        after = (ends.partner_mean[..., None] + ends.slope.swapaxes(2, 3) @ besides)[:, ::-1]
        residual = selected[..., None] + partner_flip[:, :, None] * (self.estimate - after)
        weighted = self.paths[:, :, :, None] * residual[:, :, None]
        shifts = weighted @ self.tables.jump[SWAP].swapaxes(2, 3) @ self.slope[:, None]
        return -shifts[:, ::-1]
