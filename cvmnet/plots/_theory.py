"""Solutions of the master equations, alone or beside a simulation."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cvmnet.plots._captions import caption, give_title
from cvmnet.plots._legends import add_legend
from cvmnet.plots._style import GREY, PALETTE, gamma_color, new_figure, style

if TYPE_CHECKING:
    from cvmnet.studies import Comparison
    from cvmnet.theory import Arch, Solution

_THEORY: dict[str, Any] = {"color": "black", "zorder": 3}
_L01 = "discordant edges, $l_{01}$"
_RAREST = 1e-6  # the lowest share of nodes on a degree axis
_MAX_POINTS = 5000


@style()
def solution(
    solution: "Solution", arch: "Arch | None" = None, *, network: str | None = None
) -> Figure:
    """A solution on one page: l01 and transitivity over time, its path and its degrees.

    `network` names the start in the title.
    """
    figure, (l01, plane, degrees, transitivity) = _page()
    course, first, last = solution.trajectory, solution.start, solution.state
    l01.plot(course["time"], course["l01"], **_THEORY)
    plane.plot(course["n1"], course["l01"], "o-", markevery=[-1], label="path", **_THEORY)
    if arch is not None:
        plane.plot(*_outline(arch), color=PALETTE[0], label="arch")
    degrees.plot(first.degree_distribution, "--", color=GREY, label="start")
    degrees.plot(last.degree_distribution, "o-", label=f"time {solution.time:.4g}", **_THEORY)
    label = _source_of_transitivity(solution)
    transitivity.plot(course["time"], course["transitivity"], label=label, **_THEORY)
    _finish(figure, solution.time, _RAREST)
    _name(figure, solution, network=network)
    return figure


@style()
def comparison(comparison: "Comparison", *, network: str | None = None) -> Figure:
    """Simulation as dots and theory as lines: l01, the arch, the degrees and transitivity.

    `network` names the start in the title.
    """
    solution = comparison.solution
    figure, (l01, plane, degrees, transitivity) = _page()
    color = gamma_color(solution.model.gamma) if solution.model.gamma else GREY  # not black
    dots: dict[str, Any] = {"linestyle": "", "marker": "o", "color": color, "label": "simulation"}
    rows = comparison.trajectory
    time = rows["time"].to_numpy()
    for ax, name, label in (
        (l01, "l01", "master equations"),
        (transitivity, "transitivity", _source_of_transitivity(solution)),
    ):
        ax.plot(time, rows[name].to_numpy(), markersize=2.5, **dots)
        ax.plot(time, rows[f"{name}_theory"].to_numpy(), label=label, **_THEORY)

    points = np.concatenate([rows[["n1", "l01"]], comparison.samples])
    plane.plot(*points[:: 1 + len(points) // _MAX_POINTS].T, markersize=1.2, **dots)
    if (fit := comparison.fit) is not None and fit.found:
        n1 = np.linspace(fit.rho, 1 - fit.rho, 101)
        plane.plot(n1, fit.c1 * n1 * (1 - n1) + fit.c2, "--", color=color, label="its parabola")
    if (arch := comparison.arch) is not None:
        plane.plot(*_outline(arch), label="master equations", **_THEORY)
    else:
        plane.plot(
            *rows[["n1_theory", "l01_theory"]].to_numpy().T, label="master equations", **_THEORY
        )

    shares = comparison.degrees.where(comparison.degrees > 0)
    degrees.plot(shares["simulation"].to_numpy(), **dots)
    degrees.plot(shares["theory"].to_numpy(), label="master equations", **_THEORY)
    _finish(figure, time[-1], 0.4 / comparison.nodes)
    _name(figure, solution, nodes=comparison.nodes, network=network, seed=comparison.seed)
    return figure


def _outline(arch: "Arch") -> tuple[np.ndarray, np.ndarray]:
    n1 = np.union1d(arch.n1, np.linspace(arch.rho, 1 - arch.rho, 101))
    return n1, arch(n1)


def _source_of_transitivity(solution: "Solution") -> str:
    return "master equations" if solution.closure == "clustered" else "mean field"


def _page() -> tuple[Figure, list[Axes]]:
    figure, axes = new_figure(2, 2)
    l01, plane, degrees, transitivity = axes
    l01.set(xlabel="time", ylabel=_L01)
    plane.set(xlabel="share of opinion 1, $n_1$", ylabel=_L01, xlim=(0, 1))
    degrees.set(xlabel="degree, $k$", ylabel="share of nodes, $p(k)$", yscale="log")
    degrees.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
    transitivity.set(xlabel="time", ylabel=r"transitivity, $\mathcal{C}$")
    return figure, axes


def _name(figure: Figure, solution: "Solution", **about: Any) -> None:
    start = solution.start
    about |= asdict(solution.model) | {"mean_degree": start.mean_degree, "initial_share": start.n1}
    idle = "" if start.l01 else "\nnothing happens: the start is at consensus already"
    give_title(figure, caption(about, f"{solution.closure} closure"), idle)


def _finish(figure: Figure, time: float, rarest: float) -> None:
    l01, plane, degrees, transitivity = figure.axes
    for ax in (l01, transitivity):
        ax.set_xlim(0, time or 1)
        if time >= 10:  # all that is fast happens in the first few units
            ax.set_xscale("function", functions=(np.arcsinh, np.sinh))
            ticks = [0, *10 ** np.arange(int(np.log10(time)) + 1)]
            ax.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    for ax in (l01, plane, transitivity):
        ax.set_ylim(0, max(1.1 * ax.dataLim.y1, 0.01))
    shown = (np.flatnonzero(np.asarray(line.get_ydata()) > rarest) for line in degrees.lines)
    degrees.set(xlim=(-0.5, max(k.max(initial=0) for k in shown) + 1.5), ylim=(rarest, 1.5))
    for ax in figure.axes:
        add_legend(ax)
