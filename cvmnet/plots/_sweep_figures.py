"""The set of figures that `cvmnet plot` makes for a sweep folder.

Most figures show only α and γ. If the sweep varies other parameters too, it gets one such figure
for each of their values, which a suffix of the name gives, as in "phase_nodes-1000".
"""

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
from cvmnet.plots._against import against, against_alpha
from cvmnet.plots._arch import arches
from cvmnet.plots._figures import new_figure, new_panel_grid
from cvmnet.plots._labels import PARAMETER_TEXTS
from cvmnet.plots._legends import labelled_artists, legend_entries
from cvmnet.plots._parameters import constant_values
from cvmnet.plots._phase import phase_diagram
from cvmnet.plots._structure import degree_distributions
from cvmnet.plots._style import style
from cvmnet.plots._tables import parameter_columns, varying_parameters
from cvmnet.plots._time import Clock, over_time
from cvmnet.plots._titles import finish_figure, format_title
from cvmnet.structure._catalogue import CATALOGUE

if TYPE_CHECKING:
    from cvmnet.studies import Sweep

_OTHER_PARAMETERS = [name for name in PARAMETER_TEXTS if name not in ("alpha", "gamma")]
_MAX_PANELS = 12
_MAX_LINES = 12
_MAX_LINES_WITH_LEGEND_INSIDE = 3
_LEGEND_INCHES_PER_PARAMETER = 0.9


@style()
def sweep_figures(
    sweep: "Sweep", measures: Sequence[str] | None = None, clock: Clock = "steps"
) -> dict[str, Figure]:
    """Make the standard figures of a sweep.

    These are the phase diagrams, the transitivity, the arches, the degree distributions, and each
    further measure at the end of the runs and over time. A sweep that varies more than α and γ
    gets a set for each value of its other parameters, and figures against each parameter.
    The sweep of a rule gets figures against each parameter, and none of the arches.

    Args:
        sweep: a sweep folder, from `cvmnet.studies.sweep` or `cvmnet.studies.load_sweep`.
        measures: plot only these measures, in place of the standard figures.
        clock: ``"steps"`` or ``"time"``, for the x axis of the figures over time.

    Returns:
        The figures, each under a name that suits its file.
    """
    if sweep.runs.empty:
        raise InputError(f"{sweep.folder} has no finished run to plot yet")
    of_a_rule = "rule" in sweep.runs
    if measures is None:
        figures = _rule_figures(sweep) if of_a_rule else _standard_figures(sweep)
        final_measures = sweep.measures
        sampled_measures = sweep.settings["measures"]
    else:
        figures = {}
        final_measures = list(measures)
        sampled_measures = list(measures)
    means_over_time = sweep.over_time(clock) if sampled_measures else pd.DataFrame()

    for measure in dict.fromkeys([*final_measures, *sampled_measures]):
        stem = _unused_stem(measure, list(figures))
        exists_only_over_time = measure in means_over_time and measure not in sweep.summary
        if measure in final_measures and not exists_only_over_time:
            figures |= _final_value_figures(sweep, measure, stem)
        if measure in sampled_measures and f"{measure}_se" in means_over_time:
            plot = partial(over_time, measure=measure, clock=clock)
            make_figures = _figures_by_point if of_a_rule else _figures_by_alpha
            figures |= make_figures(sweep, means_over_time, plot, f"{stem}_over_{clock}")
    return figures


def _standard_figures(sweep: "Sweep") -> dict[str, Figure]:
    # With zealots it matters which opinion won, and the minority share does not say that.
    has_zealots = (sweep.runs["zealots"] != 0).any()
    share = "n1" if has_zealots else "rho"
    figures = _figures_against_each_parameter(sweep, [share, "s1", "l01", "transitivity"], "")

    for suffix, rows in _alpha_gamma_planes(sweep.summary):
        figures[f"phase{suffix}"] = _plane_figure(sweep, rows, ["rho", "s1"])
        figures[f"transitivity{suffix}"] = _transitivity_figure(sweep, rows)

    has_two_opinions = "n2" not in sweep.runs
    if has_two_opinions:
        # A user's measure that is constant during each run would look like a parameter.
        custom_measures = [name for name in sweep.settings["measures"] if name not in CATALOGUE]
        trajectories = sweep.trajectories.drop(columns=custom_measures, errors="ignore")
        # Runs from all initial shares fall on the same arch, so they share a figure.
        split_by = [name for name in _OTHER_PARAMETERS if name != "initial_share"]
        figures |= _figures_by_alpha(sweep, trajectories, arches, "arches", split_by)

    figures |= _figures_by_alpha(sweep, sweep.degrees, degree_distributions, "degrees")
    return figures


