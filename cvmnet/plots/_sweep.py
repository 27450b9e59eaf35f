"""Plots of a sweep's tables."""

import re
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.category import UnitData
from scipy.stats import poisson

import cvmnet
from cvmnet._common.checks import one_of
from cvmnet._common.errors import InputError
from cvmnet.plots._captions import AXES, is_papers_model, measure_label, phrase
from cvmnet.plots._layers import Layer, new_layer, whole_number_ticks
from cvmnet.plots._style import GREY, LIGHT_GREY, gamma_color, opinion_color, plain, style
from cvmnet.plots._tables import (
    describing,
    distinguishing,
    group_numbers,
    parameters,
    require_one,
    tidy,
)
from cvmnet.structure._catalogue import suggestion

if TYPE_CHECKING:
    from cvmnet.studies import Critical

ALPHA_LABEL, GAMMA_LABEL = AXES["alpha"][0], AXES["gamma"][0]
_ALL_CUT, _SOME_CUT, _IDLE = "unfinished runs", "some runs unfinished", "started at consensus"
# The hatching and the marker of each.
MARKS = {_ALL_CUT: ("xxxx", "X"), _SOME_CUT: ("////", "D"), _IDLE: ("....", "s")}


def require_measure(summary: pd.DataFrame, measure: str) -> None:
    if not any(f"{name}_se" in summary for name in summary):
        raise InputError(
            "this table has no standard errors; give the sweep's summary, not its runs"
        )
    if f"{measure}_se" not in summary:
        known = (name for name in summary if f"{name}_se" in summary)
        raise InputError(
            f"{measure!r} is not a measure in this sweep's summary; {suggestion(measure, known)}"
        )


def marks(summary: pd.DataFrame) -> pd.Series:
    """The mark of each point whose runs did not all go from disagreement to consensus."""
    mark = pd.Series("", summary.index)
    if {"runs", "consensus"} <= set(summary):
        cut = (summary["consensus"] < summary["runs"]) & (summary.get("noise", 0) == 0)
        mark[cut] = np.where(summary["consensus"][cut] > 0, _SOME_CUT, _ALL_CUT)
    if "idle" in summary:
        mark[summary["idle"] > 0] = _IDLE
    return mark


@style()
def against(
    summary: pd.DataFrame, measure: str, axis: str = "alpha", *, ax: Axes | None = None
) -> Axes:
    """A measure's mean and standard error from `Sweep.summary` against any of its axes.

    Rows that differ in another parameter, in `network` or in a column of your own get separate
    lines. A point with unfinished runs gets a hollow marker of its own.
    """
    summary = tidy(summary)
    with new_layer(ax, parameters(summary)) as layer:
        _draw_against(layer, summary, measure, axis)
    return layer.ax


def _draw_against(layer: Layer, summary: pd.DataFrame, measure: str, axis: str) -> None:
    one_of("axis", axis, describing(summary))
    require_measure(summary, measure)
    others = distinguishing(summary, axis) or ["gamma" if axis == "alpha" else "alpha"]
    layer.about.pop(axis, None)
    ax = layer.ax
    points = pd.DataFrame(
        {
            "place": _places(summary[axis], layer),
            "mean": summary[measure].astype(float),
            "error": summary[f"{measure}_se"].astype(float).fillna(0),
            "mark": marks(summary),
        }
    )
    for number, (_, line) in enumerate(points.groupby(group_numbers(summary, others))):
        line = line.sort_values("place")
        values = {name: summary[name][line.index[0]] for name in others}
        color = gamma_color(values["gamma"]) if others == ["gamma"] else opinion_color(number)
        color = layer.color(color)
        at, mean, error = line[["place", "mean", "error"]].to_numpy(float).T
        label = ", ".join(phrase(name, value) for name, value in values.items())
        layer.plot(at, mean, "o-", color=color, label=label)
        for mark, part in line[line["mark"] != ""].groupby("mark"):
            _mark(ax, part["place"], part["mean"], mark, color)
        ax.vlines(at, mean - error, mean + error, color=color, linewidth=0.8)
    for mark in sorted(set(points["mark"]) - {""}):
        _mark(ax, [], [], mark, GREY).set_label(mark)
    layer.name_axes(AXES[axis][0] if axis in AXES else plain(axis), measure_label(measure, summary))


def _places(values: pd.Series, layer: Layer) -> np.ndarray:
    """Words get even places, and numbers that span decades a logarithmic axis."""
    ax = layer.ax
    if values.dtype.kind not in "iuf" or isinstance(ax.xaxis.get_units(), UnitData):
        if any(earlier.notes.get("numbers on x") for earlier in layer.earlier):
            raise InputError(
                f"these axes have numbers along x, and the values of {values.name} are words. "
                "Join the summaries with pandas.concat and plot them at once, or use other axes"
            )
        words = [str(x).lower() if isinstance(x, bool) else plain(x) for x in values.tolist()]
        if values.name == "initial_share":
            words = _with_fewer_digits(words)
        ax.xaxis.update_units(words)  # a word keeps the place that it has on these axes
        places = np.asarray(ax.xaxis.convert_units(words))
        ax.set_xlim(-0.4, places.max() + 0.4)
        return places
    layer.notes["numbers on x"] = True
    distinct = np.unique(values)
    if (
        distinct[0] > 0
        and distinct[-1] >= 50 * distinct[0]
        and np.median(distinct[:-1]) < distinct[-1] / 5
    ):
        ax.set_xscale("log")
    return values.to_numpy()


def _with_fewer_digits(starts: list[str]) -> list[str]:
    """0.333 for 0.333333333333, unless that would make two starts look the same."""
    short = [re.sub(r"0\.\d{4,}", lambda share: f"{float(share[0]):.3g}", text) for text in starts]
    return short if len(set(short)) == len(set(starts)) else starts


