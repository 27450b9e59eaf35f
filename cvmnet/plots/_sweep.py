"""Plots of a sweep's tables."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import MaxNLocator
from scipy.stats import poisson

import cvmnet
from cvmnet._checks import one_of
from cvmnet._errors import InputError
from cvmnet.plots._captions import AXES, is_papers_model, phrase
from cvmnet.plots._style import (
    GREY,
    LIGHT_GREY,
    axes_or_new,
    gamma_color,
    measure_label,
    opinion_color,
    style,
)
from cvmnet.structure._catalogue import suggestion

if TYPE_CHECKING:
    from cvmnet.studies import Critical

ALPHA_LABEL, GAMMA_LABEL = AXES["alpha"][0], AXES["gamma"][0]
_FULL_SCALE = {"rho": 0.5, "s1": 1.0, "transitivity": None}
_MAX_LEGEND = 13
_ALL_CUT, _SOME_CUT, _IDLE = "unfinished runs", "some runs unfinished", "started at consensus"
# The hatching and the marker of each.
_MARKS = {_ALL_CUT: ("xxxx", "X"), _SOME_CUT: ("////", "D"), _IDLE: ("....", "s")}
_HATCH = "#d55e00"


def require_one(table: pd.DataFrame, *but: str) -> None:
    """A plot must not mix runs that differ in anything `but` what it tells apart."""
    if table.empty:
        raise InputError("there are no runs to plot")
    for column in (name for name in AXES if name not in but):
        if column in table and table[column].nunique() > 1:
            raise InputError(f"the table has several values of {column}; select one to plot")


def _require_measure(summary: pd.DataFrame, measure: str) -> None:
    if f"{measure}_se" not in summary:
        known = (name for name in summary if f"{name}_se" in summary)
        raise InputError(
            f"{measure!r} is not a measure in this sweep's summary; {suggestion(measure, known)}"
        )


def gamma_label(gamma: float) -> str:
    return rf"$\gamma$ = {gamma:g}"


def legend(ax: Axes, **place: Any) -> None:
    """Of many values of a parameter, an even selection."""
    handles, labels = ax.get_legend_handles_labels()
    every = -(-len(handles) // _MAX_LEGEND)
    kept = [i for i, label in enumerate(labels) if i % every == 0 or not label.startswith("$")]
    if kept:
        ax.legend([handles[i] for i in kept], [labels[i] for i in kept], **place)


@style()
def phase_diagram(summary: pd.DataFrame, measure: str = "rho", *, ax: Axes | None = None) -> Axes:
    """A measure's mean over the α–γ plane, from `Sweep.summary`. Missing points stay blank,
    and those with unfinished runs are hatched.
    """
    require_one(summary, "alpha", "gamma")
    _require_measure(summary, measure)
    plane = summary.pivot(index="gamma", columns="alpha", values=measure)
    ax = axes_or_new(ax)
    edges = [_cell_edges(axis.to_numpy()).clip(0, 1) for axis in (plane.columns, plane.index)]
    scale: dict[str, Any] = (
        {"vmin": 0, "vmax": _FULL_SCALE[measure]} if measure in _FULL_SCALE else {}
    )
    mesh = ax.pcolormesh(*edges, plane.to_numpy(), rasterized=True, **scale)
    marked = _marked(summary).pivot(index="gamma", columns="alpha", values="mark")
    _hatch(ax, marked.to_numpy(), *edges)
    ax.figure.colorbar(mesh, ax=ax, label=measure_label(measure))
    ax.set(xlabel=ALPHA_LABEL, ylabel=GAMMA_LABEL)
    for axis, values in ((ax.xaxis, plane.columns), (ax.yaxis, plane.index)):
        if len(values) < 8:  # a cell reaches far beyond its point, so show where that is
            axis.set_ticks(values, [f"{value:g}" for value in values])
    ax.tick_params(direction="out", top=False, right=False)
    return ax


def _marked(summary: pd.DataFrame) -> pd.DataFrame:
    """With the `mark` of each point whose runs did not all go from disagreement to consensus."""
    mark = pd.Series("", summary.index)
    if {"runs", "consensus"} <= set(summary):
        cut = (summary["consensus"] < summary["runs"]) & (summary.get("noise", 0) == 0)
        mark[cut] = np.where(summary["consensus"][cut] > 0, _SOME_CUT, _ALL_CUT)
    if "idle" in summary:
        mark[summary["idle"] > 0] = _IDLE
    return summary.assign(mark=mark)


def _hatch(ax: Axes, marks: np.ndarray, xs: np.ndarray, ys: np.ndarray) -> None:
    keys = []
    for mark, (hatch, _) in _MARKS.items():
        look: dict[str, Any] = {"hatch": hatch, "fill": False, "color": _HATCH, "linewidth": 0}
        for row, column in np.argwhere(marks == mark):
            size = np.diff(xs)[column], np.diff(ys)[row]
            ax.add_patch(Rectangle((xs[column], ys[row]), *size, **look))
        keys += [Patch(label=mark, **look)] * bool((marks == mark).any())
    if keys:
        place: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0}
        ax.legend(handles=keys, ncol=2, fontsize=7, **place)


def _cell_edges(centres: np.ndarray) -> np.ndarray:
    if len(centres) == 1:
        return centres + np.array([-0.05, 0.05])
    middles = (centres[1:] + centres[:-1]) / 2
    return np.array([2 * centres[0] - middles[0], *middles, 2 * centres[-1] - middles[-1]])


@style()
def against(
    summary: pd.DataFrame, measure: str, axis: str = "alpha", *, ax: Axes | None = None
) -> Axes:
    """A measure's mean and standard error from `Sweep.summary` against any of its axes, with a line
    for each value of the others. A point with unfinished runs gets a hollow marker of its own.
    """
    one_of("axis", axis, (name for name in AXES if name in summary))
    require_one(summary, *AXES)
    _require_measure(summary, measure)
    others = [name for name in varied(summary) if name != axis]
    others = others or ["gamma" if axis == "alpha" else "alpha"]
    ax = axes_or_new(ax)
    summary = _marked(summary).assign(place=_places(summary[axis], ax))
    lines = summary.groupby(others, sort=False).ngroup()
    for number, (_, rows) in enumerate(summary.groupby(lines)):
        rows = rows.sort_values("place")
        values = {name: rows[name].iloc[0] for name in others}
        color = gamma_color(values["gamma"]) if others == ["gamma"] else opinion_color(number)
        at, mean, error = rows[["place", measure, f"{measure}_se"]].to_numpy(float).T
        ax.plot(at, mean, "o-", color=color, label=", ".join(map(phrase, values, values.values())))
        for mark, part in rows[rows["mark"] != ""].groupby("mark"):
            _mark(ax, part["place"], part[measure], mark, color)
        error = np.nan_to_num(error)
        ax.vlines(at, mean - error, mean + error, color=color, linewidth=0.8)
        ax.scatter([*at, *at], [*(mean - error), *(mean + error)], 0)  # a legend avoids only these
    for mark in sorted(set(summary["mark"]) - {""}):
        _mark(ax, [], [], mark, GREY).set_label(mark)
    ax.set(xlabel=AXES[axis][0], ylabel=measure_label(measure))
    legend(ax)
    return ax


def varied(table: pd.DataFrame) -> list[str]:
    return [name for name in AXES if name in table and table[name].nunique() > 1]


def _places(values: pd.Series, ax: Axes) -> pd.Series:
    """Words get even places, and numbers that span decades a logarithmic axis."""
    if values.dtype.kind not in "iuf":
        places, words = pd.factorize(values)
        ax.set_xticks(range(len(words)), [str(word).lower() for word in words])
        ax.set_xlim(-0.4, len(words) - 0.6)
        return pd.Series(places, values.index)
    distinct = np.unique(values)
    if (
        distinct[0] > 0
        and distinct[-1] >= 50 * distinct[0]
        and np.median(distinct[:-1]) < distinct[-1] / 5
    ):
        ax.set_xscale("log")
    return values


def _mark(ax: Axes, x: Any, y: Any, mark: str, color: str) -> Any:
    marker: Any = _MARKS[mark][1]
    return ax.scatter(x, y, 26, "white", marker=marker, edgecolors=color, linewidths=0.8, zorder=3)


@style()
def against_alpha(summary: pd.DataFrame, measure: str = "rho", *, ax: Axes | None = None) -> Axes:
    """A measure's mean and standard error against α for each γ, from `Sweep.summary`.

    For the paper's model and network, transitivity comes with its mean-field value
    3γ/(3⟨k⟩ − 2), dashed.
    """
    ax = against(summary, measure, ax=ax)
    mean_degree = summary["mean_degree"].iloc[0]
    applies = all(map(is_papers_model, summary.to_dict("records")))
    applies &= summary["mean_degree"].nunique() == 1
    if measure == "transitivity" and mean_degree > 1 and applies:
        dashed: Any = {"linestyle": "--", "linewidth": 0.7}
        for gamma in summary["gamma"].unique():
            level = cvmnet.theory.mean_field_transitivity(gamma, mean_degree)
            ax.axhline(level, color=gamma_color(gamma), **dashed)
        ax.plot([], [], color=GREY, label="mean field", **dashed)
        legend(ax, loc="center left", bbox_to_anchor=(1, 0.5))  # the levels cross the whole panel
    return ax


@style()
def degree_distributions(degrees: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """Final degrees at one α for each γ, from `Sweep.degrees`, over the Poisson law."""
    require_one(degrees, "gamma")
    ax, least = axes_or_new(ax), 1.0
    k = np.arange(degrees["degree"].max() + 2)
    law = poisson.pmf(k, degrees["mean_degree"].iloc[0])
    ax.plot(k, law, color=LIGHT_GREY, linewidth=4, label="Poisson")
    for gamma, rows in degrees[degrees["count"] > 0].groupby("gamma"):
        share = rows.groupby("degree")["count"].sum() / rows["count"].sum()
        look: dict[str, Any] = {
            "color": gamma_color(gamma),
            "markersize": 2.5,
            "label": gamma_label(gamma),
        }
        if "unfinished" in rows and rows["unfinished"].any():
            look |= {"fillstyle": "none", "label": f"{gamma_label(gamma)}, unfinished runs"}
        if "idle" in rows and rows["idle"].any():
            look |= {"fillstyle": "none", "label": f"{gamma_label(gamma)}, {_IDLE}"}
        ax.plot(share.index.to_numpy(), share.to_numpy(), "o", **look)
        least = min(least, share.min())
    ax.set_ylim(least / 2, 1)
    ax.set(xlabel="degree, $k$", ylabel="share of nodes, $p(k)$", yscale="log")
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
    legend(ax)
    return ax


@style()
def critical_points(critical: "Critical", *, ax: Axes | None = None) -> Axes:
    """α_c against γ with its 95% intervals, beside the paper's law."""
    ax, table = axes_or_new(ax), critical.table
    if table["paper"].notna().any():
        gammas, label = np.linspace(0, 1, 101), r"paper, $0.72^{\exp(0.75\gamma)}$"
        ax.plot(gammas, cvmnet.theory.alpha_c_law(gammas), "--", color=GREY, label=label)
    for row in table.itertuples():
        look: dict[str, Any] = {
            "color": gamma_color(row.gamma),
            "label": None if row.Index else "simulation",
        }
        ax.plot(row.gamma, row.alpha_c, "o", **look)
        ax.vlines(row.gamma, row.low, row.high, color=look["color"])
    ax.set(xlabel=GAMMA_LABEL, ylabel=r"critical point, $\alpha_c$")
    ax.legend()
    return ax


@style()
def finite_size(critical: "Critical", *, ax: Axes | None = None) -> Axes:
    """The threshold at each size against 1/√N, with the curves that extrapolate it to α_c."""
    ax = axes_or_new(ax)
    for limit in critical.table.itertuples():
        rows = critical.sizes[critical.sizes["gamma"] == limit.gamma]
        x, color = rows["nodes"].to_numpy() ** -0.5, gamma_color(limit.gamma)
        ax.plot(x, rows["alpha_c"].to_numpy(), "o", color=color, label=gamma_label(limit.gamma))
        ax.vlines([0, *x], [limit.low, *rows["low"]], [limit.high, *rows["high"]], color=color)
        span = np.linspace(0, x.max(), 50)
        curve = limit.alpha_c + limit.slope * span + getattr(limit, "bend", 0) * span**2
        ax.plot(span, curve, color=color, linewidth=0.7)
    ax.set(xlabel=r"$1/\sqrt{N}$", ylabel=r"threshold in $\alpha$")
    legend(ax)
    return ax
