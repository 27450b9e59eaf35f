"""Legends that cover no data: in a free part of the panel, or else below it."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, QuadMesh
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.path import Path
from matplotlib.transforms import Bbox, ScaledTranslation

# matplotlib's names for the places in a panel, with their position from (0, 0) to (1, 1).
_PLACES = {
    "upper right": (1, 1),
    "upper left": (0, 1),
    "lower left": (0, 0),
    "lower right": (1, 0),
    "lower center": (0.5, 0),
    "upper center": (0.5, 1),
    "center right": (1, 0.5),
    "center left": (0, 0.5),
}
# Without a frame, the markers of a legend inside the panel would pass for data.
_FRAME: dict[str, Any] = {
    "frameon": True,
    "framealpha": None,
    "facecolor": "none",
    "edgecolor": "0.7",
}
_BORDER_POINTS = 4  # between the legend and the frame of the panel
_CLEARANCE_POINTS = 3  # between the legend and the centre of a marker
_AXIS_LABEL_INCHES = 0.42
_CHARACTER_WIDTH = 0.5  # as a share of the font size
_MOST_GAMMAS = 13
_ONLY_GAMMA = re.compile(r"\$\\gamma\$ = [\d.e-]+")


def entries_of(legend: Legend | None) -> dict[str, Any]:
    """The handles of a legend, by their labels."""
    if legend is None:
        return {}
    # matplotlib 3.7 renamed this attribute.
    handles = getattr(legend, "legend_handles", None) or vars(legend).get("legendHandles", [])
    labels = (text.get_text().replace(",\n", ", ") for text in legend.get_texts())  # unwrapped
    return dict(zip(labels, handles, strict=False))


def wrap_at_commas(text: str, width: float, separator: str = ", ") -> str:
    """Break the text at separators, into lines of about `width` characters."""
    lines = [""]
    for part in text.split(separator):
        printed = re.sub(r"\$|\\[a-z]+", "", lines[-1] + part)  # without the markup of formulas
        if lines[-1] and len(printed) > width:
            lines.append("")
        lines[-1] += separator * bool(lines[-1]) + part
    return ",\n".join(lines)


def labelled_artists(ax: Axes) -> dict[str, Any]:
    """The first artist with each label."""
    entries: dict[str, Any] = {}
    for handle, label in zip(*ax.get_legend_handles_labels(), strict=True):
        entries.setdefault(label, handle)
    return entries


def add_legend(ax: Axes, further: Mapping[str, Any] | None = None, fontsize: float = 8) -> None:
    """Give the axes a legend of all labelled artists, and of the `further` handles by label.

    The place is chosen for the panel's present size. `settle_legends` checks it after the layout.
    """
    entries = _with_fewer_gammas(dict(further or {}) | labelled_artists(ax))
    if entries:
        _place(ax, entries, fontsize)
        legend = ax.get_legend()
        vars(legend)["_cvmnet_unsettled"] = entries, fontsize, _appearance(legend)


def settle_legends(figure: Figure) -> None:
    """Lay the figure out, and choose the places of cvmnet's legends for the panels' final size."""
    unsettled = {}
    for ax in figure.axes:
        legend = ax.get_legend()
        if legend and "_cvmnet_unsettled" in vars(legend):
            entries, fontsize, appearance = vars(legend).pop("_cvmnet_unsettled")
            if _appearance(legend) == appearance:  # drawing it again would undo the user's changes
                unsettled[ax] = entries, fontsize
    engine = figure.get_layout_engine()
    if not unsettled or engine is None:
        return
    for ax in unsettled:
        ax.get_legend().remove()
    inside = dict(unsettled)
    while inside:
        engine.execute(figure)
        moved = [ax for ax, contents in inside.items() if not _place(ax, *contents)]
        if not moved:
            break
        # A legend below one panel changes the size of the others, so they are placed again.
        for ax in moved:
            del inside[ax]
            cell: Any = ax.get_subplotspec()
            if cell is not None:  # the legends below one row of panels share their room
                inches = ax.get_legend().get_window_extent().height / figure.dpi
                make_room(figure, f"legends of row {cell.rowspan.start}", inches)


def _appearance(legend: Legend) -> list[Any]:
    """What users commonly change in a legend."""
    texts = [legend.get_title(), *legend.get_texts()]
    return [
        [(text.get_text(), text.get_fontsize(), text.get_color()) for text in texts],
        legend.get_visible(),
        legend.get_frame_on(),
        legend.get_frame().get_facecolor(),
        legend.get_bbox_to_anchor(),  # the same object until it is set anew
        vars(legend).get("_loc_real"),  # matplotlib has no getter for the place
    ]


def _with_fewer_gammas(entries: dict[str, Any]) -> dict[str, Any]:
    """The colours of γ blend into each other, so an even selection explains them all."""
    gammas = [label for label in entries if _ONLY_GAMMA.fullmatch(label)]
    every = max(-(-len(gammas) // _MOST_GAMMAS), 1)
    dropped = set(gammas) - set(gammas[::every])
    return {label: handle for label, handle in entries.items() if label not in dropped}


def _place(ax: Axes, entries: dict[str, Any], fontsize: float) -> bool:
    """Draw the legend, and return whether there was room for it inside the panel."""
    labels = list(entries)

    def draw(**options: Any) -> Legend:
        return ax.legend(list(entries.values()), labels, fontsize=fontsize, **options)

    size = draw(loc="upper right").get_window_extent().size
    if place := _free_place(ax, size):
        legend = draw(loc=place, borderaxespad=_BORDER_POINTS / fontsize, **_FRAME)
        legend.get_frame().set_linewidth(0.5)
        return True
    if size[0] > ax.bbox.width:
        characters = ax.bbox.width / ax.figure.dpi * 72 / (_CHARACTER_WIDTH * fontsize)
        labels = [wrap_at_commas(label, characters) for label in labels]
    lowered = ScaledTranslation(0, -_AXIS_LABEL_INCHES, ax.figure.dpi_scale_trans)
    legend = draw(
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=ax.transAxes + lowered,
        borderaxespad=0,
        ncol=max(int(ax.bbox.width // size[0]), 1),
    )
    figure: Any = ax.figure.figure  # also of a subfigure
    if figure.get_layout_engine() is None:
        _shorten_panel(ax, legend)
    return False


def _free_place(ax: Axes, size: np.ndarray) -> str | None:
    """The first place in the panel where a legend of this size, in pixels, covers nothing."""
    pixels_per_point = ax.figure.dpi / 72
    panel = ax.bbox.padded(-_BORDER_POINTS * pixels_per_point)
    has_heat_map = ax.images or any(isinstance(each, QuadMesh) for each in ax.collections)
    if has_heat_map or (size > panel.size).any():
        return None
    points, lines, areas = _drawn(ax)
    for name, position in _PLACES.items():
        corner = panel.p0 + (panel.size - size) * position
        box = Bbox([corner, corner + size]).padded(_CLEARANCE_POINTS * pixels_per_point)
        covers = (
            box.count_contains(points)
            or any(line.intersects_bbox(box, filled=False) for line in lines)
            or any(area.intersects_bbox(box, filled=True) for area in areas)
        )
        if not covers:
            return name
    return None


def _drawn(ax: Axes) -> tuple[np.ndarray, list[Path], list[Path]]:
    """The points, the lines and the filled areas on the axes, in pixels."""
    ax.get_xlim()  # applies any pending change of the limits

    def pixels(vertices: Any, transform: Any) -> np.ndarray:
        found = transform.transform(np.asarray(vertices, float).reshape(-1, 2))
        return found[np.isfinite(found).all(axis=1)]

    points, lines, areas = [np.empty((0, 2))], [], []
    for line in ax.lines:
        points.append(pixels(line.get_xydata(), line.get_transform()))
        if line.get_linestyle() != "None":
            lines.append(Path(points[-1]))
    for each in ax.collections:
        if isinstance(each, PathCollection):
            points.append(pixels(each.get_offsets(), each.get_offset_transform()))
        else:
            areas += [Path(pixels(p.vertices, each.get_transform())) for p in each.get_paths()]
    for artist in (*ax.patches, *ax.texts):
        areas.append(Path(artist.get_window_extent().corners()[[0, 1, 3, 2]]))
    return np.concatenate(points), lines, areas


def _shorten_panel(ax: Axes, legend: Legend) -> None:
    """Without a layout engine, nothing else makes room for a legend below the panel."""
    panel = ax.get_position()
    original = vars(ax).setdefault("_cvmnet_position", panel.frozen())
    height = min(legend.get_window_extent().height / ax.figure.bbox.height, original.height / 2)
    ax.set_position(Bbox([[panel.x0, original.y0 + height], panel.p1]))
    ax.set_in_layout(True)  # so that a later tight_layout still moves it


def make_room(figure: Figure, purpose: str, inches: float) -> None:
    """Make a figure from `new_figure` taller, so that its panels keep their size.

    Room that was made for the same purpose before is used again.
    """
    added = vars(figure).get("_cvmnet_added_inches")
    if added is not None and inches > added.get(purpose, 0):
        figure.set_figheight(figure.get_figheight() + inches - added.get(purpose, 0))
        added[purpose] = inches
