"""The formulas that need no solver."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from cvmnet import InputError, theory


def test_steady_transitivity():
    assert theory.mean_field_transitivity(1) == pytest.approx(0.3)
    assert theory.mean_field_transitivity([0, 0.5], 6) == pytest.approx([0, 1.5 / 16])


def test_the_course_of_transitivity_solves_section_s1():
    alpha, gamma, k, triples, initial = 0.3, 0.7, 5, 11, 0.4

    def change(_, y):
        triangles, triples = y
        return alpha * gamma - alpha * 3 * triangles / triples * (k - 1), alpha

    steps = np.array([0, 1, 5, 40])
    y = solve_ivp(change, (0, 40), [initial * triples / 3, triples], t_eval=steps, rtol=1e-9).y
    course = theory.mean_field_transitivity_course(
        steps, alpha, gamma, k, initial=initial, triples_per_node=triples
    )
    assert course == pytest.approx(3 * y[0] / y[1], rel=1e-5)


def test_the_fitted_laws():
    assert theory.alpha_c_law([0, 1]) == pytest.approx([0.72, 0.4989], abs=1e-4)
    assert theory.arch_ratio_law(0.4, 0) == pytest.approx(-0.0730, abs=1e-4)
    rho = theory.rho_law(0.4, 0.4)
    assert rho < 0.5
    assert rho * (1 - rho) == pytest.approx(-theory.arch_ratio_law(0.4, 0.4))
    assert theory.rho_law([0, 0.9], 0.4).tolist() == [0, 0.5]


def test_the_pair_approximation():
    assert theory.pair_alpha_c() == pytest.approx(6 / 7)
    assert theory.pair_arch(0.5, 1) == 0
    critical = theory.pair_alpha_c(0.3, 5)
    assert theory.pair_arch(0.3, critical, 5) == pytest.approx(0, abs=1e-12)
    assert theory.pair_arch(0.3, critical - 0.01, 5) > 0


@pytest.mark.parametrize(
    "call",
    [
        lambda: theory.mean_field_transitivity(1.5),
        lambda: theory.mean_field_transitivity(0.5, 1),
        lambda: theory.rho_law(float("nan"), 0),
        lambda: theory.alpha_c_law("0.5"),
    ],
)
def test_bad_arguments(call):
    with pytest.raises(InputError):
        call()
