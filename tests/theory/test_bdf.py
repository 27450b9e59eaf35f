"""The use of SciPy's undocumented attributes: its check at run time, and its fallback."""

import warnings

import numpy as np
import pytest
from scipy.integrate import BDF

from cvmnet import Model, PerformanceWarning, theory
from cvmnet.theory import State, _bdf, _jacobian

pytestmark = pytest.mark.filterwarnings("ignore::cvmnet.TheoryWarning")

TOLERANCE = 1e-5
# Its degrees are grouped, so the degree distribution is integrated too.
WITH_HUB = State.from_degrees(np.bincount([3] * 500 + [50]), 0.4)


@pytest.fixture
def replace_bdf(monkeypatch):
    """A function that puts another class in the place of SciPy's BDF, as an update would."""

    def replace(solver_class):
        monkeypatch.setattr(_bdf, "BDF", solver_class)
        _bdf._fast_solver_works.cache_clear()

    yield replace
    _bdf._fast_solver_works.cache_clear()


def changed_bdf(attribute, assign):
    """A BDF that calls `assign(solver, value)` when other code sets the attribute."""

    class ChangedBDF(BDF):
        is_initialized = False

        def __init__(self, *args, **kwargs):
            super().__init__(*args, **kwargs)
            self.is_initialized = True

        def __setattr__(self, name, value):
            if name == attribute and self.is_initialized:
                assign(self, value)
            else:
                super().__setattr__(name, value)

        def step(self):
            self.is_initialized = False  # the solver's own assignments work as before
            return super().step()

    return ChangedBDF


def ignore(solver, value):
    """The attribute has been renamed."""


def refuse(solver, value):
    raise AttributeError("the attribute is read-only")


def pass_half_the_step(solver, lu):
    """The attribute has another meaning."""
    vars(solver)["lu"] = lambda step: lu(step / 2)


def solve(closure="conserving", start=None, k_max=10, times=(0.5, 5, 200)):
    return theory.solve(
        Model(0.4, 0.3), start, time=times, closure=closure, k_max=k_max, tolerance=TOLERANCE
    )


def assert_same_solution(actual, expected):
    # The tolerance is for one step, and the errors of the steps add up.
    close = {"rel": 10 * TOLERANCE, "abs": TOLERANCE}
    assert actual.status == expected.status
    for name, column in expected.trajectory.items():
        assert actual.trajectory[name] == pytest.approx(column, **close), name
    distribution = expected.state.degree_distribution
    assert actual.state.degree_distribution == pytest.approx(distribution, **close)


def test_the_installed_scipy_gets_the_fast_solver():
    with warnings.catch_warnings():
        warnings.simplefilter("error", PerformanceWarning)
        assert solve(times=1).time == 1


@pytest.mark.parametrize(
    ("attribute", "assign"),
    [
        *((name, ignore) for name in ("I", "J", "jac", "lu", "solve_lu")),
        ("lu", refuse),
        ("lu", pass_half_the_step),
    ],
)
def test_a_changed_scipy_triggers_the_fallback(replace_bdf, attribute, assign):
    expected = solve(times=1)
    replace_bdf(changed_bdf(attribute, assign))
    with pytest.warns(PerformanceWarning, match="does not work with SciPy"):
        assert_same_solution(solve(times=1), expected)


def test_a_harmless_change_does_not_trigger_the_fallback(replace_bdf):
    replace_bdf(changed_bdf("unrelated", ignore))
    assert _bdf._fast_solver_works()


@pytest.mark.parametrize(
    "options",
    [
        {"closure": "paper"},
        {"closure": "conserving"},
        {"closure": "clustered"},
        {"start": WITH_HUB, "k_max": None, "times": (0.1, 0.3)},
    ],
    ids=["paper", "conserving", "clustered", "grouped degrees"],
)
def test_the_fallback_gives_the_same_solution(replace_bdf, options):
    expected = solve(**options)
    replace_bdf(changed_bdf("lu", refuse))
    with pytest.warns(PerformanceWarning):
        assert_same_solution(solve(**options), expected)


def test_the_fallback_works_for_a_system_too_large_for_a_dense_matrix(replace_bdf, monkeypatch):
    expected = solve(times=(0.5, 5, 20))
    replace_bdf(changed_bdf("lu", refuse))
    monkeypatch.setattr(_jacobian, "_LARGEST_DENSE_SIZE", 0)
    with pytest.warns(PerformanceWarning):
        assert_same_solution(solve(times=(0.5, 5, 20)), expected)