def _rule_figures(sweep: "Sweep") -> dict[str, Figure]:
    """The arches and the paper's laws are left out, because they need not hold for a rule."""
    figures = _figures_against_each_parameter(sweep, ["n1", "s1", "l01", "transitivity"], "")
    means_over_time = sweep.over_time()
    for measure in ("n1", "l01"):
        plot = partial(over_time, measure=measure)
        figures |= _figures_by_point(sweep, means_over_time, plot, f"{measure}_over_steps")
    return figures | _figures_by_point(sweep, sweep.degrees, degree_distributions, "degrees")


def _figures_by_point(
    sweep: "Sweep", table: pd.DataFrame, plot: Callable[..., object], stem: str
) -> dict[str, Figure]:
    """Make figures with a line for each value of the first parameter that varies."""
    varying = varying_parameters(table)
    with_lines = [name for name in varying if name != "mean_degree"][:1]  # which moves the law
    figures = {}
    for suffix, rows in _split(table, [name for name in varying if name not in with_lines]):
        for name in with_lines:
            values = rows[name].unique()
            selection = np.linspace(0, len(values) - 1, min(len(values), _MAX_LINES)).astype(int)
            rows = rows[rows[name].isin(values[selection])]
        figure, (ax,) = new_figure(panel=(4.4, 3.0))
        plot(rows, ax=ax)
        _add_title(figure, sweep, rows)
        figures[stem + suffix] = figure
    return figures


def _unused_stem(measure: str, used_names: list[str]) -> str:
    """Return a start for the names of a measure's figures that cannot clash with other names."""
    stem = re.sub(r"\W", "_", measure)
    # A name is a stem alone, or followed by "_over_", "_against_" or a suffix like "_nodes-50".
    endings = "($|_over_|_against_|_[a-z_]+-)"
    while any(re.match(stem + endings, name) for name in used_names):
        stem += "_"
    return stem


def _final_value_figures(sweep: "Sweep", measure: str, stem: str) -> dict[str, Figure]:
    _require_final_values(sweep, measure)
    figures = {}
    for suffix, rows in _alpha_gamma_planes(sweep.summary):
        figures[stem + suffix] = _plane_figure(sweep, rows, [measure])
    return figures | _figures_against_each_parameter(sweep, [measure], f"{stem}_")


def _require_final_values(sweep: "Sweep", measure: str) -> None:
    if measure not in CATALOGUE:
        return  # the plot refuses an unknown name, and suggests a similar one
    if not CATALOGUE[measure].numeric:
        raise InputError(
            f"{measure} is not a number, so it has no mean to plot. Its values are in runs.csv"
        )
    if measure not in sweep.runs:
        raise InputError(
            f"this sweep has not measured {measure}. Run it again with --measure-end {measure} "
            "added"
        )


def _split(table: pd.DataFrame, parameters: Sequence[str]) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield the rows for each combination of these parameters, with a suffix that names it."""
    columns = [name for name in varying_parameters(table) if name in parameters]
    if not columns:
        yield "", table
        return
    # Grouping by number avoids a warning that pandas 1.5 gives for a list of one column.
    for _, rows in table.groupby(table.groupby(columns, sort=False).ngroup()):
        suffix = "".join(f"_{name}-{rows[name].iloc[0]}" for name in columns)
        yield re.sub(r"[^\w.+-]", "+", suffix), rows  # such as the slash in the shares 0.7/0.3


def _alpha_gamma_planes(summary: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Split the summary into parts in which only α and γ vary."""
    if "rule" in summary:
        return
    varying = set(varying_parameters(summary))
    if varying & set(VARIANTS) and not varying & {"alpha", "gamma"}:
        return  # each plane would be a single point
    yield from _split(summary, _OTHER_PARAMETERS)


def _plane_figure(sweep: "Sweep", summary: pd.DataFrame, measures: list[str]) -> Figure:
    """Plot each measure against α, or against γ if only that varies. If both do, add heat maps."""
    alpha_varies = summary["alpha"].nunique() > 1
    gamma_varies = summary["gamma"].nunique() > 1
    with_heat_maps = alpha_varies and gamma_varies
    x_parameter = "gamma" if gamma_varies and not alpha_varies else "alpha"

    figure, axes = new_figure(2 if with_heat_maps else 1, len(measures))
    top_row = axes[: len(measures)]
    bottom_row = axes[-len(measures) :]
    for measure, top, bottom in zip(measures, top_row, bottom_row, strict=True):
        against(summary, measure, x_parameter, ax=bottom)
        if with_heat_maps:
            phase_diagram(summary, measure, ax=top)
    _add_title(figure, sweep, summary)
    return figure


