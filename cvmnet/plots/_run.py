"""Plots of one run and of one network."""

from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import cvmnet  # its `structure` loads on first use, so that plots of theory need no graph-tool
from cvmnet._common.errors import InputError
from cvmnet.model import Model
from cvmnet.model._variants import variants_in_use
from cvmnet.plots._captions import about_start, caption, give_title, how_it_ended, is_papers_model
from cvmnet.plots._layers import Layer, new_layer, whole_number_ticks
from cvmnet.plots._style import (
    GREY,
    LIGHT_GREY,
    PALETTE,
    gamma_color,
    new_figure,
    opinion_color,
    opinion_label,
    style,
)
from cvmnet.plots._tables import require_one_run, tidy

if TYPE_CHECKING:
    from cvmnet._common.graph_tool import Graph


def _color(model: Model | None) -> str:
    return PALETTE[0] if model is None else gamma_color(model.gamma)


def _about(model: Model | None, graph: "Graph | None" = None) -> dict[str, Any]:
    """What could set this plot apart from another on the same axes."""
    about: dict[str, Any] = {}
    if model is not None:
        about |= {"alpha": model.alpha, "gamma": model.gamma} | variants_in_use(vars(model))
    if graph is not None:
        nodes = graph.num_vertices()
        about |= {"nodes": nodes, "mean_degree": 2 * graph.num_edges() / max(nodes, 1)}
    return about


