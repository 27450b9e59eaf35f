"""Trajectories in the n1–l01 plane, with the arches fitted to them."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

import cvmnet
from cvmnet.plots._style import PALETTE, axes_or_new, gamma_color, style
from cvmnet.plots._sweep import gamma_label, legend, require_one

if TYPE_CHECKING:
    from cvmnet.studies import Arch

_MAX_POINTS = 20_000


@style()
def arch(trajectories: pd.DataFrame, fit: "Arch | None" = None, *, ax: Axes | None = None) -> Axes:
    """The samples of one α and γ as dots, and their arch, if there is one, as a line.

    Without `fit`, the arch is fitted with the default transient.
    """
    require_one(trajectories, "nodes", "initial_share")
    fit = fit or cvmnet.studies.fit_arch(trajectories)
    ax, color, label = axes_or_new(ax), PALETTE[0], None
    if "gamma" in trajectories:
        gamma = trajectories["gamma"].iloc[0]
        color, label = gamma_color(gamma), gamma_label(gamma) + ", no arch" * (not fit.found)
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
    ax.plot(n1, fit.c1 * n1 * (1 - n1) + fit.c2, color=color, label=label, zorder=3)
    ax.set(xlabel="share of opinion 1, $n_1$", ylabel="discordant edges, $l_{01}$", xlim=(0, 1))
    ax.set_ylim(0, max(0.52, ax.dataLim.y1))
    legend(ax)
    return ax


@style()
def arches(trajectories: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """`arch` for each γ at one α, from `Sweep.trajectories`."""
    require_one(trajectories, "gamma", "initial_share")
    ax = axes_or_new(ax)
    for _, rows in trajectories.groupby("gamma"):
        arch(rows, ax=ax)
    return ax