def _transitivity_figure(sweep: "Sweep", summary: pd.DataFrame) -> Figure:
    figure, (ax,) = new_figure(panel=(4.4, 3.0))
    against_alpha(summary, "transitivity", ax=ax)
    _add_title(figure, sweep, summary)
    return figure


def _figures_against_each_parameter(
    sweep: "Sweep", measures: list[str], prefix: str
) -> dict[str, Figure]:
    """Plot the measures against each parameter that varies, unless only α and γ do."""
    summary = sweep.summary
    varying = varying_parameters(summary)
    if "rule" in summary:
        varying = varying or parameter_columns(summary)[:1]
    elif not set(varying) & set(_OTHER_PARAMETERS):
        return {}
    figures = {}
    for x_parameter in varying:
        others = [name for name in varying if name != x_parameter]
        line_count, split_by = _choose_lines(summary, others)
        has_words = summary[x_parameter].dtype.kind not in "iuf"
        if has_words and split_by:
            continue  # its few values are easier to read as the lines of the other figures
        legend_inches = _LEGEND_INCHES_PER_PARAMETER * (len(others) - len(split_by))
        for suffix, rows in _split(summary, split_by):
            figure, axes = new_panel_grid(len(measures))
            for measure, ax in zip(measures, axes, strict=True):
                against(rows, measure, x_parameter, ax=ax)
            if len(axes) > 1 or line_count > _MAX_LINES_WITH_LEGEND_INSIDE:
                _merge_legends(axes)
            figure.set_figwidth(figure.get_figwidth() + legend_inches)
            _add_title(figure, sweep, rows)
            figures[f"{prefix}against_{x_parameter}{suffix}"] = figure
    return figures


def _choose_lines(summary: pd.DataFrame, parameters: list[str]) -> tuple[int, list[str]]:
    """Show as many of the parameters as possible as separate lines of one panel.

    Returns:
        The number of lines, and the remaining parameters, whose values get separate figures.
    """
    line_count = 1
    remaining = []
    for name in reversed(parameters):
        value_count = summary[name].nunique()
        if line_count * value_count <= _MAX_LINES:
            line_count *= value_count
        else:
            remaining.append(name)
    return line_count, remaining


def _figures_by_alpha(
    sweep: "Sweep",
    table: pd.DataFrame,
    plot: Callable[..., object],
    stem: str,
    split_by: Sequence[str] = _OTHER_PARAMETERS,
) -> dict[str, Figure]:
    """Make figures that have a panel for each α, or for an even selection if there are many."""
    figures = {}
    for suffix, rows in _split(table, split_by):
        alphas = np.unique(rows["alpha"])
        panel_count = min(len(alphas), _MAX_PANELS)
        selection = np.linspace(0, len(alphas) - 1, panel_count).astype(int)
        figure, axes = new_panel_grid(panel_count)
        for alpha, ax in zip(alphas[selection], axes, strict=True):
            plot(rows[rows["alpha"] == alpha], ax=ax)
            ax.set_title(rf"$\alpha$ = {alpha:g}")
        if len(axes) > 1:
            _merge_legends(axes)
        _add_title(figure, sweep, rows)
        figures[stem + suffix] = figure
    return figures


def _merge_legends(axes: list[Axes]) -> None:
    """Replace the legends of the panels with one, to the right of the first row."""
    entries: dict[str, Any] = {}
    for ax in axes:
        legend = ax.get_legend()
        if legend is not None:
            artists = labelled_artists(ax)
            entries |= {label: artists[label] for label in legend_entries(legend)}
            legend.remove()
    if not entries:
        return
    grid: Any = axes[0].get_gridspec()
    first_row = axes[: grid.ncols]
    first_row[-1].legend(entries.values(), entries.keys(), loc="upper left", bbox_to_anchor=(1, 1))


def _add_title(figure: Figure, sweep: "Sweep", rows: pd.DataFrame) -> None:
    """Name the parameters that these rows share, and say if any of their runs was stopped early."""
    points = rows.filter(["rule", *parameter_columns(rows)]).drop_duplicates()
    runs = sweep.runs.merge(points.astype(sweep.runs.dtypes[points.columns]))
    remark = ""
    if (runs["status"] == "max_steps").any():
        remark = f"stopped at {sweep.settings['max_steps']:,} steps"
    points = points.assign(network=_network_description(sweep), seed=sweep.settings["seed"])
    title = format_title(constant_values(points), remark, varying=varying_parameters(sweep.summary))
    finish_figure(figure, title)


def _network_description(sweep: "Sweep") -> str:
    network = sweep.settings["network"]
    if network == "given":  # its only option is a hash, which says nothing to a reader
        return network
    options = [f"{name} {value:g}" for name, value in sweep.settings["network_options"].items()]
    return ", ".join([network, *options])
