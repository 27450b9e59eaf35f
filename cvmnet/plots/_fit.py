"""A fit on one page."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cvmnet.plots._captions import AXES, give_title
from cvmnet.plots._legends import add_legend
from cvmnet.plots._style import GREY, PALETTE, new_figure, style

if TYPE_CHECKING:
    from cvmnet.studies import Fit

_FAILED = PALETTE[5]


@style()
def fit(found: "Fit") -> Figure:
    """The joint uncertainty of α and γ, and the predictive check."""
    figure, (plane, measures) = new_figure(1, 2, panel=(4.2, 3.4))
    draws = found.samples["alpha"], found.samples["gamma"]
    plane.scatter(*draws, 5, PALETTE[4], linewidths=0, label="plausible values")
    plane.hlines(found.gamma, found.alpha_low, found.alpha_high, "black", label="95% intervals")
    plane.vlines(found.alpha, found.gamma_low, found.gamma_high, "black")
    plane.set(xlabel=AXES["alpha"][0], ylabel=AXES["gamma"][0])
    add_legend(plane)
    _check(measures, found)
    verdict = "the check finds no fault, which does not show that the model is true"
    if not found.adequate:
        verdict = "the model is not adequate: these estimates describe nothing"
    give_title(figure, f"$N$ = {found.nodes:,}; {verdict}")
    return figure


def _check(ax: Axes, found: "Fit") -> None:
    check = found.check.iloc[::-1]
    places, colors = np.arange(len(check)), np.where(check["reproduced"], PALETTE[0], _FAILED)
    ax.axvline(0, color=GREY, linewidth=0.6)
    ax.scatter(check["z"], places, 18, np.where(check["used"], "white", colors), edgecolors=colors)
    values = zip(check.index, check["observed"], check["simulated"], strict=True)
    ax.set_yticks(places, [f"{name}: {ours:.3g} ({theirs:.3g})" for name, ours, theirs in values])
    ax.set_xscale("symlog", linthresh=4)
    reach = 1.5 * max(np.nanmax(check["z"].abs(), initial=0), 3)
    ticks = [z for z in (-1000, -100, -10, -3.5, 0, 3.5, 10, 100, 1000) if abs(z) < reach]
    ax.set_xticks(ticks, [f"${z}$" for z in ticks])
    ax.set(xlim=(-reach, reach), xlabel="observed less simulated, in sd")
    ax.set_title(
        "observed (simulated); hollow: used by the fit; red: failed", fontsize=7, loc="right"
    )
