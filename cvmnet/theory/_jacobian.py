"""An approximate Jacobian of the master equations that is cheap to build and to factorize.

The true Jacobian is dense, because every rate depends on every class. But the rates depend on the
classes only through a few averages. So the Jacobian is close to A + UM, where

    A   is sparse, and moves nodes between the classes at fixed rates,
    M   has a few rows, which take those averages of y,
    U   has a few columns, the response of dy/dt to each average by way of the rates.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from cvmnet.theory._bdf import LinearSolver
from cvmnet.theory._classes import SAME, Classes

# A dense matrix with this many rows takes 200 MB.
_LARGEST_DENSE_SIZE = 5000


@dataclass(frozen=True)
class SparsePlusLowRank:
    """The matrix A + UM. It follows the protocol `_bdf.Jacobian`."""

    moves: sparse.spmatrix  # A
    responses: np.ndarray  # U
    averages: np.ndarray  # M

    def factorize(self, step: float) -> LinearSolver:
        """A function that applies the inverse of 1 − step (A + UM), by Woodbury's identity."""
        identity = sparse.identity(self.moves.shape[0], format="csc")
        sparse_factors = splu(identity - step * self.moves)
        responses = sparse_factors.solve(step * self.responses)
        small_factors = linalg.lu_factor(np.eye(len(self.averages)) - self.averages @ responses)

        def solve(b: np.ndarray) -> np.ndarray:
            at_fixed_rates = sparse_factors.solve(b)
            change_of_averages = linalg.lu_solve(
                small_factors, self.averages @ at_fixed_rates, check_finite=False
            )
            return at_fixed_rates + responses @ change_of_averages

        return solve

    def to_matrix(self) -> np.ndarray | sparse.spmatrix:
        """A + UM as a dense array, or A alone if that would take too much memory."""
        if self.moves.shape[0] > _LARGEST_DENSE_SIZE:
            return self.moves
        return self.moves.toarray() + self.responses @ self.averages


def moment_rows(classes: Classes, *, for_clustered: bool) -> np.ndarray:
    """[average, (s c)]: the moments of n₀ and n₁, for each opinion, on which the rates depend."""
    k = classes.k.astype(float)
    m = classes.m.astype(float)
    order = 5 if for_clustered else 3
    powers = [(k - m) ** i * m**j for i in range(order + 1) for j in range(order + 1 - i)]
    if for_clustered:
        # It averages products of two features, and each of those may be a share of the degree.
        powers = [power / np.maximum(k, 1) ** 2 for power in powers]
    return np.kron(SAME, [np.ones_like(k), *powers])


def estimate_jacobian(
    derivative: Callable[[np.ndarray], np.ndarray],
    y: np.ndarray,
    rate_matrix: sparse.spmatrix,
    averages: np.ndarray,
    difference_step: float,
) -> SparsePlusLowRank:
    """Find U by finite differences, with one evaluation of `derivative` for each average.

    Args:
        derivative: the function from y to dy/dt.
        y: the shares of the classes, and then any extra unknowns. Each of the latter is treated
            as an average of its own.
        rate_matrix: [(s c), (s c)], A for the shares.
        averages: [average, (s c)], the averages of the shares. They need not be independent.
        difference_step: the size of the finite differences.
    """
    share_count = rate_matrix.shape[0]
    extra_count = len(y) - share_count

    # Perturb each class in proportion to its share, so that nearly empty ones stay positive. The
    # directions are made orthonormal in that weighting. The tiny terms prevent division by 0.
    root_shares = np.sqrt(np.abs(y[:share_count]) + 1e-20)
    weighted = averages * root_shares
    lengths = np.linalg.norm(weighted, axis=1, keepdims=True)
    basis = linalg.orth((weighted / (lengths + 1e-300)).T, rcond=1e-10).T
    # Each direction changes one of the new averages by 1, and leaves the others as they are.
    directions = linalg.block_diag(basis * root_shares, np.eye(extra_count))
    new_averages = linalg.block_diag(basis * root_shares**-1, np.eye(extra_count))

    no_moves = sparse.csr_matrix((extra_count, extra_count))
    moves = sparse.block_diag([rate_matrix, no_moves], format="csc")
    at_y = derivative(y)
    differences = [derivative(y + difference_step * direction) - at_y for direction in directions]
    slopes = np.array(differences) / difference_step
    return SparsePlusLowRank(moves, slopes.T - moves @ directions.T, new_averages)
