"""The figures that suit a run or a sweep."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cvmnet._common.errors import InputError
from cvmnet.model._variants import VARIANTS
from cvmnet.plots._arch import arch, arches
from cvmnet.plots._captions import (
    AXES,
    about_run,
    caption,
    give_title,
    how_it_ended,
    shared,
)
from cvmnet.plots._legends import entries_of, labelled_artists
from cvmnet.plots._phase import phase_diagram
from cvmnet.plots._run import overview
from cvmnet.plots._style import new_figure, style
from cvmnet.plots._sweep import against, against_alpha, degree_distributions
from cvmnet.plots._tables import varied
from cvmnet.plots._time import Clock, over_time
from cvmnet.structure._catalogue import CATALOGUE

if TYPE_CHECKING:
    from cvmnet.runs import Run
    from cvmnet.studies import Sweep

_MAX_PANELS = 12
_COLUMNS = 3
_MAX_LINES = 12
_SETS = [name for name in AXES if name not in ("alpha", "gamma")]
_IN_OVERVIEW = re.compile(r"steps|time|l01|n\d+|transitivity")


def run_figures(
    run: "Run", measures: Sequence[str] | None = None, clock: Clock = "steps"
) -> dict[str, Figure]:
    """By a name for their file: the overview of a finished run, its arch if it has two opinions,
    and its further measures over the `clock`. With `measures`, those alone.
    """
    figures, trajectory = {}, run.trajectory
    if measures is None:
        if run.result is not None:
            figures["overview"] = overview(trajectory, run.graph(), run.result, network=run.source)
        if "n2" not in trajectory:
            figures["arch"], (ax,) = new_figure()
            arch(trajectory.assign(gamma=run.model.gamma), ax=ax)
        measures = [name for name in trajectory if not _IN_OVERVIEW.fullmatch(name)]
    for name in measures:
        if name not in trajectory and run.result and name in run.result.summary():
            raise InputError(
                f"this run has {name} at its end alone; simulate with --measure {name} to follow it"
            )
    if measures:
        figures[f"measures_over_{clock}"], axes = _panels(len(measures))
        for name, ax in zip(measures, axes, strict=True):
            over_time(trajectory, name, clock, ax=ax)
    title, ending = caption(about_run(run)), how_it_ended(trajectory, run.model.noise)
    for name in figures.keys() - {"overview"}:
        give_title(figures[name], title, ending)
    if not figures:
        raise InputError(f"the run in {run.folder} is unfinished; run `cvmnet resume` first")
    return figures


def sweep_figures(
    sweep: "Sweep", measures: Sequence[str] | None = None, clock: Clock = "steps"
) -> dict[str, Figure]:
    """By a name for their file: phase diagrams, transitivity, arches, degree distributions, and
    each further measure at the end and over the `clock`. With `measures`, those alone.

    A sweep with further axes gets a set for each of their values, and figures against each axis.
    """
    if sweep.runs.empty:
        raise InputError(f"{sweep.folder} has no finished run to plot yet")
    with style():
        figures = _usual(sweep) if measures is None else {}
        at_end = sweep.measures if measures is None else measures
        along = sweep.settings["measures"] if measures is None else measures
        timeline = sweep.over_time(clock) if along else pd.DataFrame()
        for name in dict.fromkeys([*at_end, *along]):
            stem = re.sub(r"\W", "_", name)
            while any(
                re.match(f"{stem}($|_over_|_against_|_[a-z_]+-)", taken) for taken in figures
            ):
                stem += "_"
            if name in at_end and (name in sweep.summary or name not in timeline):
                _require_stored(sweep, name)
                for suffix, rows in _planes(sweep.summary):
                    figures[stem + suffix] = _named(_at_the_end(rows, [name]), sweep, rows)
                figures |= _against_each(sweep, [name], f"{stem}_")
            if name in along and f"{name}_se" in timeline:
                plot = partial(over_time, measure=name, clock=clock)
                for suffix, rows in _split(timeline, *_SETS):
                    figures[f"{stem}_over_{clock}{suffix}"] = _named(
                        _by_alpha(rows, plot), sweep, rows
                    )
    return figures


def _usual(sweep: "Sweep") -> dict[str, Figure]:
    share = "n1" if (sweep.runs["zealots"] != 0).any() else "rho"  # which side won
    figures = _against_each(sweep, [share, "s1", "l01", "transitivity"], "")
    for suffix, rows in _planes(sweep.summary):
        figures[f"phase{suffix}"] = _named(_at_the_end(rows, ["rho", "s1"]), sweep, rows)
        figure, (ax,) = new_figure(panel=(4.4, 3.0))
        against_alpha(rows, "transitivity", ax=ax)
        figures[f"transitivity{suffix}"] = _named(figure, sweep, rows)
    if "n2" not in sweep.runs:
        trajectories = sweep.trajectories.drop(columns=_own_measures(sweep), errors="ignore")
        for suffix, rows in _split(trajectories, *(x for x in _SETS if x != "initial_share")):
            figures[f"arches{suffix}"] = _named(_by_alpha(rows, arches), sweep, rows)
    for suffix, rows in _split(sweep.degrees, *_SETS):
        figures[f"degrees{suffix}"] = _named(_by_alpha(rows, degree_distributions), sweep, rows)
    return figures


def _own_measures(sweep: "Sweep") -> list[str]:
    """The user's functions. One that is constant in each run would look like a parameter."""
    return [name for name in sweep.settings["measures"] if name not in CATALOGUE]


