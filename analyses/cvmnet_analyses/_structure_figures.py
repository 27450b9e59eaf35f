"""The figures of the consensus state: its phases, its transitivity and its degrees."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cvmnet import plots, structure, theory
from cvmnet_analyses._data import Data, select
from cvmnet_analyses._panels import (
    ALPHA_LABEL,
    GAMMA_LABEL,
    THEORY_LINE,
    add_gamma_legend,
    alpha_title,
    gamma_style,
    letter_panels,
    plot_by_gamma,
)
from cvmnet_analyses._paper import MEAN_DEGREE, WEIBULL_SCALE_FACTOR
from cvmnet_analyses._plan import ALPHAS, GAMMAS
from cvmnet_analyses._refits import critical_law

# The values of α that get a panel in the figures of the degrees, and in Figure S1.
DEGREE_ALPHAS = ALPHAS[::2]
TRANSITIVITY_ALPHAS = DEGREE_ALPHAS[1:-1]

_DENSE_GAMMAS = np.linspace(0, 1, 101)  # for smooth curves


def phase_diagrams(data: Data) -> Figure:
    """Draw Figure 1: ρ and s₁ at consensus, as heat maps and against α."""
    figure, axes = plots.new_figure(2, 2, panel=(3.5, 2.5))
    summary = data.grid.summary
    regular_grid = summary[summary["alpha"].isin(ALPHAS)]
    for measure, map_ax, line_ax in zip(("rho", "s1"), axes[:2], axes[2:], strict=True):
        plots.phase_diagram(regular_grid, measure, ax=map_ax)
        colorbar_ax = figure.axes[-1]
        map_ax.plot(theory.alpha_c_law(_DENSE_GAMMAS), _DENSE_GAMMAS, "--", color="black")
        plot_by_gamma(line_ax, summary, "alpha", measure, linestyle="-")
        line_ax.set(xlabel=ALPHA_LABEL, ylabel=colorbar_ax.get_ylabel())
        line_ax.set_ylim(bottom=0)
    letter_panels(axes)
    add_gamma_legend(figure)
    return figure


def transitivity_without_votes(data: Data) -> Figure:
    """Draw Figure 2: transitivity at α = 1, over time and at consensus."""
    figure, axes = plots.new_figure(1, 2, panel=(3.5, 2.7), sharey=True)
    time_ax, final_ax = axes
    _draw_transitivity_over_time(time_ax, data, alpha=1.0)
    _draw_final_transitivity(final_ax, data, alpha=1.0)
    time_ax.set(xlabel="steps per node", xlim=(0, None))
    final_ax.set_xlabel(GAMMA_LABEL)
    final_ax.legend()
    letter_panels(axes)
    add_gamma_legend(figure)
    return figure


def transitivity_at_each_alpha(data: Data) -> Figure:
    """Draw Figure S1: the panels of Figure 2, in a row for each of the other α."""
    rows = len(TRANSITIVITY_ALPHAS)
    figure, axes = plots.new_figure(rows, 2, panel=(3.5, 1.75), sharex="col", sharey=True)
    time_axes = axes[::2]
    final_axes = axes[1::2]
    titles = []
    for alpha, time_ax, final_ax in zip(TRANSITIVITY_ALPHAS, time_axes, final_axes, strict=True):
        _draw_transitivity_over_time(time_ax, data, alpha)
        _draw_final_transitivity(final_ax, data, alpha)
        titles += [alpha_title(alpha), alpha_title(alpha)]
    time_axes[-1].set_xscale("log", nonpositive="mask")
    time_axes[-1].set_xlabel("steps per node")
    final_axes[-1].set_xlabel(GAMMA_LABEL)
    final_axes[0].legend()
    letter_panels(axes, titles)
    add_gamma_legend(figure)
    return figure


def _draw_transitivity_over_time(ax: Axes, data: Data, alpha: float) -> None:
    """Draw the first replicate for each γ, with a marker at consensus."""
    for gamma in GAMMAS:
        trajectory = data.trajectories(alpha, gamma)[0].dropna(subset=["transitivity"])
        steps_per_node = trajectory["steps"].to_numpy() / data.size.nodes
        values = trajectory["transitivity"].to_numpy()
        ax.plot(steps_per_node, values, color=plots.gamma_color(gamma))
        ax.plot(
            steps_per_node[-1], values[-1], fillstyle="none", markersize=5, **gamma_style(gamma)
        )
    ax.set_ylabel(r"$\mathcal{C}(t)$")


def _draw_final_transitivity(ax: Axes, data: Data, alpha: float) -> None:
    mean_field = theory.mean_field_transitivity(_DENSE_GAMMAS, MEAN_DEGREE)
    ax.plot(_DENSE_GAMMAS, mean_field, label=r"$3\gamma\,/\,(3\langle k\rangle-2)$", **THEORY_LINE)
    plot_by_gamma(ax, select(data.points, alpha=alpha), "gamma", "transitivity", markersize=4.5)
    ax.set_ylabel(r"$\mathcal{C}(t_f)$")


def degrees(data: Data) -> Figure:
    """Draw Figure 3: the degrees at consensus on a logarithmic axis, over the Poisson law."""
    figure, axes = _new_degree_panels()
    k = np.arange(41)
    for alpha, ax in zip(DEGREE_ALPHAS, axes, strict=True):
        poisson = structure.fit_poisson(data.histograms[alpha, 0])
        ax.plot(k, poisson(k), color="#cccccc", linewidth=5)
        for gamma in GAMMAS:
            _draw_degrees(ax, data.histograms[alpha, gamma], gamma, max_degree=k[-1])
    axes[0].set_ylim(0.3 / data.size.nodes, 0.6)
    axes[0].set_yscale("log")
    _label_degree_panels(figure, axes)
    return figure


def degree_fits(data: Data) -> Figure:
    """Draw Figure S2: the degrees at consensus, with a Poisson fit at α = 0 and else a Weibull."""
    figure, axes = _new_degree_panels()
    max_degree = 18
    k = np.linspace(0.05, max_degree, 200)  # the Weibull density can be infinite at 0
    for alpha, ax in zip(DEGREE_ALPHAS, axes, strict=True):
        for gamma in GAMMAS:
            counts = data.histograms[alpha, gamma]
            _draw_degrees(ax, counts, gamma, max_degree)
            if alpha == 0:
                law = structure.fit_poisson(data.histograms[alpha, 0])
            else:
                law = structure.fit_weibull(counts)
            ax.plot(k, law(k), color=plots.gamma_color(gamma), linewidth=0.7)
    axes[0].set_ylim(0, 0.35)
    _label_degree_panels(figure, axes)
    return figure


def _new_degree_panels() -> tuple[Figure, list[Axes]]:
    return plots.new_figure(2, 3, panel=(2.35, 2.2), sharex=True, sharey=True)


def _draw_degrees(ax: Axes, counts: np.ndarray, gamma: float, max_degree: int) -> None:
    k = np.flatnonzero(counts[: max_degree + 1])
    ax.plot(k, counts[k] / counts.sum(), linestyle="", markersize=2.3, **gamma_style(gamma))


def _label_degree_panels(figure: Figure, axes: list[Axes]) -> None:
    for ax in axes:
        ax.set(xlabel="degree, $k$", ylabel="$p(k)$")
        ax.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 5, 10]))
        ax.label_outer()
    letter_panels(axes, [alpha_title(alpha) for alpha in DEGREE_ALPHAS])
    add_gamma_legend(figure)


def weibull_shapes(data: Data) -> Figure:
    """Draw Figure S3: the shape of the Weibull fits, and their scale when that is fitted too."""
    figure, axes = plots.new_figure(1, 2, panel=(3.5, 2.7))
    shape_ax, scale_ax = axes
    points = data.points[data.points["alpha"].isin(ALPHAS[1:])]
    plot_by_gamma(shape_ax, points, "alpha", "b1", linestyle="-")
    shape_ax.set(xlabel=ALPHA_LABEL, ylabel="Weibull shape, $b_1$")

    plot_by_gamma(scale_ax, points, "alpha", "scale_factor", linestyle="-")
    scale_ax.axhline(WEIBULL_SCALE_FACTOR, label="paper", **THEORY_LINE)
    scale_ax.legend()
    scale_ax.set(xlabel=ALPHA_LABEL, ylabel=r"free Weibull scale / $\langle k\rangle$")
    letter_panels(axes)
    add_gamma_legend(figure)
    return figure


def critical_points(data: Data) -> Figure:
    """Draw α_c against γ with the refitted law, and its extrapolation in the network's size."""
    figure, axes = plots.new_figure(1, 2, panel=(3.5, 2.7))
    law_ax, size_ax = axes
    base, rate = (estimate.value for estimate in critical_law(data.critical.table))
    refitted_law = base ** np.exp(rate * _DENSE_GAMMAS)
    label = rf"refit, ${base:.3f}^{{\exp({rate:.2f}\gamma)}}$"
    law_ax.plot(_DENSE_GAMMAS, refitted_law, color="black", linewidth=0.7, label=label)
    plots.critical_points(data.critical, ax=law_ax)

    plots.finite_size(data.critical, ax=size_ax)
    low, high = size_ax.get_ylim()
    size_ax.set_ylim(low - 0.15 * (high - low), high)  # room for the legend below the lines
    size_ax.legend(ncol=3, loc="lower left")
    letter_panels(axes)
    return figure
