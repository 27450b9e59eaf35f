"""Trajectories in the n1–l01 plane, with the arches fitted to them."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

import cvmnet
from cvmnet._common.errors import InterpretationWarning
from cvmnet._common.warnings import silenced
from cvmnet.plots._captions import phrase
from cvmnet.plots._layers import Layer, new_layer
from cvmnet.plots._style import PALETTE, gamma_color, style
from cvmnet.plots._tables import parameters, require_one, tidy

if TYPE_CHECKING:
    from cvmnet.studies import Arch

_MAX_POINTS = 20_000


@style()
def arch(trajectories: pd.DataFrame, fit: "Arch | None" = None, *, ax: Axes | None = None) -> Axes:
    """The samples of one α and γ as dots, and their arch, if there is one, as a line.

    Without `fit`, the arch is fitted with the default transient.
    """
    trajectories = tidy(trajectories)
    require_one(trajectories, "nodes", "initial_share", along="steps", by_run=True)
    fit = fit or _fitted(trajectories)
    with new_layer(ax, parameters(trajectories, by_run=True)) as layer:
        _draw_arch(layer, trajectories, fit)
    return layer.ax


def _fitted(trajectories: pd.DataFrame) -> "Arch":
    with silenced(InterpretationWarning):  # about the fit's rho, which a figure does not show
        return cvmnet.studies.fit_arch(trajectories)


def _draw_arch(layer: Layer, trajectories: pd.DataFrame, fit: "Arch") -> None:
    ax, color, label = layer.ax, PALETTE[0], ""
    if "gamma" in trajectories:
        gamma = trajectories["gamma"].iloc[0]
        color, label = gamma_color(gamma), phrase("gamma", gamma) + ", no arch" * (not fit.found)
    color = layer.color(color)
    shown = trajectories[["n1", "l01"]].to_numpy()[:: 1 + len(trajectories) // _MAX_POINTS]
    size = 1.2 if len(shown) > 1000 else 2.2
    dots: dict[str, Any] = {
        "markersize": size,
        "markeredgewidth": 0,
        "alpha": 0.4,
        "rasterized": True,
    }
    ax.plot(*shown.T, "o", color=color, **dots)
    n1 = np.linspace(fit.rho, 1 - fit.rho, 101)  # NaN without an arch, which draws nothing
    layer.plot(n1, fit.c1 * n1 * (1 - n1) + fit.c2, color=color, label=label, zorder=3)
    layer.name_axes("share of opinion 1, $n_1$", "discordant edges, $l_{01}$")
    ax.set(xlim=(0, 1), ylim=(0, max(0.52, 1.02 * ax.dataLim.y1)))


@style()
def arches(trajectories: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """`arch` for each γ at one α, from `Sweep.trajectories`."""
    trajectories = tidy(trajectories)
    require_one(trajectories, "gamma", "initial_share", along="steps", by_run=True)
    with new_layer(ax, parameters(trajectories, by_run=True)) as layer:
        for _, rows in trajectories.groupby("gamma"):
            rows.attrs = trajectories.attrs  # with the number of edges; older pandas drops them
            _draw_arch(layer, rows, _fitted(rows))
    return layer.ax
