"""Finding a part of a panel in which a legend covers no data."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection, QuadMesh
from matplotlib.path import Path
from matplotlib.transforms import Bbox

POINTS_PER_INCH = 72
BORDER_POINTS = 4  # between the legend and the frame of the panel
_CLEARANCE_POINTS = 3  # between the legend and the centre of a marker

# matplotlib's names for the locations in a panel, in the order in which they are tried.
# Each has its position, from (0, 0) at the lower left to (1, 1) at the upper right.
_LOCATIONS = {
    "upper right": (1, 1),
    "upper left": (0, 1),
    "lower left": (0, 0),
    "lower right": (1, 0),
    "lower center": (0.5, 0),
    "upper center": (0.5, 1),
    "center right": (1, 0.5),
    "center left": (0, 0.5),
}


def find_free_location(ax: Axes, size: np.ndarray) -> str | None:
    """Return the first location where a box of this size, in pixels, covers nothing."""
    pixels_per_point = ax.figure.dpi / POINTS_PER_INCH
    panel = ax.bbox.padded(-BORDER_POINTS * pixels_per_point)
    if _has_heat_map(ax) or (size > panel.size).any():
        return None
    points, lines, areas = _shapes_in_pixels(ax)
    for location, position in _LOCATIONS.items():
        corner = panel.p0 + (panel.size - size) * position
        box = Bbox([corner, corner + size]).padded(_CLEARANCE_POINTS * pixels_per_point)
        covers_data = (
            box.count_contains(points)
            or any(line.intersects_bbox(box, filled=False) for line in lines)
            or any(area.intersects_bbox(box, filled=True) for area in areas)
        )
        if not covers_data:
            return location
    return None


def _has_heat_map(ax: Axes) -> bool:
    has_mesh = any(isinstance(collection, QuadMesh) for collection in ax.collections)
    return has_mesh or len(ax.images) > 0


def _shapes_in_pixels(ax: Axes) -> tuple[np.ndarray, list[Path], list[Path]]:
    """Return the points, the lines and the filled areas that are drawn on the axes."""
    ax.get_xlim()  # matplotlib updates the limits, and so the transforms, only when asked for them
    points = [np.empty((0, 2))]
    lines = []
    areas = []
    for line in ax.lines:
        vertices = _to_pixels(line.get_xydata(), line.get_transform())
        points.append(vertices)
        if line.get_linestyle() != "None":
            lines.append(Path(vertices))
    for collection in ax.collections:
        if isinstance(collection, PathCollection):  # a scatter plot
            points.append(_to_pixels(collection.get_offsets(), collection.get_offset_transform()))
        else:
            for path in collection.get_paths():
                areas.append(Path(_to_pixels(path.vertices, collection.get_transform())))
    for artist in (*ax.patches, *ax.texts):
        lower_left, upper_left, lower_right, upper_right = artist.get_window_extent().corners()
        areas.append(Path([lower_left, upper_left, upper_right, lower_right]))
    return np.concatenate(points), lines, areas


def _to_pixels(vertices: Any, transform: Any) -> np.ndarray:
    """Transform the vertices, and drop those that cannot be drawn, such as 0 on a log scale."""
    pixels = transform.transform(np.asarray(vertices, float).reshape(-1, 2))
    return pixels[np.isfinite(pixels).all(axis=1)]
