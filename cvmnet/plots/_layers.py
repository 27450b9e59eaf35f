"""Several plots on the same axes. Each stays in view, and the legend tells them apart."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import count
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import to_hex, to_rgb
from matplotlib.ticker import MaxNLocator

from cvmnet.plots._captions import phrases
from cvmnet.plots._legends import add_legend, entries_of, labelled_artists, settle_legends
from cvmnet.plots._style import PALETTE, new_figure, opinion_color

_MARGIN = 0.05  # of the range of the data, as matplotlib leaves it
_CLEARLY_DIFFERENT = 0.5  # a distance in RGB, just above that of the two blues of the palette


class Layer:
    """What one call of a plot function draws.

    Attributes:
        ax: the axes.
        is_first: whether the axes were empty before.
        about: the words for each thing that could set this plot apart from another.
        legend_size: the font size of the legend, or None for no legend unless plots need one.
        keys: handles by label, for entries of the legend that no artist has.
        notes: whatever a plot function wants to know in its next call on these axes.
    """

    def __init__(self, ax: Axes, about: Mapping[str, Any]) -> None:
        self.ax = ax
        self.is_first = not ax.has_data()
        self.about = phrases(about)
        self.legend_size: float | None = 8
        self.notes: dict[str, Any] = {}
        self.earlier = _layers_on(ax)
        self.number: int = 1 + max((layer.number for layer in self.earlier), default=0)
        labelled = labelled_artists(ax)
        shown = entries_of(ax.get_legend())
        self.keys = {label: handle for label, handle in shown.items() if label not in labelled}
        self._taken = _colors_on(ax)
        self._chosen: dict[str, str] = {}
        self._series: dict[Artist, tuple[str, str]] = {}  # the label alone, and as last shown

    def color(self, preferred: str) -> str:
        """The preferred colour, or an unused one if something on the axes had it already."""
        if preferred not in self._chosen:
            color = to_hex(preferred)
            used = self._taken | set(self._chosen.values())
            if color in used:
                color = _unused_color(used)
            self._chosen[preferred] = color
        return self._chosen[preferred]

    def plot(self, *data: Any, label: str = "", **look: Any) -> None:
        """Draw a series of data. Beside other plots, its label gains what sets this one apart."""
        (line,) = self.ax.plot(*data, label=label or None, **look)
        self._series[line] = label, str(line.get_label())
        vars(line)["_cvmnet_layer"] = self  # on the artist, so that clearing the axes forgets it

    def name_axes(self, x: str, y: str) -> None:
        """Label the axes, without dropping the quantities that earlier plots show on them."""
        self.about |= {"x axis": x, "y axis": y}
        for key, axis in (("x axis", self.ax.xaxis), ("y axis", self.ax.yaxis)):
            names = dict.fromkeys(layer.about[key] for layer in (*self.earlier, self))
            axis.set_label_text(";\n".join(names))


@contextmanager
def new_layer(ax: Axes | None, about: Mapping[str, Any] | None = None) -> Iterator[Layer]:
    """Draw on `ax`, or on a new figure. Afterwards the limits and the legend cover all plots.

    `about` has the parameters of the data, by name.
    """
    layer = Layer(new_figure()[1][0] if ax is None else ax, about or {})
    with keeping_all_in_view(layer.ax):
        yield layer
    _tell_apart([*layer.earlier, layer])
    if layer.legend_size or layer.earlier or layer.ax.get_legend():
        add_legend(layer.ax, layer.keys, layer.legend_size or 8)
    if ax is None:
        figure: Any = layer.ax.figure
        settle_legends(figure)


@contextmanager
def keeping_all_in_view(ax: Axes) -> Iterator[None]:
    """Afterwards, widen the limits to all data on these axes and on those that share an axis."""
    before = {name: _View(ax, name) for name in "xy"}
    yield
    for view in before.values():
        if view.had_data:
            view.widen()


def whole_number_ticks(axis: Axis, at_least: int = 2) -> None:
    """A logarithmic axis keeps its own ticks."""
    if axis.get_scale() == "linear":
        axis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=at_least))


class _View:
    """The x or y axis of a panel, as it was before a plot was added."""

    def __init__(self, ax: Axes, name: str) -> None:
        self._ax, self._name = ax, name
        self._axis = getattr(ax, f"{name}axis")
        self._panels = getattr(ax, f"get_shared_{name}_axes")().get_siblings(ax)
        self.had_data = any(panel.has_data() for panel in self._panels)
        self._scale = self._axis.get_scale()
        self._limits = getattr(ax, f"get_{name}lim")()
        self._was_fixed = not getattr(ax, f"get_autoscale{name}_on")()

    def widen(self) -> None:
        ax, name = self._ax, self._name
        ends = np.ravel([getattr(panel.dataLim, f"interval{name}") for panel in self._panels])
        ends = ends[np.isfinite(ends)]
        if not len(ends):
            return
        if self._axis.get_scale() == "log" and ends.min() <= 0:
            smallest = min(getattr(panel.dataLim, f"minpos{name}") for panel in self._panels)
            threshold = 10 ** np.floor(np.log10(smallest)) if np.isfinite(smallest) else 1
            getattr(ax, f"set_{name}scale")("symlog", linthresh=threshold, linscale=0.4)

        present = getattr(ax, f"get_{name}lim")()
        limits = list(present)
        if self._was_fixed and self._axis.get_scale() == self._scale:
            limits += self._limits
        low, high = min(limits), max(limits)
        scale = self._axis.get_transform()
        first, last = scale.transform(np.array([min(low, ends.min()), max(high, ends.max())]))
        margin = _MARGIN * (last - first)
        below, above = scale.inverted().transform(np.array([first - margin, last + margin]))
        wanted = (below if ends.min() < low else low, above if ends.max() > high else high)
        if self._limits[0] > self._limits[1]:  # the user has inverted this axis
            wanted = wanted[::-1]
        if wanted != present:
            getattr(ax, f"set_{name}lim")(wanted)


def _layers_on(ax: Axes) -> list[Layer]:
    layers = (vars(line).get("_cvmnet_layer") for line in ax.lines)
    return [layer for layer in dict.fromkeys(layers) if layer is not None]


def _colors_on(ax: Axes) -> set[str]:
    return {to_hex(line.get_color()) for line in ax.lines}


def _unused_color(used: set[str]) -> str:
    """One of the palette that differs clearly from all used colours, or else any new one."""
    for color in PALETTE:
        if all(math.dist(to_rgb(color), to_rgb(other)) > _CLEARLY_DIFFERENT for other in used):
            return color
    return next(color for color in map(opinion_color, count()) if color not in used)


def _tell_apart(layers: list[Layer]) -> None:
    """Add to each label what differs between the plots, and if that is not enough, a number."""
    if len(layers) < 2:
        return
    names = dict.fromkeys(name for layer in layers for name in layer.about)
    differing = [name for name in names if len({each.about.get(name) for each in layers}) > 1]
    labels = {}
    for layer in layers:
        for artist, (own, shown) in layer._series.items():
            if artist.get_label() == shown:  # otherwise the user has chosen a label
                words = (layer.about.get(name, "").partition("\n")[0] for name in differing)
                added = [each for each in words if f", {each}, " not in f", {own}, "]
                labels[layer, artist] = ", ".join(filter(None, [own, *added]))
    uses = Counter(labels.values())
    for (layer, artist), label in labels.items():
        if not label:
            label = f"plot {layer.number}"
        elif uses[label] > 1:
            label += f" (plot {layer.number})"
        artist.set_label(label)
        layer._series[artist] = layer._series[artist][0], label
