"""The figures of the arches, of the collapse of ρ, and of the master equations.

An arch is the curve l01 = c₁n₁(1 − n₁) + c₂ on which runs stay. The curves of ρ for different γ
"collapse" if they coincide once α is rescaled.
"""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from cvmnet import plots
from cvmnet_analyses import _refits
from cvmnet_analyses._data import Data, ame_apexes, points_with_arch, select
from cvmnet_analyses._panels import (
    GAMMA_LABEL,
    THEORY_LINE,
    add_gamma_legend,
    alpha_title,
    gamma_style,
    gamma_title,
    letter_panels,
    plot_by_gamma,
)
from cvmnet_analyses._paper import (
    AME_ALPHA,
    AME_TIMES,
    CRITICAL_ALPHA_AT_GAMMA_0,
    GAMMA_SCALING,
    RATIO_POWER,
)
from cvmnet_analyses._plan import GAMMAS
from cvmnet_analyses._refits import rescaled_alpha

_RESCALED_ALPHA_LABEL = r"$\alpha^{\exp(-0.75\gamma)}$"
_AME_LABEL = "AME as printed"
_GAMMAS_WITH_ARCH = GAMMAS[:-1]  # there is no arch at γ = 1
_L01_LIMITS = (0, 0.36)
_SIGMAS = 3  # the paper's error bars show three standard errors


def arches(data: Data) -> Figure:
    """Draw Figure 4: the runs with their arches, and ρ against the rescaled α."""
    figure, axes = plots.new_figure(2, 2, panel=(3.5, 2.6))
    for ax, gamma in zip(axes[:2], (0, 0.4), strict=True):
        for alpha in (0.2, 0.5, 0.6, 0.7):
            _draw_samples_and_arch(ax, data, alpha, gamma)
            # There is one fitted arch at this point, or none.
            for apex in _fitted_arches(data, alpha, gamma)["apex"]:
                ax.text(0.525, apex + 0.008, alpha_title(alpha), fontsize=7)
    for gamma in GAMMAS:
        _draw_samples_and_arch(axes[2], data, 0.4, gamma)
    _draw_collapse(
        axes[3], data.points, rescaled_alpha(data.points, GAMMA_SCALING), _RESCALED_ALPHA_LABEL
    )
    letter_panels(axes, [gamma_title(0), gamma_title(0.4), alpha_title(0.4), ""])
    add_gamma_legend(figure)
    return figure


def coefficients(data: Data) -> Figure:
    """Draw Figure S4: the coefficients c₁ and c₂ of the arches against the rescaled α."""
    figure, axes = plots.new_figure(1, 2, panel=(3.5, 2.7))
    points = points_with_arch(data.points)
    points = points.assign(x=rescaled_alpha(points, GAMMA_SCALING))
    for ax, number in zip(axes, (1, 2), strict=True):
        plot_by_gamma(ax, points, "x", f"c{number}", sigmas=_SIGMAS)
        ax.set(xlabel=_RESCALED_ALPHA_LABEL, ylabel=f"$c_{number}$")
    letter_panels(axes)
    add_gamma_legend(figure, _GAMMAS_WITH_ARCH)
    return figure


def coefficient_ratio(data: Data) -> Figure:
    """Draw Figure S5: c₂/c₁ against the rescaled α, and against the power that makes it linear."""
    figure, axes = plots.new_figure(1, 2, panel=(3.5, 2.7), sharey=True)
    points = points_with_arch(data.points)
    law_x = np.linspace(0, 0.75, 76)
    law_ratio = -(law_x**RATIO_POWER) / 2
    law_label = r"$-\frac{1}{2}\,\alpha^{2.1\exp(-0.75\gamma)}$"
    for ax, power, x_label in (
        (axes[0], 1, _RESCALED_ALPHA_LABEL),
        (axes[1], RATIO_POWER, r"$\alpha^{2.1\exp(-0.75\gamma)}$"),
    ):
        ax.plot(law_x**power, law_ratio, label=law_label, **THEORY_LINE)
        x = rescaled_alpha(points, GAMMA_SCALING) ** power
        plot_by_gamma(ax, points.assign(x=x), "x", "ratio", sigmas=_SIGMAS)
        ax.set_xlabel(x_label)
    axes[0].set_ylabel("$c_2/c_1$")
    axes[1].legend(fontsize=9)
    letter_panels(axes)
    add_gamma_legend(figure, _GAMMAS_WITH_ARCH)
    return figure


def rival_scalings(data: Data) -> Figure:
    """Draw Figure S6: how well ρ collapses under the paper's scaling of α, and under others."""
    collapse_points = _refits.collapse_points(data.points)
    best_rate = _refits.collapse_rate(collapse_points)
    best_label = rf"$\alpha^{{\exp(-{best_rate:.2f}\gamma)}}$ (best fit)"
    scalings = {
        r"$\alpha$": lambda rows: rescaled_alpha(rows, 0),
        r"$\alpha^{1/(1+\gamma)}$": lambda rows: rows["alpha"] ** (1 / (1 + rows["gamma"])),
        r"$\alpha^{\exp(-0.5\gamma)}$": lambda rows: rescaled_alpha(rows, 0.5),
        f"{_RESCALED_ALPHA_LABEL} (paper)": lambda rows: rescaled_alpha(rows, GAMMA_SCALING),
        best_label: lambda rows: rescaled_alpha(rows, best_rate),
        r"$\alpha^{\exp(-1.25\gamma)}$": lambda rows: rescaled_alpha(rows, 1.25),
    }
    columns = 3
    figure, axes = plots.new_figure(2, columns, panel=(2.35, 2.4), sharey=True)
    titles = []
    for index, (x_label, scaling) in enumerate(scalings.items()):
        _draw_collapse(axes[index], data.points, np.asarray(scaling(data.points)), x_label)
        if index % columns != 0:  # only the left column keeps its label
            axes[index].set_ylabel("")
        scatter = _refits.collapse_scatter(collapse_points, np.asarray(scaling(collapse_points)))
        titles.append(f"scatter {scatter:.3f}")
    letter_panels(axes, titles)
    add_gamma_legend(figure)
    return figure


