"""Any measure over steps or time, of one run or as the mean of many."""

from typing import Any, Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import AutoLocator, MaxNLocator

from cvmnet._common.checks import one_of
from cvmnet._common.errors import InputError
from cvmnet.plots._captions import measure_label, phrase
from cvmnet.plots._layers import Layer, new_layer, whole_number_ticks
from cvmnet.plots._style import GREY, PALETTE, gamma_color, style
from cvmnet.plots._tables import parameters, require_one, require_one_run, tidy
from cvmnet.structure._catalogue import suggestion

Clock = Literal["steps", "time"]

_FEW = 30  # samples, which are marked
_UNEVEN = 4  # the last sample over the middle one, which is 2 for even gaps


@style()
def over_time(
    table: pd.DataFrame, measure: str, clock: Clock | None = None, *, ax: Axes | None = None
) -> Axes:
    """A column of a trajectory, or for each γ its mean and standard error from `Sweep.over_time`.

    A mean is dotted from where it includes runs that have ended, at their final values.
    The `clock` is the steps if the table has them.
    """
    table = tidy(table)
    clock = clock or ("steps" if "steps" in table else "time")
    one_of("clock", clock, (name for name in ("steps", "time") if name in table))
    if measure not in table:
        known = [x for x in table if f"{x}_se" in table] or [x for x in table if x != clock]
        raise InputError(
            f"{measure!r} was not measured along the way; {suggestion(measure, known)}"
        )
    has_means = "running" in table
    if has_means:
        require_one(table, "gamma", along=clock)
    else:
        require_one_run(table)
    with new_layer(ax, parameters(table)) as layer:
        ax = layer.ax
        if has_means:
            drawn = [_mean(layer, rows, measure, clock) for _, rows in table.groupby("gamma")]
            if any((rows["running"] < rows["runs"]).any() for rows in drawn):
                ax.plot([], [], ":", color=GREY, label="some runs have ended")
            shown = pd.concat(drawn)[clock].to_numpy()
        else:
            shown, values = table[[clock, measure]].dropna().to_numpy(float).T
            form = "o-" if len(shown) < 150 else "-"
            layer.plot(shown, values, form, color=layer.color(PALETTE[0]), markersize=2)
        if layer.is_first and not has_means and (values % 1 == 0).all():
            whole_number_ticks(ax.yaxis, at_least=1)
        elif layer.earlier and isinstance(ax.yaxis.get_major_locator(), MaxNLocator):
            ax.yaxis.set_major_locator(AutoLocator())  # the first plot may have had whole numbers
        _widen_the_start(ax, np.unique(shown))
        layer.name_axes(clock, measure_label(measure, table))
    return ax


def _mean(layer: Layer, rows: pd.DataFrame, measure: str, clock: str) -> pd.DataFrame:
    """Draw until the last run has ended, and return those rows."""
    rows = rows.sort_values(clock).iloc[: (rows["running"] > 0).sum() + 1]
    if "last_end" in rows:  # which may be long before the grid's next moment
        rows = rows.assign(**{clock: np.minimum(rows[clock], rows["last_end"])})
    at, mean, error = (rows[name].to_numpy(float) for name in (clock, measure, f"{measure}_se"))
    whole, gamma = (rows["running"] == rows["runs"]).sum(), rows["gamma"].iloc[0]
    look: dict[str, Any] = {"color": layer.color(gamma_color(gamma))}
    ax = layer.ax
    layer.plot(at[:whole], mean[:whole], label=phrase("gamma", gamma), **look)
    ax.plot(at[max(whole - 1, 0) :], mean[max(whole - 1, 0) :], ":", **look)
    if len(at) < _FEW:
        ax.scatter(at, mean, 4, **look)
    ax.fill_between(at, mean - error, mean + error, alpha=0.2, linewidth=0, **look)
    return rows


def _widen_the_start(ax: Axes, at: np.ndarray) -> None:
    """Where the samples thin out as the run goes on, a linear axis would hide most of them."""
    if len(at) > 2 and at[0] == 0 and at[-1] > _UNEVEN * np.median(at):
        ax.set_xscale("symlog", linthresh=10 ** np.floor(np.log10(at[1])), linscale=0.4)
    ax.set_xlim(left=at.min(initial=0))
