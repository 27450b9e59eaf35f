"""Arches and the critical point."""

import numpy as np
import pytest

from cvmnet import InputError, Model, theory
from cvmnet.theory import State

TREE = {"closure": "conserving", "k_max": 16}


@pytest.fixture(scope="module")
def arch():
    return theory.arch(Model(0.4), **TREE)


def test_the_arch_passes_through_the_steady_states(arch):
    assert arch.apex == pytest.approx(0.2997, abs=1e-4)
    assert arch(np.array([0.3, 0.7])) == pytest.approx(0.2388, abs=2e-4)
    assert arch(0.01) == 0


@pytest.mark.parametrize(("offset", "status"), [(0.003, "steady"), (-0.003, "consensus")])
def test_the_arch_ends_where_solutions_stop_staying_active(arch, offset, status):
    start = State.poisson(4, arch.n1[0] + offset)
    assert theory.steady_state(Model(0.4), start, **TREE).status == status


def test_above_alpha_c_there_is_no_arch():
    found = theory.arch(Model(0.9), **TREE).summary()
    assert (found["found"], found["apex"], found["rho"]) == (False, 0, 0.5)


def test_alpha_c_is_that_of_the_literature():
    assert 0.755 < theory.alpha_c(**TREE) < 0.775
    with pytest.raises(InputError, match="no critical point"):
        theory.alpha_c(0, State.poisson(4, 0))


@pytest.mark.slow
@pytest.mark.parametrize(("alpha", "gamma"), [(0, 0), (0.4, 0.4), (0.2, 0.6), (0.6, 0.2)])
def test_the_clustered_arch_ends_where_solutions_stop_staying_active(alpha, gamma):
    model = Model(alpha, gamma)
    end = theory.arch(model).n1[0]
    inside, outside = (
        theory.solve(model, State.poisson(4, max(end + offset, 0)), time=1e5, tolerance=1e-3)
        for offset in (0.01, -0.01)
    )
    assert inside.l01 > 1e-4 and outside.status == "consensus"


@pytest.mark.slow
def test_without_triadic_closure_the_paper_closure_has_the_same_arch(arch):
    printed = theory.arch(Model(0.4), closure="paper", k_max=24)  # it loses nodes at k_max
    assert printed(arch.n1) == pytest.approx(arch.l01, abs=0.006)
