"""Node updates, exponents, zealots and kept degrees, as a user meets them."""

import itertools

import numpy as np
import pytest

import cvmnet
from cvmnet import CvmnetWarning, InputError, Model, Simulation
from exact_chain import Z_BOUND
from small_graphs import make_graph

DIRECT = {"update": "direct"}
# From an independent, literal simulator: the mean and standard deviation of l01 and of the
# transitivity over 30 runs of 40,000 steps on G(4000, 8000).
LITERAL = [
    (Model(0.3, 0, "same", **DIRECT), 0, (0.19835, 0.00852), (0.00131, 0.00037)),
    (Model(0.4, 0.4, **DIRECT), 0, (0.20704, 0.00792), (0.13226, 0.00324)),
    (Model(0.4, 0.3, update="reverse"), 0, (0.26572, 0.00594), (0.07287, 0.00199)),
    (Model(0.3, 0.5, "same", exponent=0.5, **DIRECT), 0, (0.28192, 0.00732), (0.14164, 0.00236)),
    (Model(0.4, keep_degrees=True), 0, (0.32198, 0.00689), (0.00108, 0.00022)),
    (Model(0.5, 0.8, keep_degrees=True), 0, (0.28183, 0.00635), (0.08941, 0.00246)),
    (Model(0.3, 0.4, "same", keep_degrees=True), 0, (0.08234, 0.01559), (0.06249, 0.00256)),
    (Model(0.4, 0.4), 0.1, (0.20213, 0.01302), (0.12064, 0.00267)),
]


def run(model, steps, seed, nodes=4000, **start):
    return Simulation(cvmnet.erdos_renyi(nodes, seed=seed), model, seed=seed, **start).run(steps)


@pytest.mark.parametrize(("model", "zealots", "l01", "transitivity"), LITERAL)
def test_a_literal_simulator_agrees(model, zealots, l01, transitivity):
    def agrees(model, zealots):
        results = [run(model, 40_000, seed, zealots=zealots) for seed in range(20)]
        ours = np.array([(each.l01, each.transitivity) for each in results])
        mean, spread = np.transpose([l01, transitivity])
        error = np.sqrt(ours.var(axis=0, ddof=1) / len(ours) + spread**2 / 30)
        return (abs(ours.mean(axis=0) - mean) < Z_BOUND * error).all()

    assert agrees(model, zealots)
    assert not agrees(Model(model.alpha, model.gamma, model.target), 0)


def test_direct_updates_to_same_lose_their_arch_near_038():
    below, above = (
        [run(Model(alpha, 0, "same", **DIRECT), 2e6, seed, 20_000).status for seed in range(3)]
        for alpha in (0.37, 0.40)
    )
    assert (below, above) == (["max_steps"] * 3, ["consensus"] * 3)


def test_a_restart_with_the_same_seed_draws_other_opinions():
    graph = cvmnet.erdos_renyi(2000, seed=1)
    Simulation(graph, Model(0.95), seed=1).run()
    again = Simulation(graph, Model(0.95), seed=1, initial_share=0.5)
    assert again.l01 == pytest.approx(0.5, abs=Z_BOUND * 0.5 / np.sqrt(4000))


def test_drawn_zealots_are_a_share_of_each_opinion_and_never_change(tmp_path):
    graph = cvmnet.erdos_renyi(1000, seed=1)
    simulation = Simulation(graph, Model(0.3, noise=0.1), seed=1, initial_share=0.3, zealots=0.1)
    zealot, before = graph.vp["zealot"].a == 1, graph.vp["opinion"].a.copy()
    assert zealot.sum() == 100 and abs(before[zealot].sum() - before.sum() / 10) < 1
    assert simulation.run(50_000).zealots == 0.1
    assert np.array_equal(graph.vp["opinion"].a[zealot], before[zealot])
    for suffix in ("gt", "graphml", "gexf", "json", "gml", "dot", "csv"):
        cvmnet.io.write_snapshot(graph, tmp_path / f"a.{suffix}")
        read = cvmnet.io.read_network(tmp_path / f"a.{suffix}")
        assert Simulation(read, Model(0.3)).run(1).zealots == 0.1


@pytest.mark.parametrize(
    "centrality", ["degree", "betweenness", "closeness", "eigenvector", "pagerank"]
)
def test_zealots_and_the_minority_can_be_placed(centrality):
    star = [(7, leaf) for leaf in range(7)] + [(0, 8), (8, 9)]
    graph = make_graph(star, [0] * 9 + [1])
    Simulation(graph, Model(0.3), zealots=0.1, zealots_on=centrality, minority_on=centrality)
    assert list(graph.vp["zealot"]) == list(graph.vp["opinion"]) == [0] * 7 + [1, 0, 0]


def test_zealots_of_one_opinion_need_no_limit_and_win():
    result = run(Model(0), None, 1, 300, zealots=0.05, zealots_on="core", zealot_opinion=1)
    assert result.status == "consensus" and result.n1 >= result.s1


def test_a_zealot_made_between_two_calls_holds():
    graph = make_graph(itertools.combinations(range(6), 2), [1, 0, 0, 0, 0, 0])
    simulation = Simulation(graph, Model(0), seed=1)
    graph.vp["zealot"] = graph.new_vp("bool", vals=[1, 0, 0, 0, 0, 0])
    assert simulation.run().n1 == 1


@pytest.mark.parametrize(
    ("model", "start", "words"),
    [
        (Model(0.4), {"zealots": 0.1}, "zealots of different opinions.*max-steps"),
        (Model(1, keep_degrees=True), {}, "only in pairs.*max-steps"),
        (Model(0.4), {"zealots_on": "degree"}, "--zealots-on.*--zealots"),
        (Model(0.4), {"zealots": 0.1, "zealot_opinion": 2}, "opinions 0 to 1"),
        (Model(0.4), {"minority_on": "fame"}, "one of random, degree"),
    ],
)
def test_what_cannot_work_is_refused(model, start, words):
    with pytest.raises(InputError, match=words):
        run(model, None, 1, 200, **start)


def test_an_exponent_needs_direct_updates():
    with pytest.raises(InputError, match=r"--exponent 2.*--update direct"):
        Model(0.4, exponent=2)


@pytest.mark.parametrize("limit", [None, 10**12])
def test_a_run_that_can_no_longer_change_stops_and_says_why(limit):
    graph = make_graph([(0, 1), (1, 2)], [0, 1, 1])
    graph.vp["zealot"] = graph.new_vp("string", vals=["Yes", "TRUE", "no"])
    with pytest.warns(CvmnetWarning, match="between zealots"):
        assert Simulation(graph, Model(0)).run(limit).status == "stuck"
    triangle = make_graph([(0, 1), (1, 2), (0, 2), (3, 4), (4, 5), (2, 5)], [0, 0, 0, 1, 1, 1])
    with pytest.warns(CvmnetWarning, match="no swap"):
        assert (
            Simulation(triangle, Model(1, 0, "same", keep_degrees=True)).run(limit).status
            == "stuck"
        )


def test_an_arch_is_fitted_after_the_same_transient_on_any_clock():
    trajectory = run(Model(0.2, 0, "same", **DIRECT), 10**6, 1).trajectory
    assert (
        cvmnet.studies.fit_arch(trajectory).samples
        == ((trajectory.steps > 200_000) & (trajectory.l01 > 0)).sum()
    )