def ame_against_arches(data: Data) -> Figure:
    """Draw Figure 5: the master equations beside the fitted arches, and the heights of both."""
    figure, axes = plots.new_figure(1, 2, panel=(3.5, 2.7))
    plane_ax, apex_ax = axes
    for gamma in _GAMMAS_WITH_ARCH:
        _draw_arch(plane_ax, data, AME_ALPHA, gamma)
        _draw_master_equations(plane_ax, data, gamma)
    _add_line_style_legend(plane_ax)

    gammas, heights = ame_apexes(data.ame)[["gamma", "l01"]].to_numpy().T
    apex_ax.plot(gammas, heights, label=_AME_LABEL, **THEORY_LINE)
    simulated_arches = points_with_arch(select(data.points, alpha=AME_ALPHA))
    plot_by_gamma(apex_ax, simulated_arches, "gamma", "apex", markersize=4.5)
    apex_ax.set(xlabel=GAMMA_LABEL, ylabel="apex of the arch", ylim=_L01_LIMITS)
    apex_ax.legend(loc="lower left")
    letter_panels(axes)
    add_gamma_legend(figure, _GAMMAS_WITH_ARCH)
    return figure


def ame_against_runs(data: Data) -> Figure:
    """Draw Figure S8: the master equations beside the samples of the runs, for each γ."""
    figure, axes = plots.new_figure(2, 3, panel=(2.35, 2.2), sharex=True, sharey=True)
    for ax, gamma in zip(axes, GAMMAS, strict=True):
        _draw_samples_and_arch(ax, data, AME_ALPHA, gamma)
        _draw_master_equations(ax, data, gamma)
        ax.label_outer()
    _add_line_style_legend(axes[0])
    letter_panels(axes, [gamma_title(gamma) for gamma in GAMMAS])
    return figure


def _fitted_arches(data: Data, alpha: float, gamma: float) -> pd.DataFrame:
    """Return the row of the arch at this point, or no row if the point has no arch."""
    return points_with_arch(select(data.points, alpha=alpha, gamma=gamma))


def _draw_arch(ax: Axes, data: Data, alpha: float, gamma: float) -> None:
    n1 = np.linspace(0, 1, 201)
    for arch in _fitted_arches(data, alpha, gamma).itertuples():
        l01 = arch.c1 * n1 * (1 - n1) + arch.c2
        ax.plot(n1, l01, color=plots.gamma_color(gamma), linewidth=0.8, zorder=3)
    ax.set(xlim=(0, 1), xlabel="share of opinion 1, $n_1$")
    ax.set(ylim=_L01_LIMITS, ylabel="discordant edges, $l_{01}$")


def _draw_samples_and_arch(ax: Axes, data: Data, alpha: float, gamma: float) -> None:
    n1, l01 = pd.concat(data.trajectories(alpha, gamma))[["n1", "l01"]].to_numpy().T
    color = plots.gamma_color(gamma)
    ax.plot(
        n1, l01, "o", color=color, markersize=1.5, markeredgewidth=0, alpha=0.35, rasterized=True
    )
    _draw_arch(ax, data, alpha, gamma)


def _draw_collapse(ax: Axes, points: pd.DataFrame, x: np.ndarray, x_label: str) -> None:
    """Plot ρ against a rescaled α, and mark the paper's critical value."""
    plot_by_gamma(ax, points.assign(x=x), "x", "rho", markersize=2.5)
    ax.set(xlabel=x_label, ylabel=r"minority share, $\rho$", ylim=(0, 0.53))
    ax.axvline(CRITICAL_ALPHA_AT_GAMMA_0, **THEORY_LINE)


def _draw_master_equations(ax: Axes, data: Data, gamma: float) -> None:
    """Draw each solution and its mirror image, because the equations treat both opinions alike."""
    for _, solution in select(data.ame, gamma=gamma).groupby("initial_share"):
        marked_rows = np.flatnonzero(solution["time"].isin(AME_TIMES)).tolist()
        for n1 in (solution["n1"], 1 - solution["n1"]):
            ax.plot(
                n1.to_numpy(),
                solution["l01"].to_numpy(),
                linestyle=":",
                linewidth=0.7,
                markevery=marked_rows,
                markerfacecolor="none",
                markersize=4,
                **gamma_style(gamma),
            )


def _add_line_style_legend(ax: Axes) -> None:
    dotted = Line2D([], [], color="black", linestyle=":", marker="o", markerfacecolor="none")
    solid = Line2D([], [], color="black", linewidth=0.8)
    ax.legend([dotted, solid], [_AME_LABEL, "simulation"], loc="lower center", fontsize=7)
