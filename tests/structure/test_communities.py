import networkx as nx
import numpy as np
import pytest

import cvmnet
from cvmnet import structure
from cvmnet._common.graph_tool import GraphView
from measured_graphs import build, from_networkx, to_networkx


def divisions(nodes):
    if not nodes:
        yield []
    for rest in divisions(nodes[1:]) if nodes else ():
        yield [{nodes[0]}, *rest]
        yield from ([*rest[:i], rest[i] | {nodes[0]}, *rest[i + 1 :]] for i in range(len(rest)))


@pytest.mark.parametrize(
    "twin", [nx.barbell_graph(3, 1), nx.star_graph(5), nx.cycle_graph(7), nx.path_graph(2)]
)
def test_modularity_is_the_highest_of_all_divisions(twin):
    highest = max(nx.community.modularity(twin, each) for each in divisions(list(twin)))
    assert structure.modularity(from_networkx(twin)) == pytest.approx(highest, abs=1e-12)


def test_modularity_is_no_lower_than_louvain_finds():
    graph = cvmnet.erdos_renyi(1000, seed=1)
    twin = nx.Graph(graph.get_edges().tolist())
    louvain = nx.community.modularity(twin, nx.community.louvain_communities(twin, seed=1))
    assert louvain <= structure.modularity(graph) < 1


@pytest.mark.parametrize(
    ("twin", "count"),
    [
        (nx.gnm_random_graph(600, 1200, seed=1), 1),
        (nx.barabasi_albert_graph(400, 2, seed=1), 1),
        (nx.star_graph(30), 1),
        (nx.complete_graph(12), 1),
        (nx.complete_bipartite_graph(10, 20), 1),
        (nx.planted_partition_graph(4, 60, 0.25, 0.01, seed=1), 4),
        (nx.ring_of_cliques(40, 6), 40),  # beyond what modularity resolves
    ],
)
def test_the_number_of_communities(twin, count):
    assert structure.communities(from_networkx(twin)) == count


def test_two_sparse_camps_are_two_communities():
    """One call of minimize_blockmodel_dl makes dozens of the first, and one of the second."""
    split = cvmnet.erdos_renyi(2000, seed=1)
    cvmnet.Simulation(split, cvmnet.Model(0.9, 0.5), seed=1).run()
    for graph in (split, cvmnet.networks.generate("two-block", 2000, seed=1, mixing=0.05)):
        assert structure.communities(graph) == 2


@pytest.fixture
def cliques():
    """Cliques of 6, 10 and 8 nodes, two isolated nodes between them, and three opinions."""
    twin = nx.disjoint_union_all(map(nx.complete_graph, (6, 1, 1, 10, 8)))
    return from_networkx(twin, [2] * 6 + [0, 1] + [0] * 10 + [1] * 6 + [0] * 2)


def test_membership_is_numbered_by_size_and_lines_up_with_the_opinions(cliques):
    membership = structure.community_membership(cliques)
    assert list(membership.a) == [2] * 6 + [-1] * 2 + [0] * 10 + [1] * 8
    rows = structure.community_table(cliques).to_numpy().tolist()
    assert rows == [[0, 10, 0, 1], [1, 8, 1, 0.75], [2, 6, 2, 1]]

    def entropy(*counts):
        return -sum(c / sum(counts) * np.log(c / sum(counts)) for c in counts)

    unexplained = 8 / 24 * entropy(6, 2) / entropy(12, 6, 6)
    assert structure.community_alignment(cliques) == pytest.approx(1 - unexplained)


def test_a_view_has_the_communities_of_its_copy(cliques):
    view = GraphView(cliques, vfilt=np.arange(26) >= 7)
    assert list(structure.community_membership(view).fa) == [-1] + [0] * 10 + [1] * 8
    camps = [{7}, set(range(8, 18)), set(range(18, 26))]
    assert structure.modularity(view) == pytest.approx(
        nx.community.modularity(to_networkx(view), camps)
    )


def test_a_search_follows_the_seed_and_not_the_order_of_the_edges():
    edges = list(nx.watts_strogatz_graph(300, 6, 0.1, seed=1).edges)
    graph, shuffled = build(300, edges), build(300, [(b, a) for a, b in edges[::-1]])

    def found(graph, seed):
        membership = structure.community_membership(graph, seed=seed)
        return structure.modularity(graph, seed=seed), list(membership.a)

    assert found(graph, 1) == found(shuffled, 1) != found(graph, 2)
