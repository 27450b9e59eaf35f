"""Layouts, pictures and animations of networks."""

from collections import Counter

import networkx as nx
import numpy as np
import pytest
from PIL import Image

from cvmnet import InputError, InputWarning, erdos_renyi, networks, plots, structure
from cvmnet._common.graph_tool import GraphView
from measured_graphs import from_networkx


@pytest.fixture(scope="module")
def splitting():
    """Two blocks, joined by all, a few and none of the edges between them."""
    graph = networks.generate("two-block", 120, 8, seed=1, mixing=0.2)
    edges_inside = 384  # these come first, and the 96 edges between the blocks follow
    masks = [np.arange(480) < edges_inside + edges_between for edges_between in (96, 8, 0)]
    return [GraphView(graph, efilt=mask) for mask in masks]


def test_the_layout_is_steady_repeatable_and_shows_the_split(splitting):
    first, middle, last = plots.layouts(splitting)
    x = last[:, 0] * np.sign(last[-1, 0])
    assert x[:60].max() < x[60:].min()
    assert np.corrcoef(middle.ravel(), last.ravel())[0, 1] > 0.9
    np.testing.assert_array_equal(plots.layouts(splitting)[0], first)
    assert not np.allclose(plots.layouts(splitting, seed=1)[0], first)


def test_discordant_edges_and_opinions_are_marked(splitting):
    graph = GraphView(splitting[0], vfilt=np.arange(120) % 4 > 0)
    positions = np.column_stack((graph.get_vertices(), graph.vp["opinion"].fa))
    harmonious, discordant, nodes = plots.network(graph, positions).collections
    drawn = {tuple(segment[:, 0]) for segment in discordant.get_segments()}
    assert drawn == set(map(tuple, structure.discordant_view(graph).get_edges()))
    assert len(harmonious.get_segments()) == graph.num_edges() - len(drawn)
    colors = nodes.get_facecolors()
    assert (colors == colors[0]).all(axis=1).tolist() == [True] * 45 + [False] * 45


@pytest.mark.parametrize(("nodes", "mean_degree"), [(1, 0), (2, 1), (3, 2), (30, 0)])
def test_tiny_and_empty_networks(nodes, mean_degree):
    (positions,) = plots.layouts([erdos_renyi(nodes, mean_degree)])
    assert np.isfinite(positions).all()
    assert len(np.unique(positions, axis=0)) == nodes


def test_titles_stay_text(tmp_path, splitting):
    figure = plots.network_panels(splitting[:2], [r"$\oops{$", "two\nlines"])
    plots.save(figure, tmp_path / "a.png")  # as mathematics, the first title would not parse
    assert [ax.get_title() for ax in figure.axes] == [r"\$\oops{\$", "two lines"]


def test_animation(tmp_path, splitting):
    plots.save_animation(splitting, tmp_path / "a.gif")
    with Image.open(tmp_path / "a.gif") as image:
        assert image.n_frames == 3
    with pytest.raises(InputError, match="exists already"):
        plots.save_animation(splitting, tmp_path / "a.gif")


def test_refusals():
    with pytest.raises(InputError, match="to 20000"):
        plots.network(erdos_renyi(20_000, 1))
    with pytest.raises(InputError, match="4,950 edges"):
        plots.layouts([erdos_renyi(100, 99)], max_nodes=100)
    with pytest.raises(InputError, match="same nodes"):
        plots.layouts([erdos_renyi(5), erdos_renyi(6)])


def test_colours_can_show_communities_and_shapes_the_opinions():
    graph = from_networkx(nx.barbell_graph(8, 0), [0] * 12 + [1] * 4)
    graph.add_vertex()
    figure = plots.network_panels([graph, graph], color="community")
    zeros, ones = (dots.get_facecolors() for dots in figure.axes[0].collections[2:])
    assert sorted(Counter(map(tuple, zeros)).values()) == [1, 4, 8]
    assert (ones == zeros[8]).all()
    labels = [text.get_text() for text in figure.legends[0].get_texts()]
    assert labels[:4] == ["isolated", "community 0", "community 1", "opinion 0"]


def test_a_network_without_opinions_is_drawn_with_a_warning():
    graph = erdos_renyi(10, 2, seed=1)
    graph.vp["party"] = graph.new_vp("int", vals=np.arange(10) % 2)
    for draw in (plots.network, lambda graph: plots.network_panels([graph])):
        with pytest.warns(InputWarning, match="does not mean that they agree.*'party'"):
            draw(graph)
