"""Drawing the nodes and edges of a network at given positions, and the legend for them."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from cvmnet._common.errors import InputError
from cvmnet.plots._labels import opinion_label
from cvmnet.plots._style import GREY, LIGHT_GREY, PALETTE, opinion_color

if TYPE_CHECKING:
    from cvmnet._common.graph_tool import Graph

_DISCORDANT_COLOR = "#7a1144"
_HARMONIOUS_COLOR = "#b0b0b0"
_OPINION_MARKERS = "o^sDv<>P"
_TRIANGLE_MARKERS = "^v<>"
_MAX_NODE_DIAMETER = 9  # in points
_MAX_EDGE_WIDTH = 1  # in points
_MAX_COMMUNITY_ENTRIES = 9
_LEGEND_ROW_INCHES = 0.22


def draw_network(ax: Axes, graph: "Graph", positions: np.ndarray, groups: Any) -> None:
    """Draw the network. Colours show the opinions, or else the `groups` if those are not None."""
    opinions = _opinions(graph)
    if positions.shape != (len(opinions), 2):
        raise InputError(
            f"positions must have one row of x and y for each of the {len(opinions)} nodes"
        )
    if not ax.has_data():  # an earlier plot may need the ticks
        ax.set_axis_off()
    panel_inches = ax.get_window_extent().height / ax.figure.dpi
    _draw_edges(ax, graph, positions, opinions, panel_inches)
    if groups is None:
        _draw_nodes(ax, positions, opinions, np.zeros_like(opinions), panel_inches)
    else:
        _draw_nodes(ax, positions, _group_array(groups, len(opinions)), opinions, panel_inches)
    (left, bottom), (right, top) = bounding_box(positions)
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")


def bounding_box(positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the lower left and upper right corners of a box around the nodes, with a margin."""
    low = positions.min(axis=0)
    high = positions.max(axis=0)
    extent = (high - low).max()
    margin = 0.04 * extent if extent else 1
    low = low - margin
    high = high + margin
    # Pad a narrow box, until its short side is a third of its long side.
    sides = high - low
    padding = np.maximum(sides.max() / 3 - sides, 0) / 2
    return low - padding, high + padding


def _opinions(graph: "Graph") -> np.ndarray:
    from cvmnet.structure._opinions import opinions  # importing plots must not load graph-tool

    if "opinion" not in graph.vp:
        return np.zeros(graph.num_vertices(), dtype=int)
    return opinions(graph)


def _group_array(groups: Any, nodes: int) -> np.ndarray:
    """Return the groups, which are given as a vertex property or as an array, as an array."""
    array = np.asarray(getattr(groups, "fa", groups))
    if array.shape != (nodes,) or array.dtype.kind not in "biu":
        raise InputError(f"groups must have a whole number for each of the {nodes} nodes")
    return array


def _draw_edges(
    ax: Axes, graph: "Graph", positions: np.ndarray, opinions: np.ndarray, panel_inches: float
) -> None:
    # A filtered view skips some vertex indices, so convert the indices to rows of `positions`.
    edges = np.searchsorted(graph.get_vertices(), graph.get_edges())
    is_discordant = opinions[edges[:, 0]] != opinions[edges[:, 1]]
    width = min(6 * panel_inches / max(len(edges), 1) ** 0.5, _MAX_EDGE_WIDTH)
    for selection, color in (
        (~is_discordant, _HARMONIOUS_COLOR),
        (is_discordant, _DISCORDANT_COLOR),
    ):
        segments: Any = positions[edges[selection]]
        ax.add_collection(LineCollection(segments, colors=color, linewidths=width, zorder=1))


def _draw_nodes(
    ax: Axes,
    positions: np.ndarray,
    color_numbers: np.ndarray,
    marker_numbers: np.ndarray,
    panel_inches: float,
) -> None:
    diameter = min(25 * panel_inches / len(positions) ** 0.5, _MAX_NODE_DIAMETER)
    distinct_numbers, index_of_node = np.unique(color_numbers, return_inverse=True)
    distinct_colors = np.array([_group_color(int(number)) for number in distinct_numbers])
    colors = distinct_colors[index_of_node]
    for number in np.unique(marker_numbers):  # one call of scatter takes only one marker
        has_marker = marker_numbers == number
        marker = _opinion_marker(number)
        area = diameter**2
        if marker in _TRIANGLE_MARKERS:
            area *= 1.6  # a triangle fills only half of its box
        x, y = positions[has_marker].T
        ax.scatter(
            x,
            y,
            s=area,
            c=colors[has_marker],
            marker=marker,
            edgecolors="white",
            linewidths=diameter / 12,
        )


def _group_color(group: int) -> str:
    return LIGHT_GREY if group < 0 else opinion_color(group)


def _opinion_marker(opinion: int) -> Any:
    return _OPINION_MARKERS[opinion % len(_OPINION_MARKERS)]


def add_network_legend(
    figure: Figure, graphs: Sequence["Graph"], communities: Sequence[np.ndarray | None]
) -> None:
    """Explain the colours and markers below the panels.

    `communities` has the community of each node for each graph, or None if colours show opinions.
    """
    partitions = [partition for partition in communities if partition is not None]
    handles = []
    if partitions:
        handles += _community_handles(partitions)
    if "opinion" in graphs[0].vp:
        handles += _opinion_handles(graphs, as_markers=bool(partitions))
        handles.append(Line2D([], [], color=_DISCORDANT_COLOR, label="discordant edge"))
    if not handles:
        return

    is_narrow = figure.get_figwidth() <= 6
    columns = 4 if partitions and is_narrow else 5  # the labels of communities are longer
    figure.legend(handles=handles, loc="lower center", ncol=columns, fontsize=9, borderaxespad=0.1)
    # The layout engine does not make room for a figure's legend by itself.
    rows = math.ceil(len(handles) / columns)
    legend_height = _LEGEND_ROW_INCHES * rows / figure.get_figheight()
    engine: Any = figure.get_layout_engine()
    engine.set(rect=(0, legend_height, 1, 1 - legend_height))


def _community_handles(partitions: list[np.ndarray]) -> list[Line2D]:
    """Return an entry for each community, or only their count if there are too many to list."""
    numbers = np.unique(np.concatenate(partitions))
    if len(numbers) <= _MAX_COMMUNITY_ENTRIES:
        return [_community_handle(number) for number in numbers]
    count = max(len(np.unique(partition[partition >= 0])) for partition in partitions)
    amount = f"up to {count}" if len(partitions) > 1 else str(count)
    handles = [_marker_handle(f"colours: {amount} communities", color="none")]
    has_isolated_nodes = numbers[0] < 0
    if has_isolated_nodes:
        handles.append(_community_handle(numbers[0]))
    return handles


def _community_handle(number: int) -> Line2D:
    label = f"community {number}" if number >= 0 else "isolated"
    return _marker_handle(label, _group_color(number))


def _opinion_handles(graphs: Sequence["Graph"], as_markers: bool) -> list[Line2D]:
    """Return an entry for each opinion, or none if there are too many to list."""
    opinions = np.unique(np.concatenate([_opinions(graph) for graph in graphs]))
    if len(opinions) > len(PALETTE):
        return []
    handles = []
    for opinion in opinions:
        label = opinion_label(graphs[0], opinion)
        if as_markers:
            handles.append(_marker_handle(label, GREY, _opinion_marker(opinion)))
        else:
            handles.append(_marker_handle(label, opinion_color(opinion)))
    return handles


def _marker_handle(label: str, color: str, marker: str = "o") -> Line2D:
    return Line2D([], [], marker=marker, linestyle="", color=color, label=label)
