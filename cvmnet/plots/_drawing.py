"""Pictures of networks: one, a row of them, or an animation."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from PIL import Image

import cvmnet
from cvmnet._common.checks import one_of
from cvmnet._common.errors import InputError, InputWarning
from cvmnet._common.files import atomic_path
from cvmnet._common.warnings import warn
from cvmnet.model._cautions import how_to_give_opinions
from cvmnet.plots._captions import about_run, caption, give_title, how_it_ended
from cvmnet.plots._layers import keeping_all_in_view
from cvmnet.plots._style import (
    GREY,
    LIGHT_GREY,
    PALETTE,
    new_figure,
    opinion_color,
    opinion_label,
    plain,
    refuse_existing,
    style,
)

if TYPE_CHECKING:
    from cvmnet._common.graph_tool import Graph
    from cvmnet.runs import Run

_MAX_NODES = 10_000
_DISCORDANT, _HARMONIOUS = "#7a1144", "#b0b0b0"
_MARKERS, _MAX_KEYED = "o^sDv<>P", 9
Color = Literal["opinion", "community"]
_FRAME_MS, _PAUSE_MS = 200, 1500


def layouts(
    graphs: Sequence["Graph"], *, seed: int = 0, max_nodes: int = _MAX_NODES
) -> list[np.ndarray]:
    """For successive states of one network, each node's x and y, changing little between them.

    Networks with more than `max_nodes` nodes, or 30 times as many edges, are refused.
    It reseeds graph-tool's global generator.
    """
    from cvmnet.plots._layout import steady_positions  # other plots need no graph-tool

    return steady_positions(graphs, seed, max_nodes)


def _opinions(graph: "Graph") -> np.ndarray:
    from cvmnet.structure._opinions import opinions

    return opinions(graph) if "opinion" in graph.vp else np.zeros(graph.num_vertices(), dtype=int)


def _frame(positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lower left and upper right corners, with a margin."""
    low, high = positions.min(axis=0), positions.max(axis=0)
    margin = 0.04 * (high - low).max() or 1
    low, high = low - margin, high + margin
    widen = np.maximum((high - low).max() / 3 - (high - low), 0) / 2  # no slivers
    return low - widen, high + widen


def _communities(graphs: Sequence["Graph"], color: Color, seed: int) -> list[np.ndarray | None]:
    """Numbered by size in the last graph. Earlier ones take the numbers of those they become."""
    from cvmnet._common.graph_tool import routine
    from cvmnet.structure._graphs import values

    one_of("color", color, ("opinion", "community"))
    if color == "opinion":
        return [None] * len(graphs)
    found = [values(cvmnet.structure.community_membership(graph, seed=seed)) for graph in graphs]
    for place in reversed(range(len(graphs) - 1)):
        if min(found[place].max(), found[place + 1].max()) >= 0:
            found[place] = np.array(routine("align_partition_labels")(*found[place : place + 2]))
    return list(found)


