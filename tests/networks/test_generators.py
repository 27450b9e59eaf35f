from collections import Counter
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from cvmnet import InputError, erdos_renyi, structure
from cvmnet._common.graph_tool import graph_tool
from cvmnet.networks import KINDS, generate


def edge_set(graph):
    return frozenset(map(frozenset, graph.get_edges().tolist()))


def assert_simple(graph, nodes, mean_degree):
    edges = round(nodes * mean_degree / 2)
    assert not graph.is_directed()
    assert (graph.num_vertices(), graph.num_edges()) == (nodes, edges)
    assert Counter(map(len, edge_set(graph))) == Counter({2: edges})
    assert graph.edge_index_range == edges


@given(st.integers(1, 30), st.floats(0, 1), st.integers(0, 9))
def test_erdos_renyi_at_any_density(nodes, density, seed):
    graph = erdos_renyi(nodes, density * (nodes - 1), seed=seed)
    assert_simple(graph, nodes, density * (nodes - 1))
    assert "opinion" not in graph.vp


@given(st.integers(1, 20), st.data())
def test_regular_at_any_density(nodes, data):
    degree = data.draw(st.sampled_from([k for k in range(nodes) if nodes * k % 2 == 0]))
    graph = generate("regular", nodes, degree, seed=1)
    assert_simple(graph, nodes, degree)
    assert structure.degree_histogram(graph)[degree] == nodes


@given(st.sampled_from(list(KINDS)), st.integers(1, 3), st.integers(0, 20), st.floats(0, 1))
def test_every_kind_is_simple(kind, half, spare, option):
    nodes = 4 * half + spare + (4 if kind == "two-block" else 0)
    graph = generate(kind, nodes, 2 * half, seed=spare, **dict.fromkeys(KINDS[kind], option))
    assert_simple(graph, nodes, 2 * half)


@pytest.mark.parametrize("kind", KINDS)
def test_the_seed_alone_decides(kind):
    first = generate(kind, 1000, 4, seed=0)
    threads = graph_tool.openmp_get_num_threads()
    graph_tool.openmp_set_num_threads(3)
    try:
        again = generate(kind, 1000, 4, seed=0)
    finally:
        graph_tool.openmp_set_num_threads(threads)
    np.testing.assert_array_equal(first.get_edges(), again.get_edges())
    assert edge_set(first) != edge_set(generate(kind, 1000, 4, seed=1))
    assert edge_set(generate(kind, 1000, 4)) != edge_set(generate(kind, 1000, 4))


def is_uniform(graphs, outcomes):
    counts = list(Counter(map(edge_set, graphs)).values())
    return stats.chisquare(counts + [0] * (outcomes - len(counts))).pvalue > 1e-3


@pytest.mark.parametrize(("nodes", "edges"), [(4, 3), (4, 4), (5, 2)])
def test_erdos_renyi_is_uniform(nodes, edges):
    outcomes = len(list(combinations(combinations(range(nodes), 2), edges)))
    graphs = (erdos_renyi(nodes, 2 * edges / nodes, seed=seed) for seed in range(900))
    assert is_uniform(graphs, outcomes)


def test_regular_is_uniform_and_a_rewired_ring_is_not():
    # Six nodes of degree 2 make 60 hexagons and 10 pairs of triangles.
    assert is_uniform((generate("regular", 6, 2, seed=seed) for seed in range(700)), 70)
    rings = (generate("watts-strogatz", 4, 2, seed=seed, rewiring=1) for seed in range(300))
    assert not is_uniform(rings, 15)


def test_regular_forgets_its_lattice():
    # Triangles are Poisson with mean (k − 1)³ / 6 = 4.5; the lattice has 2,000.
    triangles = structure.transitivity(generate("regular", 2000, 4, seed=1)) * 2000 * 6 / 3
    assert triangles < stats.poisson.isf(1e-4, 4.5)


@pytest.mark.parametrize(
    ("kind", "options", "peer"),
    [
        ("watts-strogatz", {"rewiring": 0.3}, lambda s: nx.watts_strogatz_graph(500, 4, 0.3, s)),
        ("preferential", {}, lambda s: nx.barabasi_albert_graph(500, 2, s, nx.complete_graph(5))),
    ],
)
def test_agrees_with_networkx(kind, options, peer):
    ours = [generate(kind, 500, 4, seed=seed, **options) for seed in range(30)]
    ours = [(structure.transitivity(g), structure.degree_histogram(g)[2]) for g in ours]
    theirs = [(nx.transitivity(g), nx.degree_histogram(g)[2]) for g in map(peer, range(30))]
    assert stats.ttest_ind(ours, theirs).pvalue.min() > 1e-3


def test_two_blocks_hold_the_opinions():
    graph = generate("two-block", 1001, 8, seed=1, mixing=0.25)
    assert graph.vp["opinion"].a.tolist() == graph.vp["block"].a.tolist() == [0] * 501 + [1] * 500
    assert structure.l01(graph) == 0.25


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (("lattice", 10, 4), {}, "one of erdos-renyi"),
        (("erdos-renyi", 0, 0), {}, "nodes"),
        (("erdos-renyi", 4, 4), {}, "more edges than fit"),
        (("erdos-renyi", 10, float("nan")), {}, "mean_degree"),
        (("erdos-renyi", 10, -1), {}, "mean_degree"),
        (("erdos-renyi", 10**12, 4), {}, "beyond the limits"),
        (("erdos-renyi", 10, 4), {"mixing": 0.1}, "no option mixing"),
        (("erdos-renyi", 10, 4), {"seed": -1}, "seed"),
        (("regular", 9, 3), {}, "even number of nodes"),
        (("preferential", 10, 3), {}, "2, 4, 6"),
        (("watts-strogatz", 7, 4), {}, "at least 8 nodes"),
        (("watts-strogatz", 20, 4), {"rewiring": 2}, "rewiring"),
        (("two-block", 10, 8), {}, "cannot hold"),
    ],
)
def test_bad_input_is_named(arguments, options, message):
    with pytest.raises(InputError, match=message):
        generate(*arguments, **options)
