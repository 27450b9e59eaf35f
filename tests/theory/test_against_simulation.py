"""The master equations against the means of seeded simulations."""

from functools import cache

import numpy as np
import pytest

import cvmnet
from cvmnet import Model, structure, theory
from cvmnet.theory import State

RUNS = 12


@cache
def simulated(model, times, nodes=10_000):
    """The mean and standard error of l01, degree variance and transitivity, by time."""
    rows = []
    for seed in range(RUNS):
        simulation = cvmnet.Simulation(cvmnet.erdos_renyi(nodes, 4, seed=seed), model, seed=seed)
        for time in times:
            while (left := time - simulation.time) > 0:  # in halves, so as not to overshoot
                simulation.advance(1 + int(min(left, 0.5) * simulation.l01 * 2 * nodes))
            graph = simulation.graph
            variance = graph.get_out_degrees(graph.get_vertices()).var()
            rows.append((simulation.l01, variance, structure.transitivity(graph)))
    table = np.reshape(rows, (RUNS, len(times), 3))
    return table.mean(0), table.std(0, ddof=1) / np.sqrt(RUNS)


def predicted(model, time, closure):
    solution = theory.solve(model, time=time, closure=closure, tolerance=1e-4)
    shares = solution.state.degree_distribution
    return solution.l01, shares @ (np.arange(len(shares)) - 4) ** 2, solution.transitivity


@pytest.mark.parametrize("closure", ["paper", "conserving", "clustered"])
def test_at_alpha_1_and_gamma_0_theory_follows_simulation(closure):
    times = 0.25, 1, 3
    mean, error = (part[:, :2] for part in simulated(Model(1), times))

    def misses(model):
        return abs([predicted(model, time, closure)[:2] for time in times] - mean) / error

    assert misses(Model(1)).max() < 4
    assert misses(Model(0.9)).max() > 4


def test_only_the_clustered_closure_sees_the_apex_fall():
    """To within a third of the fall, which is many standard errors wide."""
    tree, closed, time = Model(0.6), Model(0.6, 0.4), 15
    (before, before_se), (after, after_se) = (simulated(m, (time,), 20_000) for m in (tree, closed))
    fall = (before - after)[0, 0]
    assert fall / 3 > 4 * np.hypot(before_se, after_se)[0, 0]
    for closure, sees in (("clustered", True), ("conserving", False)):
        found = predicted(tree, time, closure)[0] - predicted(closed, time, closure)[0]
        assert (abs(found - fall) < fall / 3) == sees


def test_at_small_alpha_the_clustered_transitivity_beats_the_mean_field():
    model, time = Model(0.2, 0.6), 30
    mean, error = (part[0, 2] for part in simulated(model, (time,)))
    clustered, mean_field = (predicted(model, time, c)[2] for c in ("clustered", "conserving"))
    assert abs(clustered - mean) + 4 * error < abs(mean_field - mean) / 2


def test_a_measured_start_remembers_the_network():
    graph = cvmnet.erdos_renyi(20_000, 4, seed=1)
    cvmnet.Simulation(graph, Model(0.4, 0.4), seed=1).advance(500_000)
    course = theory.solve(Model(0.4, 0.4), State.from_graph(graph), time=5).trajectory
    # From random opinions l01 falls by 0.2 in this time, and transitivity rises by 0.1.
    assert np.ptp(course["l01"]) < 0.02 and np.ptp(course["transitivity"]) < 0.01
