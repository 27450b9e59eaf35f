"""The labels, markers and legend that the figures of the paper share."""

from collections.abc import Sequence
from string import ascii_lowercase
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from cvmnet.plots import gamma_color
from cvmnet_analyses._plan import GAMMAS

ALPHA_LABEL = r"rewiring probability, $\alpha$"
GAMMA_LABEL = r"triangle closure, $\gamma$"
THEORY_LINE: dict[str, Any] = {"color": "#777777", "linestyle": "--", "linewidth": 0.9}

_GAMMA_MARKERS = dict(zip(GAMMAS, "osD^vP", strict=True))
_LEGEND_INCHES = 0.22


def alpha_title(alpha: float) -> str:
    """Return the text "α = value"."""
    return rf"$\alpha$ = {alpha:g}"


def gamma_title(gamma: float) -> str:
    """Return the text "γ = value"."""
    return rf"$\gamma$ = {gamma:g}"


def gamma_style(gamma: float) -> dict[str, Any]:
    """Return the colour and the marker of a γ. The marker keeps the lines apart in grey print."""
    return {"color": gamma_color(gamma), "marker": _GAMMA_MARKERS[gamma]}


def plot_by_gamma(
    ax: Axes, table: pd.DataFrame, x: str, y: str, *, sigmas: int = 1, **line_options: Any
) -> None:
    """Plot the column `y` against the column `x`, with the markers of each γ.

    If the table has standard errors for `y`, the error bars show `sigmas` times those.
    """
    options: dict[str, Any] = {"linestyle": "", "linewidth": 0.7, "markersize": 3} | line_options
    for gamma, rows in table.sort_values(x).groupby("gamma"):
        errors = None
        if f"{y}_se" in rows:
            errors = sigmas * rows[f"{y}_se"].fillna(0).to_numpy()
        ax.errorbar(rows[x].to_numpy(), rows[y].to_numpy(), errors, **gamma_style(gamma), **options)


def letter_panels(axes: Sequence[Axes], titles: Sequence[str] | None = None) -> None:
    """Label the panels (a), (b) and so on, each followed by its title if there are any."""
    for index, ax in enumerate(axes):
        title = titles[index] if titles else ""
        ax.set_title(f"({ascii_lowercase[index]})  {title}", loc="left", pad=4)


def add_gamma_legend(figure: Figure, gammas: Sequence[float] = GAMMAS) -> None:
    """Put one legend for the values of γ above all panels."""
    handles = [Line2D([], [], label=gamma_title(gamma), **gamma_style(gamma)) for gamma in gammas]
    figure.legend(handles=handles, loc="upper center", ncol=6, fontsize=9, borderaxespad=0.1)
    # The layout engine does not make room for a figure's legend by itself.
    engine: Any = figure.get_layout_engine()
    engine.set(rect=(0, 0, 1, 1 - _LEGEND_INCHES / figure.get_figheight()))
