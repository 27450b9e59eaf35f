"""The three ways to make a State."""

import networkx as nx
import numpy as np
import pytest

import cvmnet
from cvmnet import InputError, Model, structure, theory
from cvmnet.theory import State


@pytest.fixture
def graph():
    graph = cvmnet.erdos_renyi(300, 4, seed=1)
    cvmnet.Simulation(graph, Model(0.5, 0.8), seed=1, initial_share=0.4).advance(1000)
    return graph


def test_a_poisson_start():
    state = State.poisson(5, 0.3)
    assert (state.mean_degree, state.n1, state.l01) == pytest.approx((5, 0.3, 0.42))
    assert state.S[2, 1] == pytest.approx(0.7 * np.exp(-5) * 12.5 * 2 * 0.3 * 0.7)


def test_any_degree_distribution_can_start():
    solution = theory.solve(Model(0), State.from_degrees([0, 0, 0, 7]), time=20)
    assert solution.state.degree_distribution[3] == pytest.approx(1)
    assert 0.2 < solution.l01 < 0.3  # the voter model's plateau is (k − 2)/(2k − 2)


def test_a_measured_state_against_networkx(graph):
    peer, opinion = nx.Graph(graph.get_edges().tolist()), graph.vp["opinion"].a
    peer.add_nodes_from(range(300))
    state = State.from_graph(graph)
    counts, triangles = np.zeros((2, *state.S.shape)), np.zeros(4)
    for node in peer:
        counts[opinion[node], peer.degree[node], opinion[list(peer[node])].sum()] += 1
    for clique in nx.enumerate_all_cliques(peer):
        if len(clique) == 3:
            triangles[opinion[clique].sum()] += 1
    assert np.array([state.S, state.I]) == pytest.approx(counts / 300)
    assert triangles.all() and state.triangles == pytest.approx(triangles / 300)
    start = theory.solve(Model(0.4), state, time=0)
    assert start.l01 == pytest.approx(structure.l01(graph))
    assert start.transitivity == pytest.approx(nx.transitivity(peer))


def test_a_view_is_measured_as_it_is_seen(graph):
    view = structure.opinion_view(graph, 1)
    state = State.from_graph(view)
    assert (state.n1, state.l01) == pytest.approx((1, 0))
    assert state.mean_degree == pytest.approx(2 * view.num_edges() / view.num_vertices())


def test_refusals(graph):
    with pytest.raises(InputError, match="below the start's largest degree"):
        theory.solve(Model(0.4), State.from_graph(graph), k_max=5)
    with pytest.raises(InputError, match="more than the equations can hold"):
        State.poisson(1e6)
    with pytest.raises(InputError, match="not negative"):
        State.from_degrees([1, -1, 2])
    with pytest.raises(InputError, match="vertex property 'opinion'"):
        State.from_graph(cvmnet.erdos_renyi(10, 2, seed=1))
    graph.vp["opinion"].a[0] = 2
    with pytest.raises(InputError, match="two opinions only"):
        State.from_graph(graph)
    graph.vp["opinion"].a[0] = 1
    graph.add_edge(0, 0)
    with pytest.raises(InputError, match="without loops"):
        State.from_graph(graph)
