"""The shipped rules against the solved Markov chain, the C++ engine and a literal simulator."""

from collections import Counter

import numpy as np
import pytest

import cvmnet
from cvmnet import Model, Simulation, structure
from cvmnet.rules import bounded_confidence, holme_newman, paper, rule
from cvmnet.rules._compile import compiled_step_loop
from cvmnet.rules._net import extension
from exact_chain import Z_BOUND, absorption, agrees, distribution_after, fits, state_of
from small_graphs import make_graph

pytestmark = pytest.mark.filterwarnings("ignore::cvmnet.CvmnetWarning")

FIVE = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4)], [0, 1, 0, 1, 1]
# Node 0 reaches node 4 by two paths and node 5 by one.
SIX = [(0, 1), (0, 2), (0, 3), (2, 4), (3, 4), (3, 5), (1, 5)], [0, 1, 0, 0, 0, 0]


def bare_runs(count, steps, start, alpha, gamma):
    """Runs of the compiled rule `paper` without a Graph, which would take most of the time."""
    loop, net_class = compiled_step_loop(paper, paper.identify()[0].text, (0.5, 0.5), ())
    for key in range(count):
        network = extension.Network(start[1], 2, key)
        network.add_edges(start[0])
        loop(net_class(network.address()), steps, (alpha, gamma), ())
        yield state_of(network.ends().tolist(), network.opinions().tolist()), network.counters()


def test_paper_reaches_consensus_as_the_chain_does():
    states, counters = zip(*bare_runs(20_000, 10**6, FIVE, 0.6, 0.7), strict=True)
    means, finals = absorption(state_of(*FIVE), Model(0.6, 0.7))
    for name in ("steps", "votes"):
        assert agrees([each[name] for each in counters], means[name])
    assert fits(Counter(states), finals)
    assert not fits(Counter(states), absorption(state_of(*FIVE), Model(0.6, 0.7), "through b")[1])


def test_a_friend_of_a_friend_counts_once():
    seen = Counter(state for state, _ in bare_runs(4000, 1, SIX, 1.0, 1.0))
    assert fits(seen, distribution_after(1, state_of(*SIX), Model(1, 1)))
    assert not fits(seen, distribution_after(1, state_of(*SIX), Model(1, 1), reading="by paths"))


def end_values(model, runs, names, *, nodes, mean_degree=4, steps=None, **options):
    rows = []
    for seed in range(runs):
        graph = cvmnet.erdos_renyi(nodes, mean_degree, seed=seed)
        Simulation(graph, model, seed=seed, sample_every=10**9, **options).proceed(steps)
        rows.append(list(structure.measure(graph, names).values()))
    return np.array(rows)


def z_scores(values, means, deviations, runs):
    error = np.sqrt(values.var(axis=0, ddof=1) / len(values) + np.square(deviations) / runs)
    return np.abs(values.mean(axis=0) - means) / error


def test_paper_agrees_with_the_cpp_engine_down_to_the_last_discordant_edges():
    names = ["transitivity", "degree_variance", "s1", "rho"]
    engine = end_values(Model(0.7, 0.5), 60, names, nodes=500)
    reference = engine.mean(axis=0), engine.std(axis=0, ddof=1), len(engine)
    ours = end_values(paper(alpha=0.7, gamma=0.5), 60, names, nodes=500)
    wrong = end_values(paper(alpha=0.7, gamma=0.4), 60, names, nodes=500)
    assert z_scores(ours, *reference).max() < Z_BOUND < z_scores(wrong, *reference).max()


