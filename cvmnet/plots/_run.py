"""Plots of one run and of one network."""

from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

import cvmnet  # its `structure` loads on first use, so that plots of theory need no graph-tool
from cvmnet._errors import InputError
from cvmnet.model import Model
from cvmnet.plots._captions import caption, give_title, is_papers_model
from cvmnet.plots._style import (
    GREY,
    LIGHT_GREY,
    PALETTE,
    axes_or_new,
    gamma_color,
    new_figure,
    opinion_color,
    opinion_label,
    style,
)

if TYPE_CHECKING:
    from cvmnet._graph_tool import Graph


def _color(model: Model | None) -> str:
    return PALETTE[0] if model is None else gamma_color(model.gamma)


def _require(trajectory: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """The rows in which these columns were measured."""
    for column in columns:
        if column not in trajectory or trajectory[column].isna().all():
            raise InputError(f"the trajectory has no {column}; ask for it in the run's measures")
    return trajectory.dropna(subset=list(columns))


@style()
def path(trajectory: pd.DataFrame, model: Model | None = None, *, ax: Axes | None = None) -> Axes:
    """A run's path in the n1–l01 plane, in the colour of the model's γ."""
    n1, l01 = _require(trajectory, "n1", "l01")[["n1", "l01"]].to_numpy().T
    ax, color = axes_or_new(ax), _color(model)
    first = not ax.lines
    ax.plot(n1, l01, color=color, linewidth=0.6)
    for row, marker, face, label in ((0, "o", "white", "start"), (-1, "s", color, "end")):
        look: dict[str, Any] = {
            "color": color,
            "markerfacecolor": face,
            "label": label if first else None,
        }
        ax.plot(n1[row], l01[row], marker, markersize=5, clip_on=False, zorder=3, **look)
    ax.set(xlabel="share of opinion 1, $n_1$", ylabel="discordant edges, $l_{01}$", xlim=(0, 1))
    ax.set_ylim(0, max(0 if first else ax.get_ylim()[1], 1.1 * l01.max(), 0.01))
    ax.legend()
    return ax


@style()
def transitivity_over_time(
    trajectory: pd.DataFrame,
    model: Model | None = None,
    mean_degree: float | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Transitivity against steps. With a mean degree and the paper's model, and from a start
    with few triangles, also its mean-field value.
    """
    rows = _require(trajectory, "steps", "transitivity")
    steps, values = rows["steps"].to_numpy(), rows["transitivity"].to_numpy()
    ax, color = axes_or_new(ax), _color(model)
    first = not ax.lines
    label = "simulation" if first else None
    ax.plot(steps, values, "o-", color=color, markevery=[-1], label=label)
    applies = model and is_papers_model(vars(model)) and model.alpha > 0 and values[0] < 0.1
    if model and applies and mean_degree is not None and mean_degree > 1 and steps[-1] > 0:
        label = r"mean field, $3\gamma\,/\,(3\langle k\rangle-2)$" if first else None
        level = cvmnet.theory.mean_field_transitivity(model.gamma, mean_degree)
        ax.plot(steps, np.full(len(steps), level), "--", color=color, linewidth=0.8, label=label)
    # A long run builds its triangles in its first moments, which a linear axis would hide.
    risen = steps[np.argmax(abs(values - values[0]) >= abs(values[-1] - values[0]) / 2)]
    if 0 < 30 * risen < steps[-1]:
        ax.set_xscale("log", nonpositive="mask")
        ax.minorticks_off()
    ax.set(xlabel="steps", ylabel=r"transitivity, $\mathcal{C}$")
    ax.legend()
    return ax


@style()
def degree_distribution(
    graph: "Graph", model: Model | None = None, *, ax: Axes | None = None
) -> Axes:
    """The share of nodes by degree, with the Poisson law and both Weibull fits."""
    structure = cvmnet.structure
    counts = structure.degree_histogram(graph)
    nodes, seen, k = max(counts.sum(), 1), np.flatnonzero(counts), np.arange(len(counts) + 1)
    ax = axes_or_new(ax)
    ax.plot(seen, counts[seen] / nodes, "o", color=_color(model), label="network", zorder=3)
    with suppress(InputError):  # too few distinct degrees for a fit
        poisson = structure.fit_poisson(counts)
        ax.plot(k, poisson(k), color=LIGHT_GREY, linewidth=4, label="Poisson")
        paper = structure.fit_weibull(counts)
        label = f"Weibull, paper's fit: $b_1$ = {paper.shape:.2f}"
        ax.plot(k[1:], paper(k[1:]), "--", color="black", linewidth=0.9, label=label)
        free = structure.fit_weibull(counts, method="likelihood", scale_factor=None)
        label = f"Weibull, max. likelihood: $b_1$ = {free.shape:.2f}"
        ax.plot(k, free(k), color=PALETTE[3], label=label)
    ax.set_ylim(0.4 / nodes, 1.5)
    ax.set(xlabel="degree, $k$", ylabel="share of nodes, $p(k)$", yscale="log")
    ax.minorticks_off()
    if len(counts) > 100:
        ax.set_xscale("symlog", linthresh=1, linscale=0.4)
        ax.set_xlim(left=-0.3)
    else:
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
    ax.legend(loc="best", fontsize=7)
    return ax


@style()
def component_sizes(graph: "Graph", *, ax: Axes | None = None) -> Axes:
    """The number of components of each size, by the opinion that all their nodes share."""
    table = cvmnet.structure.component_table(graph)
    ax = axes_or_new(ax)
    mixed = -1
    kinds = table["opinion"].where(table["share"] == 1, mixed) if "opinion" in table else mixed
    for kind, sizes in table.assign(kind=kinds).groupby("kind")["size"]:
        size, number = np.unique(sizes, return_counts=True)
        color, label = (
            (GREY, "mixed") if kind == mixed else (opinion_color(kind), opinion_label(graph, kind))
        )
        marker = "osD^v<>x"[kind % 8]
        ax.plot(size, number, marker, color=color, fillstyle="none", markersize=4.5, label=label)
    ax.set_xlim(0.6, 2 * max(table["size"].sum(), 6))
    ax.set_ylim(0.6, 2 * max(len(table), 6))
    ax.set(xlabel="component size", ylabel="components", xscale="log", yscale="log")
    ax.minorticks_off()  # they take half the time of drawing
    if "opinion" in table and 0 < len(ax.lines) <= len(PALETTE):
        ax.legend()
    return ax


@style()
def clustering_by_degree(graph: "Graph", *, ax: Axes | None = None) -> Axes:
    """The mean local clustering of the nodes of each degree from 2 up."""
    table = cvmnet.structure.clustering_by_degree(graph).query("degree >= 2")
    ax = axes_or_new(ax)
    ax.plot(table["degree"].to_numpy(), table["clustering"].to_numpy(), "o", color=PALETTE[0])
    ax.set(xlabel="degree, $k$", ylabel="mean local clustering")
    ax.set_ylim(bottom=0)
    if table["degree"].max() > 100:
        ax.set_xscale("log")
    else:
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
    return ax


@style()
def overview(
    trajectory: pd.DataFrame, graph: "Graph", model: Model, *, network: str | None = None
) -> Figure:
    """A run on one page: its path and transitivity, and its network's degrees and components.

    If transitivity was not followed, the final clustering by degree takes its place.
    `network` names the start, as in ``"erdos-renyi"``.
    """
    figure, axes = new_figure(2, 2)
    nodes = graph.num_vertices()
    mean_degree = 2 * graph.num_edges() / max(nodes, 1)
    path(trajectory, model, ax=axes[0])
    if "transitivity" in trajectory:
        as_in_paper = is_papers_model(vars(model) | {"network": network})
        transitivity_over_time(trajectory, model, mean_degree if as_in_paper else None, ax=axes[1])
    else:
        clustering_by_degree(graph, ax=axes[1])
    degree_distribution(graph, model, ax=axes[2])
    component_sizes(graph, ax=axes[3])
    about = vars(model) | {"nodes": nodes, "mean_degree": mean_degree, "network": network}
    give_title(figure, caption(about), _how_it_ended(trajectory, model))
    return figure


def _how_it_ended(trajectory: pd.DataFrame, model: Model) -> str:
    steps, l01 = trajectory[["steps", "l01"]].iloc[-1]
    if l01 and not model.noise:
        return f"\nunfinished: stopped after {steps:,.0f} steps, before consensus"
    return "" if steps or l01 else "\nno step was taken: the start was at consensus already"
