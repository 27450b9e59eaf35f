"""The theory's estimate of ρ."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from cvmnet import Model, TheoryWarning, theory
from cvmnet.theory._rho import estimate_rho

PUBLISHED = Path(__file__).parents[2] / "docs/reproduction/points.csv"


def parabola(n1, root):
    return 2 * (n1 * (1 - n1) - root * (1 - root))


def test_an_arch_without_a_tail_keeps_its_end():
    n1 = np.linspace(0.1, 0.5, 17)
    assert estimate_rho(n1, parabola(n1, 0.1)) == pytest.approx(0.1)
    # Straight sides lie below the parabola with the same ends, but they are no tail.
    assert estimate_rho(n1, n1 - 0.1) == pytest.approx(0.1)


def test_a_low_tail_is_cut_off():
    n1 = np.linspace(0.05, 0.5, 91)
    with_tail = np.maximum(parabola(n1, 0.2), 0.05 * (n1 - 0.05))
    assert estimate_rho(n1, with_tail) == pytest.approx(0.2, abs=0.001)


def test_a_step_in_the_side_does_not_decide_alone():
    n1 = np.array([0.1, 0.299, 0.3, 0.4, 0.5])
    l01 = np.array([0, 0.075, 0.08, 0.095, 0.1])
    assert estimate_rho(n1, l01) == pytest.approx(0.1)


@pytest.mark.parametrize(
    "gamma", [0.4, *(pytest.param(gamma, marks=pytest.mark.slow) for gamma in (0, 0.2, 0.6))]
)
def test_rho_is_close_to_that_of_the_published_runs(gamma):
    simulated = pd.read_csv(PUBLISHED).set_index(["alpha", "gamma"]).loc[(0.4, gamma), "rho"]
    with pytest.warns(TheoryWarning, match="is an estimate") as caught:
        arch = theory.arch(Model(0.4, gamma))
    assert arch.rho == pytest.approx(simulated, abs=0.02)
    assert arch.summary()["rho"] == arch.rho
    assert [f"rho = {arch.rho:.3f}" in str(each.message) for each in caught] == [True]
    if gamma >= 0.4:
        assert arch.n1[0] < simulated - 0.02