def _mark(ax: Axes, x: Any, y: Any, mark: str, color: str) -> Any:
    marker: Any = MARKS[mark][1]
    return ax.scatter(x, y, 26, "white", marker=marker, edgecolors=color, linewidths=0.8, zorder=3)


@style()
def against_alpha(summary: pd.DataFrame, measure: str = "rho", *, ax: Axes | None = None) -> Axes:
    """A measure's mean and standard error against α for each γ, from `Sweep.summary`.

    For the paper's model and network, transitivity comes with its mean-field value
    3γ/(3⟨k⟩ − 2), dashed.
    """
    summary = tidy(summary)
    with new_layer(ax, parameters(summary)) as layer:
        _draw_against(layer, summary, measure, "alpha")
        mean_degree = summary["mean_degree"].iloc[0]
        applies = all(map(is_papers_model, summary.to_dict("records")))
        applies &= summary["mean_degree"].nunique() == 1
        if measure == "transitivity" and mean_degree > 1 and applies:
            dashed: Any = {"linestyle": "--", "linewidth": 0.7}
            for gamma in summary["gamma"].unique():
                level = cvmnet.theory.mean_field_transitivity(gamma, mean_degree)
                layer.ax.axhline(level, color=layer.color(gamma_color(gamma)), **dashed)
            layer.ax.plot([], [], color=GREY, label="mean field", **dashed)
    return layer.ax


@style()
def degree_distributions(degrees: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """Final degrees at one α for each γ, from `Sweep.degrees`, over the Poisson law."""
    degrees = tidy(degrees)
    require_one(degrees, "gamma", along="degree", by_run=True)
    by_gamma = degrees[degrees["count"] > 0].groupby("gamma")
    counts = {gamma: rows.groupby("degree")["count"].sum() for gamma, rows in by_gamma}
    shares = {gamma: count / count.sum() for gamma, count in counts.items()}
    lowest = min(share.min() for share in shares.values()) / 2
    k = np.arange(degrees["degree"].max() + 2)
    law = poisson.pmf(k, degrees["mean_degree"].iloc[0])
    with new_layer(ax, parameters(degrees, by_run=True)) as layer:
        ax, shown = layer.ax, law >= lowest
        ax.plot(k[shown], law[shown], color=LIGHT_GREY, linewidth=4, label="Poisson", zorder=1.5)
        for gamma, rows in by_gamma:
            share, label = shares[gamma], phrase("gamma", gamma)
            look: dict[str, Any] = {"color": layer.color(gamma_color(gamma)), "label": label}
            if "unfinished" in rows and rows["unfinished"].any():
                look |= {"fillstyle": "none", "label": f"{label}, {_ALL_CUT}"}
            if "idle" in rows and rows["idle"].any():
                look |= {"fillstyle": "none", "label": f"{label}, {_IDLE}"}
            layer.plot(share.index.to_numpy(), share.to_numpy(), "o", markersize=2.5, **look)
        layer.name_axes("degree, $k$", "share of nodes, $p(k)$")
        ax.set_ylim(lowest, 1.5)
        ax.set_yscale("log")
        whole_number_ticks(ax.xaxis)
    return ax


def _about_critical(critical: "Critical") -> dict[str, Any]:
    return parameters(
        critical.runs.filter([*AXES, "network"]).drop(columns="gamma", errors="ignore")
    )


@style()
def critical_points(critical: "Critical", *, ax: Axes | None = None) -> Axes:
    """α_c against γ with its 95% intervals, beside the paper's law."""
    table = critical.table
    with new_layer(ax, _about_critical(critical)) as layer:
        ax = layer.ax
        if table["paper"].notna().any():
            gammas, label = np.linspace(0, 1, 101), r"paper, $0.72^{\exp(0.75\gamma)}$"
            ax.plot(gammas, cvmnet.theory.alpha_c_law(gammas), "--", color=GREY, label=label)
        # The colours stand for γ, so another plot on these axes differs by its marker.
        marker = "osD^v"[len(layer.earlier) % 5]
        for place, row in enumerate(table.itertuples()):
            color = gamma_color(row.gamma)
            if place == 0:
                layer.plot(row.gamma, row.alpha_c, marker, color=color, label="simulation")
            else:
                ax.plot(row.gamma, row.alpha_c, marker, color=color)
            ax.vlines(row.gamma, row.low, row.high, color=color)
        layer.name_axes(GAMMA_LABEL, r"critical point, $\alpha_c$")
    return ax


@style()
def finite_size(critical: "Critical", *, ax: Axes | None = None) -> Axes:
    """The threshold at each size against 1/√N, with the curves that extrapolate it to α_c."""
    with new_layer(ax, _about_critical(critical)) as layer:
        ax = layer.ax
        for limit in critical.table.itertuples():
            rows = critical.sizes[critical.sizes["gamma"] == limit.gamma]
            x, color = rows["nodes"].to_numpy() ** -0.5, layer.color(gamma_color(limit.gamma))
            label = phrase("gamma", limit.gamma)
            layer.plot(x, rows["alpha_c"].to_numpy(), "o", color=color, label=label)
            ax.vlines([0, *x], [limit.low, *rows["low"]], [limit.high, *rows["high"]], color=color)
            span = np.linspace(0, x.max(), 50)
            curve = limit.alpha_c + limit.slope * span + getattr(limit, "bend", 0) * span**2
            ax.plot(span, curve, color=color, linewidth=0.7)
        layer.name_axes(r"$1/\sqrt{N}$", r"threshold in $\alpha$")
    return ax
