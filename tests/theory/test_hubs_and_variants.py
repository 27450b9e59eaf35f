"""Hubs, variants, steady states with noise, and the local approximation."""

import warnings

import numpy as np
import pytest

import cvmnet
from cvmnet import CvmnetWarning, InputError, Model, theory
from cvmnet.theory import State
from cvmnet.theory._equations import Equations
from cvmnet.theory._integration import integrate

pytestmark = pytest.mark.filterwarnings("ignore::cvmnet.CvmnetWarning")


def test_a_grid_converges_to_the_full_equations():
    start = State.from_degrees(np.r_[0, 0, np.arange(2, 61) ** -2.5], 0.4)
    times = np.geomspace(0.1, 10, 6)
    courses = []
    for resolution in (None, 0.3, 0.6, 1.2):
        equations = Equations(Model(0.3, 0.4), "conserving", 70, resolution)
        solution, _ = integrate(equations, equations.vector(start), times, 1e-7)
        courses.append(solution.trajectory["l01"])
    coarse, middle, fine = np.abs(np.array(courses[1:]) - courses[0]).max(axis=1)
    assert coarse > 2 * middle > 4 * fine and fine < 1e-3


def test_degrees_in_the_thousands_are_solved_and_conserved():
    degrees = np.bincount([3] * 5000 + [40] * 50 + [2500])
    solution = theory.solve(
        Model(0.4, 0.3),
        State.from_degrees(degrees, 0.4),
        time=2,
        closure="conserving",
        tolerance=1e-4,
    )
    assert max(map(abs, solution.drift.values())) < 1e-7
    shares = solution.state.degree_distribution
    assert (shares.sum(), shares @ np.arange(len(shares))) == pytest.approx(
        (1, solution.start.mean_degree)
    )


@pytest.mark.parametrize(
    ("network", "model", "plain"),
    [
        ("preferential", Model(0.4, 0.4), Model(0.6, 0.4)),
        ("erdos-renyi", Model(0.35, 0.5, "same"), Model(0.35, 0.5)),
        ("erdos-renyi", Model(0.6, 0.4, noise=0.05), Model(0.6, 0.4)),
    ],
)
def test_l01_follows_a_simulation_where_another_models_does_not(network, model, plain):
    graph = cvmnet.networks.generate(network, 20_000, 4, seed=1)
    found = cvmnet.studies.compare(graph, model, time=20, arch=False, seed=1)
    assert found.errors["l01_rms"] < 0.025
    wrong = theory.solve(plain, found.solution.start, time=found.trajectory.time, tolerance=1e-3)
    assert np.sqrt(((wrong.trajectory["l01"] - found.trajectory.l01) ** 2).mean()) > 0.025


@pytest.mark.parametrize(
    ("alpha", "noise", "stable"), [(0.8, 0.1, [True, False]), (0.95, 0.01, [True])]
)
def test_steady_states_with_noise(alpha, noise, stable):
    model = Model(alpha, noise=noise)
    states = theory.steady_states(model, closure="conserving", k_max=16)
    assert [state.stable for state in states] == stable and states[-1].l01 == 0
    if len(states) > 1:  # n1 relaxes at twice a node's rate of noise, and nothing can be slower
        assert -2 * noise * 4 * states[0].l01 - 1e-4 <= states[0].growth < 0
    run = cvmnet.Simulation(cvmnet.erdos_renyi(10_000, seed=1), model, seed=1).run(500_000)
    assert (run.l01 > 0.05) == (not states[-1].stable)
    with pytest.raises(InputError, match="no arch"):
        theory.arch(model)


def test_the_local_approximation_gives_its_authors_values():
    assert theory.local_alpha_c(4) == pytest.approx(0.737, abs=5e-4)
    assert theory.local_arch(0.5, 0.4) == pytest.approx(0.310, abs=5e-4)
    below, above = theory.local_arch(0.5, theory.local_alpha_c(6) + np.array([-0.002, 0.002]), 6)
    assert 0 < below < 0.02 and above == 0
    edge = theory.local_alpha_c(6, "same")
    below, above = theory.local_arch(0.5, [edge - 0.002, edge + 0.02], 6, "same")
    assert below > 0 == above


@pytest.mark.parametrize(("mean_degree", "alpha", "gamma"), [(2, 0, 0), (4, 0, 0), (3, 0.02, 0.7)])
def test_rare_rewiring_stays_near_the_plain_voter_model(mean_degree, alpha, gamma):
    solved = theory.solve(Model(alpha, gamma), State.poisson(mean_degree), tolerance=1e-3)
    pairs = theory.pair_arch(0.5, alpha, mean_degree)
    assert 0.7 * pairs < solved.l01 < pairs


def test_structure_that_no_closure_sees_gets_a_warning():
    with pytest.warns(CvmnetWarning, match="communities or a lattice"):
        State.from_graph(cvmnet.networks.generate("two-block", 2000, 10, seed=1, mixing=0.05))
    graph = cvmnet.erdos_renyi(2000, seed=1)
    cvmnet.Simulation(graph, Model(0.4, 0.4), seed=1).advance(50_000)
    with warnings.catch_warnings(action="error"):
        State.from_graph(graph)


def test_the_arch_comes_down_without_a_break():
    shares = 0.18, 0.16, 0.14
    starts = (State.poisson(4, share) for share in shares)
    high, middle, low = (theory.solve(Model(0.4, 0.4), x, tolerance=1e-3).l01 for x in starts)
    assert 0.02 < low < middle and middle - low < 1.3 * (high - middle)


def test_with_noise_a_split_is_not_called_the_end():
    model, start = Model(0.9, noise=0.01), State.poisson(4, 0.2)
    with pytest.warns(CvmnetWarning, match="the solution reached .* not a final state"):
        theory.solve(model, start, closure="conserving")
    with pytest.warns(CvmnetWarning, match="the simulation reached .* not a final state"):
        cvmnet.studies.compare(cvmnet.erdos_renyi(500, seed=1), model, closure="conserving", seed=1)
