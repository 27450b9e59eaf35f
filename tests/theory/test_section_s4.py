"""The vectorised equations against section S4 of the paper, copied term by term."""

import numpy as np
import pytest

from cvmnet import Model
from cvmnet.theory import State
from cvmnet.theory._equations import Equations

K_MAX = 7
CLASSES = [(k, m) for k in range(K_MAX + 1) for m in range(k + 1)]


def printed(state, alpha, gamma):
    def S(k, m):
        return state.S[k, m] if (k, m) in CLASSES else 0

    def I(k, m):  # noqa: E743
        return state.I[k, m] if (k, m) in CLASSES else 0

    def total(term):
        return sum(term(k, m) for k, m in CLASSES)

    u = total(I)
    N0, N1, N = 1 - u, u, 1
    l00, l01 = total(lambda k, m: (k - m) * S(k, m)), total(lambda k, m: m * S(k, m))
    l10, l11 = total(lambda k, m: (k - m) * I(k, m)), total(lambda k, m: m * I(k, m))
    beta_s = total(lambda k, m: m * (k - m) * S(k, m)) / l00
    gamma_s = total(lambda k, m: (k - m) ** 2 * I(k, m)) / l10
    beta_i = total(lambda k, m: m**2 * S(k, m)) / l01
    gamma_i = total(lambda k, m: m * (k - m) * I(k, m)) / l11

    def to_0(ones, zeros):
        if ones + zeros <= 0:
            return N0
        return (ones * l10 / (l11 / 2 + l10) + zeros * l00 / 2 / (l00 / 2 + l01)) / (ones + zeros)

    def to_1(ones, zeros):
        if ones + zeros <= 0:
            return N1
        return (ones * l11 / 2 / (l11 / 2 + l10) + zeros * l01 / (l00 / 2 + l01)) / (ones + zeros)

    def passive(X, k, m):
        """Lines 3 to 7, which are the same for S and I."""
        return alpha * gamma * (
            -to_0(m, k - m) * l01 / N0 * X(k, m)
            - to_1(m, k - m) * l10 / N1 * X(k, m)
            + to_1(m - 1, k - m) * l10 / N1 * X(k - 1, m - 1)
            + to_0(m, k - m - 1) * l01 / N0 * X(k - 1, m)
        ) + alpha * (1 - gamma) / N * (
            l10 * (X(k - 1, m - 1) - X(k, m)) + l01 * (X(k - 1, m) - X(k, m))
        )

    # fmt: off
    def dS(k, m):
        return (
            alpha * gamma * (
                -(1 + to_0(m - 1, k - m)) * m * S(k, m)
                + to_0(m, k - m - 1) * (m + 1) * S(k, m + 1) + (m + 1) * S(k + 1, m + 1))
            + alpha * (1 - gamma) * (
                -(2 - u) * m * S(k, m)
                + (1 - u) * (m + 1) * S(k, m + 1) + (m + 1) * S(k + 1, m + 1))
            + passive(S, k, m)
            + (1 - alpha) * (-m * S(k, m) + (k - m) * I(k, m))
            + (1 - alpha) * (
                -beta_s * (k - m) * S(k, m) + beta_s * (k - m + 1) * S(k, m - 1)
                - gamma_s * m * S(k, m) + gamma_s * (m + 1) * S(k, m + 1))
        )

    def dI(k, m):
        return (
            alpha * gamma * (
                -(1 + to_1(m, k - m - 1)) * (k - m) * I(k, m)
                + to_1(m - 1, k - m) * (k - m + 1) * I(k, m - 1) + (k - m + 1) * I(k + 1, m))
            + alpha * (1 - gamma) * (
                -(1 + u) * (k - m) * I(k, m)
                + u * (k - m + 1) * I(k, m - 1) + (k - m + 1) * I(k + 1, m))
            + passive(I, k, m)
            + (1 - alpha) * (-(k - m) * I(k, m) + m * S(k, m))
            + (1 - alpha) * (
                -beta_i * (k - m) * I(k, m) + beta_i * (k - m + 1) * I(k, m - 1)
                - gamma_i * m * I(k, m) + gamma_i * (m + 1) * I(k, m + 1))
        )
    # fmt: on

    return [change(k, m) for change in (dS, dI) for k, m in CLASSES]


@pytest.mark.parametrize(("alpha", "gamma"), [(0, 0), (1, 0), (1, 1), (0.4, 0.3)])
def test_the_paper_closure_is_as_printed(alpha, gamma):
    x = np.tril(np.random.default_rng(1).random((2, K_MAX + 1, K_MAX + 1)) ** 3)
    x[1] *= 0.5
    state = State(*x / x.sum())
    equations = Equations(Model(alpha, gamma), "paper", K_MAX)
    expected = printed(state, alpha, gamma)
    assert equations(equations.vector(state)) == pytest.approx(expected, abs=1e-13)


def test_without_triadic_closure_the_conserving_closure_is_as_printed():
    state = State.from_degrees([1, 2, 3, 2, 1, 1, 1, 1e-14], 0.3)
    equations = Equations(Model(0.4, 0), "conserving", K_MAX)
    assert equations(equations.vector(state)) == pytest.approx(printed(state, 0.4, 0), abs=1e-12)
