"""Lets several plots share the same axes.

What one call of a plot function draws is a layer. Each layer gets colours that are still free,
all layers stay in view, and the legend names the parameters in which they differ.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from typing import Any

from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb
from matplotlib.lines import Line2D

from cvmnet.plots._figures import new_axes
from cvmnet.plots._labels import value_label
from cvmnet.plots._legends import (
    DEFAULT_FONT_SIZE,
    add_legend,
    finalize_legends,
    labelled_artists,
    legend_entries,
)
from cvmnet.plots._limits import keep_all_data_in_view
from cvmnet.plots._matplotlib import attached_data
from cvmnet.plots._style import PALETTE, opinion_color

# Colours differ clearly beyond this distance in RGB. The two blues of the palette are just closer.
_MIN_COLOR_DISTANCE = 0.5


@dataclass
class _Series:
    """A line of data in a layer.

    Attributes:
        line: the artist.
        base_label: the label that the plot function asked for.
        current_label: the label that cvmnet last gave the line. If the line has another label
            now, the user has set it.
    """

    line: Line2D
    base_label: str
    current_label: str


class Layer:
    """What one call of a plot function draws.

    Attributes:
        ax: the axes.
        is_first: whether the axes were empty before.
        earlier_layers: the layers that were on the axes before.
        number: the position of this layer on the axes, counted from 1.
        descriptions: for each parameter and axis, the words that a legend would use for it.
        series: the lines that were drawn with `plot`.
        extra_legend_entries: handles by label, for entries that belong to no artist on the axes.
        legend_font_size: the size of the legend's text. With None, a single plot gets no legend.
        has_numeric_x: set by `against`, which cannot add words to an axis that shows numbers.
    """

    def __init__(self, ax: Axes, parameters: Mapping[str, Any]) -> None:
        self.ax = ax
        self.is_first = not ax.has_data()
        self.earlier_layers = _layers_on(ax)
        self.number: int = 1 + max((layer.number for layer in self.earlier_layers), default=0)
        self.descriptions = {
            name: value_label(name, value, of_a_rule="rule" in parameters)
            for name, value in parameters.items()
        }
        self.series: list[_Series] = []
        self.extra_legend_entries = _extra_legend_entries_on(ax)
        self.legend_font_size: float | None = DEFAULT_FONT_SIZE
        self.has_numeric_x = False
        self._used_colors = {to_hex(line.get_color()) for line in ax.lines}
        self._color_by_preference: dict[str, str] = {}

    def color(self, preferred: str) -> str:
        """Return the preferred colour, or a free one if the axes already use it.

        Within one layer, the same preference always gives the same colour.
        """
        if preferred not in self._color_by_preference:
            color = to_hex(preferred)
            if color in self._used_colors:
                color = _free_color(self._used_colors)
            self._used_colors.add(color)
            self._color_by_preference[preferred] = color
        return self._color_by_preference[preferred]

    def plot(self, *data: Any, label: str = "", **options: Any) -> None:
        """Draw a line like `Axes.plot`. Its label will be extended if the axes get other layers."""
        (line,) = self.ax.plot(*data, label=label or None, **options)
        self.series.append(_Series(line, base_label=label, current_label=str(line.get_label())))
        attached_data(line)["layer"] = self

    def label_axes(self, x_label: str, y_label: str) -> None:
        """Label the axes, and keep the names of the quantities that earlier layers show."""
        self.descriptions |= {"x axis": x_label, "y axis": y_label}
        for key, axis in (("x axis", self.ax.xaxis), ("y axis", self.ax.yaxis)):
            labels = [layer.descriptions[key] for layer in (*self.earlier_layers, self)]
            axis.set_label_text(";\n".join(dict.fromkeys(labels)))


@contextmanager
def new_layer(ax: Axes | None, parameters: Mapping[str, Any] | None = None) -> Iterator[Layer]:
    """Start a layer on `ax`, or on a new figure. At the end, update the limits and the legend.

    `parameters` are the values, by name, that could distinguish this layer from another.
    """
    layer = Layer(new_axes() if ax is None else ax, parameters or {})
    with keep_all_data_in_view(layer.ax):
        yield layer
    if layer.earlier_layers:
        _make_labels_distinct([*layer.earlier_layers, layer])
    if layer.legend_font_size or layer.earlier_layers or layer.ax.get_legend():
        font_size = layer.legend_font_size or DEFAULT_FONT_SIZE
        add_legend(layer.ax, layer.extra_legend_entries, font_size)
    if ax is None:
        figure: Any = layer.ax.figure
        finalize_legends(figure)


def _layers_on(ax: Axes) -> list[Layer]:
    layers = [attached_data(line).get("layer") for line in ax.lines]
    return [layer for layer in dict.fromkeys(layers) if layer is not None]


def _extra_legend_entries_on(ax: Axes) -> dict[str, Any]:
    """Return the entries of the present legend that belong to no artist, such as hatchings."""
    artists = labelled_artists(ax)
    entries = legend_entries(ax.get_legend())
    return {label: handle for label, handle in entries.items() if label not in artists}


def _free_color(used_colors: set[str]) -> str:
    """Return a colour of the palette that differs clearly from the used ones, or else any other."""
    for color in PALETTE:
        distances = [math.dist(to_rgb(color), to_rgb(other)) for other in used_colors]
        if min(distances) > _MIN_COLOR_DISTANCE:
            return color
    return next(color for color in map(opinion_color, count()) if color not in used_colors)


def _make_labels_distinct(layers: list[Layer]) -> None:
    """Add to each label what differs between the layers. If that is not enough, add a number."""
    differences = _differing_descriptions(layers)
    proposals = []
    for layer in layers:
        descriptions = [layer.descriptions.get(name, "") for name in differences]
        for series in layer.series:
            was_set_by_user = series.line.get_label() != series.current_label
            if not was_set_by_user:
                proposals.append((layer, series, _extend_label(series.base_label, descriptions)))

    label_counts = Counter(label for _, _, label in proposals)
    for layer, series, label in proposals:
        if not label:
            label = f"plot {layer.number}"
        elif label_counts[label] > 1:
            label += f" (plot {layer.number})"
        series.line.set_label(label)
        series.current_label = label


def _differing_descriptions(layers: list[Layer]) -> list[str]:
    """Return the names of the parameters and axes that are not the same in all layers."""
    names = dict.fromkeys(name for layer in layers for name in layer.descriptions)
    return [name for name in names if len({layer.descriptions.get(name) for layer in layers}) > 1]


def _extend_label(label: str, descriptions: list[str]) -> str:
    """Append the first line of each description, unless the label contains it already."""
    parts = [label]
    for description in descriptions:
        first_line = description.partition("\n")[0]
        # The commas keep "γ = 0" from matching a part of "γ = 0.2".
        if f", {first_line}, " not in f", {label}, ":
            parts.append(first_line)
    return ", ".join(part for part in parts if part)