def _require(trajectory: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """The rows in which these columns were measured."""
    for column in columns:
        if column not in trajectory or trajectory[column].isna().all():
            raise InputError(f"the trajectory has no {column}; ask for it in the run's measures")
    trajectory = tidy(trajectory)
    require_one_run(trajectory)
    return trajectory.dropna(subset=list(columns))


@style()
def path(trajectory: pd.DataFrame, model: Model | None = None, *, ax: Axes | None = None) -> Axes:
    """A run's path in the n1–l01 plane, in the colour of the model's γ."""
    n1, l01 = _require(trajectory, "n1", "l01")[["n1", "l01"]].to_numpy().T
    with new_layer(ax, _about(model)) as layer:
        ax, color = layer.ax, layer.color(_color(model))
        layer.plot(n1, l01, color=color, linewidth=0.6)
        for row, marker, face, label in ((0, "o", "white", "start"), (-1, "s", color, "end")):
            look: dict[str, Any] = {"color": color, "markerfacecolor": face, "label": label}
            ax.plot(n1[row], l01[row], marker, markersize=5, clip_on=False, zorder=3, **look)
        layer.name_axes("share of opinion 1, $n_1$", "discordant edges, $l_{01}$")
        ax.set(xlim=(0, 1), ylim=(0, max(1.1 * l01.max(), 0.01)))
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
    applies = model and is_papers_model(vars(model)) and model.alpha > 0 and values[0] < 0.1
    with new_layer(ax, _about(model)) as layer:
        ax, color = layer.ax, layer.color(_color(model))
        layer.plot(steps, values, "o-", color=color, markevery=[-1], label="simulation")
        if model and applies and mean_degree is not None and mean_degree > 1 and steps[-1] > 0:
            label = r"mean field, $3\gamma\,/\,(3\langle k\rangle-2)$"
            level = cvmnet.theory.mean_field_transitivity(model.gamma, mean_degree)
            levels = np.full(len(steps), level)
            ax.plot(steps, levels, "--", color=color, linewidth=0.8, label=label)
        # A long run builds its triangles in its first moments, which a linear axis would hide.
        risen = steps[np.argmax(abs(values - values[0]) >= abs(values[-1] - values[0]) / 2)]
        if 0 < 30 * risen < steps[-1]:
            first_decade = 10 ** np.floor(np.log10(steps[steps > 0].min()))
            ax.set_xscale("symlog", linthresh=first_decade, linscale=0.4)
            ax.set_xlim(left=steps.min())
            ax.minorticks_off()
        layer.name_axes("steps", r"transitivity, $\mathcal{C}$")
    return ax


@style()
def degree_distribution(
    graph: "Graph", model: Model | None = None, *, ax: Axes | None = None
) -> Axes:
    """The share of nodes by degree, with the Poisson law and both Weibull fits."""
    counts = cvmnet.structure.degree_histogram(graph)
    nodes, seen = max(counts.sum(), 1), np.flatnonzero(counts)
    lowest = 0.4 / nodes
    with new_layer(ax, _about(model, graph)) as layer:
        ax, color = layer.ax, layer.color(_color(model))
        layer.plot(seen, counts[seen] / nodes, "o", color=color, label="network", zorder=3)
        with suppress(InputError):  # too few distinct degrees for a fit
            _draw_degree_fits(layer, counts, lowest)
        layer.name_axes("degree, $k$", "share of nodes, $p(k)$")
        ax.set_ylim(lowest, 1.5)
        ax.set_yscale("log")
        if len(counts) > 100:
            ax.set_xscale("symlog", linthresh=1, linscale=0.4)
            ax.set_xlim(left=-0.3)
        ax.minorticks_off()
        whole_number_ticks(ax.xaxis)
        layer.legend_size = 7
    return ax


def _draw_degree_fits(layer: Layer, counts: np.ndarray, lowest: float) -> None:
    """Each law is drawn down to the `lowest` share, so that its tail does not set the limits."""
    structure = cvmnet.structure

    def curve(law: Any, first: int = 0) -> tuple[np.ndarray, np.ndarray]:
        degrees = np.arange(first, len(counts) + 1)
        shares = law(degrees)
        return degrees[shares >= lowest], shares[shares >= lowest]

    poisson = structure.fit_poisson(counts)
    layer.ax.plot(*curve(poisson), color=LIGHT_GREY, linewidth=4, label="Poisson", zorder=1.5)
    paper = structure.fit_weibull(counts)
    label = f"Weibull, paper's fit: $b_1$ = {paper.shape:.2f}"
    layer.plot(*curve(paper, 1), "--", color=layer.color("black"), linewidth=0.9, label=label)
    free = structure.fit_weibull(counts, method="likelihood", scale_factor=None)
    label = f"Weibull, max. likelihood: $b_1$ = {free.shape:.2f}"
    layer.plot(*curve(free), color=layer.color(PALETTE[3]), label=label)


@style()
def component_sizes(graph: "Graph", *, ax: Axes | None = None) -> Axes:
    """The number of components of each size, by the opinion that all their nodes share."""
    table = cvmnet.structure.component_table(graph)
    mixed = -1
    kinds = table["opinion"].where(table["share"] == 1, mixed) if "opinion" in table else mixed
    by_kind = table.assign(kind=kinds).groupby("kind")["size"]
    with new_layer(ax, _about(None, graph)) as layer:
        ax = layer.ax
        for kind, sizes in by_kind:
            size, number = np.unique(sizes, return_counts=True)
            if kind == mixed:
                color, label = GREY, "mixed" if "opinion" in table else ""
            else:
                color, label = opinion_color(kind), opinion_label(graph, kind)
            look: dict[str, Any] = {"fillstyle": "none", "markersize": 4.5, "label": label}
            layer.plot(size, number, "osD^v<>x"[kind % 8], color=layer.color(color), **look)
        layer.name_axes("component size", "components")
        ax.set_xlim(0.6, 2 * max(table["size"].sum(), 6))
        ax.set_ylim(0.6, 2 * max(len(table), 6))
        ax.set(xscale="log", yscale="log")
        ax.minorticks_off()  # they take half the time of drawing
        if by_kind.ngroups > len(PALETTE):
            layer.legend_size = None
    return ax


@style()
def clustering_by_degree(graph: "Graph", *, ax: Axes | None = None) -> Axes:
    """The mean local clustering of the nodes of each degree from 2 up."""
    table = cvmnet.structure.clustering_by_degree(graph).query("degree >= 2")
    degrees, clustering = table["degree"].to_numpy(), table["clustering"].to_numpy()
    with new_layer(ax, _about(None, graph)) as layer:
        ax = layer.ax
        layer.plot(degrees, clustering, "o", color=layer.color(PALETTE[0]))
        layer.name_axes("degree, $k$", "mean local clustering")
        ax.set_ylim(bottom=0)
        if degrees.max(initial=0) > 100:
            ax.set_xscale("log")
        whole_number_ticks(ax.xaxis)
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
    give_title(
        figure, caption(about | about_start(trajectory)), how_it_ended(trajectory, model.noise)
    )
    return figure
