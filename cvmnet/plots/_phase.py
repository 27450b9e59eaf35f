"""A measure over the α–γ plane, as a heat map."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import AutoLocator, ScalarFormatter

from cvmnet._common.errors import InputError
from cvmnet.plots._captions import measure_label
from cvmnet.plots._layers import Layer, new_layer
from cvmnet.plots._style import style
from cvmnet.plots._sweep import ALPHA_LABEL, GAMMA_LABEL, MARKS, marks, require_measure
from cvmnet.plots._tables import require_one, require_one_map, tidy

_FULL_SCALE = {"rho": 0.5, "s1": 1.0, "transitivity": None}
_HATCH = "#d55e00"
_BEHIND_OTHER_ARTISTS = 0.4
_MOST_TICKS = 7


@style()
def phase_diagram(summary: pd.DataFrame, measure: str = "rho", *, ax: Axes | None = None) -> Axes:
    """A measure's mean over the α–γ plane, from `Sweep.summary`.

    Missing points stay blank, and those with unfinished runs are hatched. A second call on the
    same axes adds further points to the map. It is refused if it would hide the first.
    """
    summary = tidy(summary)
    require_measure(summary, measure)
    require_one_map(summary)
    with new_layer(ax) as layer:
        ax = layer.ax
        earlier = next((each for each in ax.collections if "_cvmnet_map" in vars(each)), None)
        if earlier is not None:
            earlier_summary, earlier_measure, hatches = vars(earlier)["_cvmnet_map"]
            summary = _joined(earlier_summary, earlier_measure, summary, measure)
            for artist in (earlier, *hatches):
                artist.remove()

        plane = summary.pivot(index="gamma", columns="alpha", values=measure)
        edges = [_cell_edges(axis.to_numpy()).clip(0, 1) for axis in (plane.columns, plane.index)]
        look: dict[str, Any] = {"rasterized": True, "zorder": _BEHIND_OTHER_ARTISTS}
        if measure in _FULL_SCALE:
            look |= {"vmin": 0, "vmax": _FULL_SCALE[measure]}
        mesh = ax.pcolormesh(*edges, plane.to_numpy(float), **look)
        marked = summary.assign(mark=marks(summary))
        cells = marked.pivot(index="gamma", columns="alpha", values="mark").to_numpy()
        vars(mesh)["_cvmnet_map"] = summary, measure, _hatch(layer, cells, *edges)

        bar: Any = None if earlier is None else earlier.colorbar
        if bar is None:
            bar = ax.figure.colorbar(mesh, ax=ax)
        else:
            bar.mappable, mesh.colorbar = mesh, bar
            bar.update_normal(mesh)
        bar.set_label(measure_label(measure, summary))
        ax.set(xlabel=ALPHA_LABEL, ylabel=GAMMA_LABEL)
        for axis, values in ((ax.xaxis, plane.columns), (ax.yaxis, plane.index)):
            # A cell reaches far beyond its point, so show where that is.
            if len(values) <= _MOST_TICKS and (layer.is_first or earlier is not None):
                axis.set_ticks(values, [f"{value:g}" for value in values])
            elif earlier is not None:
                axis.set_major_locator(AutoLocator())
                axis.set_major_formatter(ScalarFormatter())
        ax.tick_params(direction="out", top=False, right=False)
        layer.legend_size = 7
    return ax


def _joined(
    first: pd.DataFrame, first_measure: str, second: pd.DataFrame, second_measure: str
) -> pd.DataFrame:
    """The rows of two calls, if they make one map."""
    refusal = InputError(
        "these axes have a phase diagram already, of another measure, other parameters or the "
        "same points. One would hide the other, so give each its own axes"
    )
    if first_measure != second_measure:
        raise refusal
    both = tidy(pd.concat([first, second]))
    both = both[~both.astype(str).duplicated()]
    try:
        require_one(both, "gamma", along="alpha")
    except InputError:
        raise refusal from None
    return both


def _hatch(layer: Layer, cells: np.ndarray, xs: np.ndarray, ys: np.ndarray) -> list[Patch]:
    hatches = []
    for mark, (hatch, _) in MARKS.items():
        look: dict[str, Any] = {"hatch": hatch, "fill": False, "color": _HATCH, "linewidth": 0}
        for row, column in np.argwhere(cells == mark):
            size = np.diff(xs)[column], np.diff(ys)[row]
            hatches.append(layer.ax.add_patch(Rectangle((xs[column], ys[row]), *size, **look)))
            layer.keys[mark] = Patch(**look)
    return hatches


def _cell_edges(centres: np.ndarray) -> np.ndarray:
    if len(centres) == 1:
        return centres + np.array([-0.05, 0.05])
    middles = (centres[1:] + centres[:-1]) / 2
    return np.array([2 * centres[0] - middles[0], *middles, 2 * centres[-1] - middles[-1]])