# The mean and the standard deviation over so many runs of a slow, literal simulator of each rule.
LITERAL_RUNS = [
    (
        holme_newman(alpha=0.3, gamma=0),
        {"nodes": 1000, "opinions": 100, "steps": 30_000},
        200,
        {
            "degree_variance": (3.7679, 0.167),
            "l01": (0.40364, 0.0201),
            "s1": (0.9607, 0.0107),
            "transitivity": (0.069868, 0.00751),
        },
    ),
    (
        holme_newman(alpha=0.5, gamma=0.6),
        {"nodes": 1000, "opinions": 100, "steps": 30_000},
        200,
        {
            "degree_variance": (4.5638, 0.274),
            "l01": (0.11792, 0.0196),
            "s1": (0.64216, 0.0967),
            "transitivity": (0.28436, 0.0134),
        },
    ),
    (
        holme_newman(alpha=0.48, gamma=0),
        {"nodes": 800, "opinions": 80},
        300,
        {
            "degree_variance": (3.3383, 0.206),
            "s1": (0.11411, 0.0445),
            "transitivity": (0.19088, 0.0216),
        },
    ),
    (
        holme_newman(alpha=0.6, gamma=0.5),
        {"nodes": 800, "opinions": 80},
        200,
        {
            "degree_variance": (3.7419, 0.228),
            "s1": (0.048894, 0.00943),
            "transitivity": (0.34471, 0.0173),
        },
    ),
    (
        bounded_confidence(alpha=0.5, gamma=0, tolerance=0.15),
        {"nodes": 1000, "mean_degree": 10, "steps": 100_000},
        100,
        {
            "degree_variance": (7.905, 0.616),
            "s1": (0.9995, 0.00098),
            "transitivity": (0.0254, 0.00164),
        },
    ),
    (
        bounded_confidence(alpha=0.3, gamma=0.7, tolerance=0.25),
        {"nodes": 1000, "mean_degree": 6, "steps": 60_000},
        100,
        {
            "degree_variance": (7.4319, 0.412),
            "s1": (0.99405, 0.00268),
            "transitivity": (0.15228, 0.00939),
        },
    ),
]


@pytest.mark.parametrize(("model", "setting", "runs", "expected"), LITERAL_RUNS)
def test_published_rules_agree_with_a_literal_simulator(model, setting, runs, expected):
    reference = *np.transpose(list(expected.values())), runs
    ours = end_values(model, 40, list(expected), **setting)
    wrong_model = model.rule(**{**model.parameters, "gamma": model.gamma + 0.2})
    wrong = end_values(wrong_model, 15, list(expected), **setting)
    assert z_scores(ours, *reference).max() < Z_BOUND < z_scores(wrong, *reference).max()


DRAWS = {
    "random_node()": dict.fromkeys(range(6), 1),
    "random_integer(3)": dict.fromkeys(range(3), 1),
    "random_neighbor(0)": {1: 1, 2: 1, 3: 1},
    "random_holder(0)": {0: 1, 2: 1, 3: 1, 4: 1, 5: 1},
    "random_pair()[0]": {0: 3, 1: 2, 2: 2, 3: 3, 4: 2, 5: 2},
    "random_discordant_pair()[0]": {0: 1, 1: 2, 5: 1},
    "random_stranger(2)": {1: 1, 3: 1, 5: 1},
    "random_stranger(2, same_opinion=True)": {3: 1, 5: 1},
    "random_stranger(1, True)": {-1: 1},
    "random_friend_of_friend(0)": {4: 1, 5: 1},
    "random_friend_of_friend(2, not_via=0)": {3: 1},
    "new_partner(2, 0, 0.5)": {1: 1, 3: 4, 5: 1},
}


@pytest.mark.parametrize("call", DRAWS)
def test_draws_are_uniform(call):
    seen = []
    step = rule(eval(f"lambda net: seen.append(net.{call})", {"seen": seen}))
    Simulation(make_graph(*SIX), step, seed=1, engine="python").advance(6000)
    weights = DRAWS[call]
    if len(weights) == 1:
        assert set(seen) == set(weights)
        return
    total = sum(weights.values())
    assert fits(Counter(seen), {value: weight / total for value, weight in weights.items()})
    tilted = weights | {min(weights): weights[min(weights)] + 1}
    assert not fits(Counter(seen), {value: w / (total + 1) for value, w in tilted.items()})
