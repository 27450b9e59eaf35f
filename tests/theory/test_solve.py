"""Solutions over time: known values, corner cases and refusals."""

import warnings

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from cvmnet import CvmnetError, CvmnetWarning, InputError, Model, theory
from cvmnet.theory import State, _stiff
from cvmnet.theory._equations import CLOSURES, Equations

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.mark.parametrize(
    ("gamma", "share", "l01"),
    [(0, 0.5, 0.2997), (0, 0.3, 0.2388), (0.4, 0.5, 0.2982), (1, 0.5, 0.2955)],
)
def test_the_paper_closure_gives_the_values_of_an_independent_solver(gamma, share, l01):
    start = State.poisson(4, share)
    solution = theory.solve(Model(0.4, gamma), start, time=500, closure="paper", k_max=20)
    assert solution.l01 == pytest.approx(l01, abs=1e-4)


def test_the_paper_closure_reports_its_drift():
    start = State.poisson(4, 0.3)
    with pytest.warns(CvmnetWarning, match="n1 drifted by [+]0.19"):
        solution = theory.solve(Model(0.4, 0.4), start, time=500, closure="paper", k_max=20)
    assert solution.n1 == pytest.approx(0.494, abs=1e-3)
    assert solution.summary()["drift_mean_degree"] == pytest.approx(0.247, abs=1e-3)


@pytest.mark.parametrize("closure", ["conserving", "clustered"])
def test_a_steady_state_has_not_drifted(closure):
    start = State.poisson(4, 0.3)
    solution = theory.steady_state(Model(0.4, 0.4), start, closure=closure, k_max=22)
    assert solution.status == "steady"
    assert max(map(abs, solution.drift.values())) < 1e-6


@pytest.mark.parametrize("closure", CLOSURES)
def test_the_stiff_solver_agrees_with_rk45(closure):
    model, start, times = Model(0.4, 0.3), State.poisson(2), [0.5, 2, 5]
    equations = Equations(model, closure, 14)
    y = equations.vector(start)
    explicit = solve_ivp(lambda _, y: equations(y), (0, 5), y, t_eval=times, rtol=1e-7, atol=1e-10)
    solution = theory.solve(model, start, time=times, closure=closure, k_max=14)
    expected = [equations.state(y).l01 for y in explicit.y.T]
    assert solution.trajectory["l01"] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("closure", CLOSURES)
@pytest.mark.parametrize(
    ("alpha", "gamma", "share", "status"),
    [
        (0, 1, 0.5, "steady"),
        (1, 0, 0.5, "consensus"),
        (1, 1, 0.5, "consensus"),
        (0.9, 0.5, 0.5, "consensus"),
        (0.4, 1, 0, "consensus"),
        (0.4, 1, 1, "consensus"),
    ],
)
def test_the_corners_give_no_nan(closure, alpha, gamma, share, status):
    start = State.poisson(3, share)
    solution = theory.solve(Model(alpha, gamma), start, closure=closure, k_max=20, tolerance=1e-4)
    assert solution.status == status
    assert all(np.isfinite(column).all() for column in solution.trajectory.values())
    assert solution.state.degree_distribution.sum() == pytest.approx(1, abs=1e-4)


def test_at_alpha_1_and_gamma_0_the_decay_is_exact():
    """A discordant edge is moved at the rate 2, and lands on a like node half of the time."""
    course = theory.solve(Model(1), time=[0, 1, 3], closure="conserving").trajectory
    assert course["l01"] == pytest.approx(0.5 * np.exp(-course["time"]), rel=1e-4)
    assert course["steps_per_node"] == pytest.approx(2 * (1 - np.exp(-course["time"])), rel=1e-4)


def test_k_max_follows_the_start_and_is_watched():
    def k_max(mean_degree):
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.filterwarnings("ignore", ".*measured")
            start = State.poisson(mean_degree)
            return theory.solve(Model(0.4), start, time=1, closure="conserving").state.k_max

    assert k_max(2) < k_max(4) < k_max(10)
    with pytest.warns(CvmnetWarning, match="reached k_max = 8, .* Raise k_max"):
        theory.solve(Model(0.4), time=1, closure="conserving", k_max=8)


def test_a_solver_failure_is_an_error(monkeypatch):
    monkeypatch.setattr(_stiff, "_MAX_STEPS", 3)
    with pytest.raises(CvmnetError, match="the solver failed at time"):
        theory.solve(Model(0.4), closure="conserving")


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (Model(0.4, update="direct"), {}, "does not cover update direct"),
        (Model(0.4, noise=0.1), {"closure": "paper"}, "section S4 has no noise"),
        (Model(0.4), {"k_max": 10**6}, "the largest k_max for this start is 300"),
        (Model(0.4), {"closure": "best"}, "paper, conserving, clustered"),
        (Model(0.4), {"time": -1}, "time must be"),
        (Model(0.4), {"time": [2, 1]}, "increasing"),
        (Model(0.4), {"tolerance": 1}, "tolerance"),
        (Model(0.4), {"start": 0.3}, "must be a State"),
        (0.4, {}, "must be a cvmnet.Model"),
    ],
)
def test_refusals(model, options, message):
    with pytest.raises(InputError, match=message):
        theory.solve(model, **options)
