"""The degree distribution and the transitivity, where degrees are large or the network is small."""

import math
import warnings

import numpy as np
import pytest
from scipy import stats

import cvmnet
from cvmnet import Model, structure, theory
from cvmnet._common.errors import TheoryWarning
from cvmnet.theory import State
from cvmnet.theory._degree_cautions import warn_of_wandering_n1
from cvmnet.theory._degrees import degree_variance
from cvmnet.theory._equations import Equations
from cvmnet.theory._integration import integrate
from cvmnet.theory._state import grouped_distribution, with_network_size

pytestmark = pytest.mark.filterwarnings("ignore::cvmnet.CvmnetWarning")

POWER_LAW = np.r_[0, 0, np.arange(2, 61) ** -2.5]


def solve(model, start, time, closure="conserving", **options):
    return theory.solve(model, start, time=time, closure=closure, tolerance=1e-3, **options)


def distance(one, other):
    """The sum of the differences between two lists of shares, of which one may be longer."""
    return np.abs(np.polysub(one[::-1], other[::-1])).sum()


def simulate(graph, model, time, seed):
    """Run on `graph`, and return the start for the theory."""
    simulation = cvmnet.Simulation(graph, model, seed=seed)
    start = State.from_graph(graph)
    while simulation.time < time:
        simulation.advance(math.ceil((time - simulation.time) * simulation.l01 * graph.num_edges()))
    return start