@style()
def network(
    graph: "Graph",
    positions: np.ndarray | None = None,
    *,
    groups: Any = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw nodes in the colour of their opinion, and discordant edges dark.

    Args:
        positions: a row of x and y for each node; by default from `layouts`.
        groups: colour by these instead, and show the opinions as shapes: a vertex property or an
            array of whole numbers, as from `structure.community_membership`. Below 0 is grey.
    """
    positions = layouts([graph])[0] if positions is None else np.asarray(positions)
    if groups is None:
        _warn_without_opinions(graph)
    if ax is None:
        ax = new_figure(panel=(5, 5))[1][0]
    with keeping_all_in_view(ax):
        _draw_network(ax, graph, positions, groups)
    return ax


def _warn_without_opinions(graph: "Graph") -> None:
    # A generated network has no properties. Reading with opinions_from="none" sets them aside.
    if len(graph.vp) and "opinion" not in graph.vp and "unused_opinion" not in graph.vp:
        warn(
            "the network has no vertex property 'opinion', so all nodes have one colour, which "
            f"does not mean that they agree. {how_to_give_opinions(graph)}",
            InputWarning,
        )


def _draw_network(ax: Axes, graph: "Graph", positions: np.ndarray, groups: Any) -> None:
    opinion = _opinions(graph)
    if positions.shape != (len(opinion), 2):
        raise InputError(f"positions must have one row of x and y for each of {len(opinion)} nodes")
    if not ax.has_data():  # earlier artists may need the ticks
        ax.set_axis_off()
    ends = np.searchsorted(graph.get_vertices(), graph.get_edges())  # a view skips indices
    discordant = opinion[ends[:, 0]] != opinion[ends[:, 1]]
    inches = ax.get_window_extent().height / ax.figure.dpi
    diameter = min(25 * inches / len(opinion) ** 0.5, 9)
    width = min(6 * inches / max(len(ends), 1) ** 0.5, 1)
    for chosen, color in ((~discordant, _HARMONIOUS), (discordant, _DISCORDANT)):
        lines: Any = positions[ends[chosen]]
        ax.add_collection(LineCollection(lines, colors=color, linewidths=width, zorder=1))
    shade = opinion if groups is None else np.asarray(getattr(groups, "fa", groups))
    if shade.shape != opinion.shape or shade.dtype.kind not in "biu":
        raise InputError(f"groups must have a whole number for each of {len(opinion)} nodes")
    distinct, place = np.unique(shade, return_inverse=True)
    colors = np.array([_group_color(int(value)) for value in distinct])[place]
    shape = np.zeros_like(opinion) if groups is None else opinion
    for kind in np.unique(shape):
        (x, y), marker = positions[shape == kind].T, _marker(kind)
        outline: dict[str, Any] = {"edgecolors": "white", "linewidths": diameter / 12}
        area = diameter**2 * (1.6 if marker in "^v<>" else 1)  # a triangle fills half of its box
        ax.scatter(x, y, area, colors[shape == kind], marker=marker, **outline)
    (left, bottom), (right, top) = _frame(positions)
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")


def _group_color(group: int) -> str:
    return LIGHT_GREY if group < 0 else opinion_color(group)


def _marker(opinion: int) -> Any:
    return _MARKERS[opinion % len(_MARKERS)]


def _dot(label: str, color: str, marker: str = "o") -> Line2D:
    return Line2D([], [], marker=marker, linestyle="", color=color, label=label)


def _add_key(figure: Figure, graphs: Sequence["Graph"], groups: list[np.ndarray | None]) -> None:
    handles = []
    if found := [each for each in groups if each is not None]:
        seen = np.unique(np.concatenate(found))
        names = {group: f"community {group}" if group >= 0 else "isolated" for group in seen}
        handles = [_dot(name, _group_color(group)) for group, name in names.items()]
        if len(handles) > _MAX_KEYED:
            count = max(len(np.unique(each[each >= 0])) for each in found)
            most = "up to " * (len(found) > 1)
            handles = [
                _dot(f"colours: {most}{count} communities", "none"),
                *handles[: int(seen[0] < 0)],
            ]
    if "opinion" in graphs[0].vp:
        held = np.unique(np.concatenate([_opinions(graph) for graph in graphs]))
        for o in held if len(held) <= len(PALETTE) else []:
            look = (GREY, _marker(o)) if found else (opinion_color(o),)
            handles.append(_dot(opinion_label(graphs[0], o), *look))
        handles.append(Line2D([], [], color=_DISCORDANT, label="discordant edge"))
    if not handles:
        return
    columns = 5 if figure.get_figwidth() > 6 or not found else 4
    figure.legend(handles=handles, loc="lower center", ncol=columns, fontsize=9, borderaxespad=0.1)
    engine: Any = figure.get_layout_engine()
    reserved = 0.22 * -(-len(handles) // columns) / figure.get_figheight()
    engine.set(rect=(0, reserved, 1, 1 - reserved))


def _heading(source: "Run | str | None", graph: "Graph") -> tuple[str, str]:
    """The title that names a run or a network, and any line below it."""
    if source is None:
        return "", ""
    if not isinstance(source, str):
        return caption(about_run(source)), how_it_ended(source.trajectory, source.model.noise)
    about = cvmnet.io.snapshot_parameters(graph)
    nodes = graph.num_vertices()
    about |= {"network": source, "nodes": nodes, "mean_degree": 2 * graph.num_edges() / nodes}
    return caption(about, f"after {about['steps']:,} steps" if "steps" in about else ""), ""


def _titles(titles: Sequence[str] | None, count: int) -> list[str]:
    if titles is not None and len(titles) != count:
        raise InputError(f"got {len(titles)} titles for {count} networks; give one for each")
    return [""] * count if titles is None else [plain(title) for title in titles]


@style()
def network_panels(
    graphs: Sequence["Graph"],
    titles: Sequence[str] | None = None,
    *,
    seed: int = 0,
    max_nodes: int = _MAX_NODES,
    color: Color = "opinion",
    community_seed: int = 0,
    source: "Run | str | None" = None,
) -> Figure:
    """Successive states of one network side by side, in a steady layout; see `layouts`.

    With ``color="community"``, the colours are those of `structure.community_membership`.
    `source` is the run that the states are from, or the network's name. The title then names it,
    with its parameters.
    """
    names, places = _titles(titles, len(graphs)), layouts(graphs, seed=seed, max_nodes=max_nodes)
    shapes = [np.divide(*(high - low)) for low, high in map(_frame, places)]
    height = 5 / max(shapes[0], 1) ** 0.5 if len(graphs) == 1 else 2.4
    panel = (
        max(height * float(np.mean(shapes)), 5 / len(graphs)),
        height + (0.5 if source is None else 0.8),
    )
    figure, axes = new_figure(1, len(graphs), panel=panel, width_ratios=shapes)
    groups = _communities(graphs, color, community_seed)
    for ax, graph, positions, name, own in zip(axes, graphs, places, names, groups, strict=True):
        _draw_network(ax, graph, positions, own)
        ax.set_title(name)
    _add_key(figure, graphs, groups)
    if source is not None:
        give_title(figure, *_heading(source, graphs[-1]))
    if color == "opinion":
        _warn_without_opinions(graphs[0])
    return figure


@style()
def save_animation(
    graphs: Sequence["Graph"],
    path: str | PathLike[str],
    titles: Sequence[str] | None = None,
    *,
    seed: int = 0,
    max_nodes: int = _MAX_NODES,
    color: Color = "opinion",
    community_seed: int = 0,
    source: "Run | str | None" = None,
    overwrite: bool = False,
) -> None:
    """Write successive states of one network as a GIF; see `network_panels`."""
    path = Path(path)
    if path.suffix.lower() != ".gif":
        raise InputError(f"an animation is a GIF; end the name {path} in .gif")
    refuse_existing(path, overwrite)
    names, places = _titles(titles, len(graphs)), layouts(graphs, seed=seed, max_nodes=max_nodes)
    (left, bottom), (right, top) = _frame(np.concatenate(places))
    frames, groups = [], _communities(graphs, color, community_seed)
    heading = _heading(source, graphs[-1])
    if color == "opinion":
        _warn_without_opinions(graphs[0])
    for graph, positions, name, own in zip(graphs, places, names, groups, strict=True):
        figure, (ax,) = new_figure(panel=(5, 4.5))
        figure.set_dpi(130)
        _draw_network(ax, graph, positions, own)
        ax.set(xlim=(left, right), ylim=(bottom, top), title=name)
        if source is not None:
            give_title(figure, *heading)
        _add_key(figure, graphs, groups)
        canvas: Any = figure.canvas
        canvas.draw()
        frames.append(Image.fromarray(np.array(canvas.buffer_rgba())).convert("RGB"))
    waits = [_FRAME_MS] * (len(frames) - 1) + [_PAUSE_MS]
    with atomic_path(path, overwrite=overwrite) as partial:
        duration = waits if len(frames) > 1 else _PAUSE_MS
        frames[0].save(partial, save_all=True, append_images=frames[1:], duration=duration, loop=0)