def _planes(summary: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Where only a variant varies, each would be a single point."""
    axes = set(varied(summary))
    if axes & {"alpha", "gamma"} or not axes & set(VARIANTS):
        yield from _split(summary, *_SETS)


def _against_each(sweep: "Sweep", measures: list[str], prefix: str) -> dict[str, Figure]:
    """For a sweep with more axes than α and γ. Lines that are too many go to further figures."""
    summary, figures = sweep.summary, {}
    axes = varied(summary)
    for axis in axes if set(axes) & set(_SETS) else ():
        lines, apart = 1, []
        for other in reversed([name for name in axes if name != axis]):
            if lines * summary[other].nunique() <= _MAX_LINES:
                lines *= summary[other].nunique()
            else:
                apart.append(other)
        if summary[axis].dtype.kind not in "iuf" and len(axes) > 1 and apart:
            continue  # its words are better read as the lines of the other figures
        for suffix, rows in _split(summary, *apart):
            figure, panels = _panels(len(measures))
            for measure, ax in zip(measures, panels, strict=True):
                against(rows, measure, axis, ax=ax)
            _share_legend(panels, beside_one=lines > 3)
            figure.set_figwidth(figure.get_figwidth() + 0.9 * (len(axes) - len(apart) - 1))
            figures[f"{prefix}against_{axis}{suffix}"] = _named(figure, sweep, rows)
    return figures


def _named(figure: Figure, sweep: "Sweep", rows: pd.DataFrame) -> Figure:
    about = rows.filter(list(AXES))
    runs = sweep.runs.merge(about.drop_duplicates().astype(sweep.runs.dtypes[about.columns]))
    cut = (runs["status"] == "max_steps").any()
    limit = f"stopped at {sweep.settings['max_steps']:,} steps" if cut else ""
    network = sweep.settings["network"]
    if network != "given":  # whose only option is its fingerprint
        options = sweep.settings["network_options"]
        network += "".join(f", {name} {value:g}" for name, value in options.items())
    about = about.drop_duplicates().assign(network=network, seed=sweep.settings["seed"])
    give_title(figure, caption(shared(about), limit, varied=varied(sweep.summary)))
    return figure


def _require_stored(sweep: "Sweep", name: str) -> None:
    if name in CATALOGUE and not CATALOGUE[name].numeric:
        raise InputError(f"{name} is no number, so it has no mean to plot; runs.csv has it")
    if name in CATALOGUE and name not in sweep.runs:
        raise InputError(
            f"this sweep has not measured {name}; run it again with --measure-end {name} added"
        )


def _split(table: pd.DataFrame, *columns: str) -> Iterator[tuple[str, pd.DataFrame]]:
    axes = [column for column in varied(table) if column in columns]
    for _, rows in (
        table.groupby(table.groupby(axes, sort=False).ngroup()) if axes else [(0, table)]
    ):
        suffix = "".join(f"_{column}-{rows[column].iloc[0]}" for column in axes)
        yield suffix.replace("/", "+"), rows


def _at_the_end(summary: pd.DataFrame, measures: list[str]) -> Figure:
    """Against α, or against γ if that alone varies; and over the plane if both do."""
    alphas, gammas = (summary[axis].nunique() > 1 for axis in ("alpha", "gamma"))
    figure, axes = new_figure(1 + (alphas and gammas), len(measures))
    for place, measure in enumerate(measures):
        axis = "gamma" if gammas and not alphas else "alpha"
        against(summary, measure, axis, ax=axes[place - len(measures)])
        if alphas and gammas:
            phase_diagram(summary, measure, ax=axes[place])
    return figure


def _panels(count: int) -> tuple[Figure, list[Axes]]:
    rows = -(-count // _COLUMNS)
    figure, axes = new_figure(rows, -(-count // rows))
    for ax in axes[count:]:
        ax.remove()
    return figure, axes[:count]


def _by_alpha(table: pd.DataFrame, plot: Callable[..., object]) -> Figure:
    """A panel for each α, or for an even selection of them."""
    alphas = np.unique(table["alpha"])
    alphas = alphas[np.linspace(0, len(alphas) - 1, min(len(alphas), _MAX_PANELS)).astype(int)]
    figure, axes = _panels(len(alphas))
    for alpha, ax in zip(alphas, axes, strict=True):
        plot(table[table["alpha"] == alpha], ax=ax)
        ax.set_title(rf"$\alpha$ = {alpha:g}")
    _share_legend(axes)
    return figure


def _share_legend(axes: list[Axes], *, beside_one: bool = False) -> None:
    """One, beside the first row of panels, where it hides nothing."""
    entries: dict[str, Any] = {}
    for ax in axes if len(axes) > 1 or beside_one else ():
        if key := ax.get_legend():
            own = labelled_artists(ax)
            entries |= {label: own[label] for label in entries_of(key)}
            key.remove()
    if entries:
        last = axes[min(axes[0].get_gridspec().ncols, len(axes)) - 1]  # type: ignore[union-attr]
        last.legend(entries.values(), entries, loc="upper left", bbox_to_anchor=(1, 1))