def messages(*arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        solve(*arguments, **options)
    return " ".join(str(warning.message) for warning in caught if warning.category is TheoryWarning)


@pytest.mark.parametrize(
    "shares",
    [
        stats.poisson.pmf(np.arange(120), 20),
        stats.poisson.pmf(np.arange(120), 40),
        stats.poisson.pmf(np.arange(300), 100),
        np.bincount([57]),
        np.bincount([3] * 997 + [47, 48, 333]) / 1000,
    ],
    ids=["poisson 20", "poisson 40", "poisson 100", "regular", "hubs"],
)
def test_without_rewiring_every_degree_keeps_its_share(shares):
    solution = solve(Model(0), State.from_degrees(shares), 0.2)
    for state in (solution.start, solution.state):
        assert distance(state.degree_distribution, shares) < 1e-7
    assert solution.boundary_mass < 1e-7


def test_a_thin_tail_of_hubs_keeps_its_part_of_the_variance():
    shares = np.bincount([4, 500], [1, 5e-9])
    found = solve(Model(0), State.from_degrees(shares), 0).state.degree_distribution
    assert degree_variance(found) == pytest.approx(5e-9 * 496**2)


@pytest.mark.parametrize("closure", ["paper", "conserving", "clustered"])
@pytest.mark.parametrize(("alpha", "time"), [(0, 0.2), (0.4, 0)])
def test_a_network_that_is_not_rewired_keeps_its_degrees_and_transitivity(closure, alpha, time):
    graph = cvmnet.networks.generate("preferential", 500, 8, seed=1)
    solution = solve(Model(alpha), simulate(graph, Model(0), 0, seed=1), time, closure)
    assert solution.state.k_max > 60
    assert (
        distance(solution.state.degree_distribution, structure.degree_histogram(graph) / 500) < 1e-9
    )
    assert solution.trajectory["transitivity"] == pytest.approx(structure.transitivity(graph))


def test_a_hub_loses_its_edges_one_by_one():
    """At α = 1, each neighbour of the other opinion has left by time t with the same chance."""
    degree, time = 400, 0.5
    start = State.from_degrees(np.bincount([2, degree], [1, 1e-5]))
    state = theory.solve(Model(1), start, time=time, closure="conserving").state
    # A discordant edge ends at the rate 2. The neighbour leaves in half of the cases. In a quarter,
    # the hub moves the edge to another node of the other opinion, which starts the wait again.
    leaves = 0.5 * (1 / 1.5) * (1 - np.exp(-1.5 * time))
    hub = state.degree_distribution[100:] / 1e-5
    gained = 2 * (1 - np.exp(-time)) / 2
    assert hub @ np.arange(100, state.k_max + 1) == pytest.approx(
        degree * (1 - leaves) + gained, rel=0.005
    )
    assert degree_variance(hub / hub.sum()) == pytest.approx(
        degree * leaves * (1 - leaves), rel=0.1
    )


def test_grouped_degrees_give_the_distribution_of_the_full_equations():
    model, start = Model(0.4), State.from_degrees(POWER_LAW, 0.4)
    grouped, full = (solve(model, start, 3, k_max=k_max).state for k_max in (None, 61))
    expected = full.degree_distribution
    assert grouped.degree_distribution[20:41] == pytest.approx(expected[20:41], rel=0.05)
    assert degree_variance(grouped.degree_distribution) == pytest.approx(
        degree_variance(expected), rel=0.005
    )
    assert degree_variance(grouped_distribution(grouped)) != pytest.approx(
        degree_variance(expected), rel=0.02
    )


def test_a_steady_state_has_its_distribution_without_its_history():
    """Such as the states on an arch, which Newton's method finds."""
    model, start = Model(0.3), State.poisson(6)
    equations = Equations(model, "conserving", 26, 0.5)
    solution, _ = integrate(equations, equations.vector(start), np.array([200.0]), 1e-4)
    found = equations.state(equations.vector(solution.state))
    expected = solve(model, start, 200, k_max=26).state.degree_distribution
    assert distance(found.degree_distribution, expected) < 0.02
    assert degree_variance(found.degree_distribution) == pytest.approx(
        degree_variance(expected), rel=0.02
    )
    assert distance(grouped_distribution(found), expected) > 0.02


def test_a_solution_can_go_on_from_its_last_state():
    model, start = Model(0.4), State.from_degrees(POWER_LAW)
    halfway = solve(model, start, 1).state
    second, whole = solve(model, halfway, 1), solve(model, start, 2)
    assert distance(second.start.degree_distribution, halfway.degree_distribution) < 1e-6
    assert distance(second.state.degree_distribution, whole.state.degree_distribution) < 1e-3


@pytest.mark.parametrize(
    ("network", "mean_degree", "model"),
    [
        ("erdos-renyi", 20, Model(0.4)),
        ("preferential", 12, Model(0.6, 0.4)),
        pytest.param("erdos-renyi", 40, Model(0.7, 0.7), marks=pytest.mark.slow),
        pytest.param("preferential", 40, Model(0.9, 0.3), marks=pytest.mark.slow),
    ],
)
def test_variance_and_transitivity_are_within_a_tenth_of_simulation(network, mean_degree, model):
    first, time, runs = cvmnet.networks.generate(network, 5000, mean_degree, seed=1), 4, []
    for seed in range(6):
        graph = first.copy()
        start = simulate(graph, model, time, seed)
        runs.append([structure.degree_variance(graph), structure.transitivity(graph)])
    mean, error = np.mean(runs, axis=0), stats.sem(runs)
    assert np.all(error < 0.03 * mean)

    solution = solve(model, start, time, "clustered")
    found = degree_variance(solution.state.degree_distribution), solution.transitivity
    assert found == pytest.approx(mean, rel=0.1)

    # The same network, taken for an infinite one, has too few triangles.
    if model.gamma == 0:
        infinite = with_network_size(start, math.inf)
        assert solve(model, infinite, time, "clustered").transitivity < mean[1] / 2


def test_the_mean_field_has_the_triangles_of_a_random_network():
    start = simulate(cvmnet.erdos_renyi(1000, 10, seed=1), Model(0), 0, seed=1)
    assert solve(Model(0.4), start, 20).transitivity == pytest.approx(10 / 1000, rel=0.1)
    assert solve(Model(0.4), State.poisson(10), 20).transitivity == 0


def test_a_warning_where_most_degrees_are_grouped():
    assert "group most degrees" in messages(Model(0.4), State.poisson(60), 0)
    assert "group most degrees" not in messages(Model(0.4), State.poisson(40), 0)
    assert "group most degrees" not in messages(Model(0), State.poisson(60), 0)


def test_a_warning_where_a_closure_misses_the_hubs_that_triangles_make():
    assert "too narrow" in messages(Model(0.4, 0.4), None, 0)
    assert "too narrow" not in messages(Model(0.4, 0.4), None, 0, "clustered")
    assert "too narrow" not in messages(Model(0.4), None, 0)


def test_a_warning_where_hubs_reach_much_of_the_network():
    graph = cvmnet.erdos_renyi(1000, 4, seed=1)
    assert "reach much" not in messages(Model(0.4), simulate(graph, Model(0), 0, seed=1), 0)
    hub = int(graph.add_vertex())
    graph.add_edge_list([(hub, node) for node in range(200)])
    start = State.from_graph(graph)
    assert "reach much" in messages(Model(0.4), start, 0)
    assert "reach much" not in messages(Model(0), start, 0)


def test_a_warning_where_a_wandering_n1_changes_the_variance():
    graph = cvmnet.networks.generate("preferential", 200, 8, seed=1)
    start = simulate(graph, Model(0), 0, seed=1)
    assert "n1 wanders" in messages(Model(0.1), start, 20)
    assert "n1 wanders" not in messages(Model(0.1), start, 1)
    assert "n1 wanders" not in messages(Model(0.1), State(start.S, start.I), 20)


def test_n1_wanders_with_more_effect_away_from_a_half():
    steps_per_node = np.linspace(0, 320, 50)
    course = steps_per_node, 38 + 2000 * np.exp(-steps_per_node / 57)
    even, uneven = (with_network_size(State.poisson(40, share), 20_000) for share in (0.5, 0.3))
    with pytest.warns(TheoryWarning, match="n1 wanders"):
        warn_of_wandering_n1(Model(0.63), uneven, *course)
    with warnings.catch_warnings(action="error"):
        warn_of_wandering_n1(Model(0.63), even, *course)
