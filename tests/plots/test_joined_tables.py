"""Rows that differ in any column, known or not, are never joined or pooled in silence."""

import numpy as np
import pandas as pd
import pytest

from cvmnet import InputError, InterpretationWarning, plots
from plots.figure_checks import legend_labels, summary_of

pytestmark = pytest.mark.filterwarnings("error::cvmnet.CvmnetWarning")

LOW = summary_of(alpha=[0.2, 0.4, 0.6], rho=[0.01, 0.02, 0.03])
HIGH = summary_of(alpha=[0.2, 0.4, 0.6], rho=[0.31, 0.32, 0.33])
BOTH_LINES = [[0.01, 0.02, 0.03], [0.31, 0.32, 0.33]]

MEANS = pd.DataFrame({"steps": [0, 5, 9], "gamma": 0, "runs": 2, "running": 2, "l01": 0.4})
MEANS["l01_se"] = 0.01
RUN = pd.DataFrame({"steps": [0, 5, 9], "n1": 0.5, "l01": [0.5, 0.2, 0], "transitivity": 0.1})
RUNS = RUN.assign(run="first", gamma=0)
DEGREES = pd.DataFrame({"degree": [0, 1, 2], "count": 3, "gamma": 0, "mean_degree": 1, "run": "a"})


def heights(ax):
    return [list(line.get_ydata()) for line in ax.lines]


@pytest.mark.parametrize("plot", [plots.against, plots.against_alpha])
@pytest.mark.parametrize("shift", [0, 0.1], ids=["same alphas", "alternating alphas"])
@pytest.mark.parametrize(
    ("column", "values", "labels"),
    [
        ("network", ["erdos-renyi", "two-block"], ["Erdős–Rényi", "two-block"]),
        ("study", ["$pilot", "main"], [r"study = \$pilot", "study = main"]),
        ("mixing", [0.1, 0.3], ["mixing = 0.1", "mixing = 0.3"]),
        ("mixing", [np.nan, 0.3], ["no mixing", "mixing = 0.3"]),
        ("weighted", [False, True], ["weighted = no", "weighted = yes"]),
    ],
)
def test_rows_that_differ_in_any_column_get_separate_lines(plot, shift, column, values, labels):
    second = HIGH.assign(alpha=HIGH["alpha"] + shift, **{column: values[1]})
    ax = plot(pd.concat([LOW.assign(**{column: values[0]}), second]), "rho")
    assert (heights(ax), legend_labels(ax)) == (BOTH_LINES, labels)


def test_the_keys_of_concat_name_the_lines():
    ax = plots.against(pd.concat({"pilot": LOW, "main": HIGH}), "rho")
    assert (heights(ax), legend_labels(ax)) == (BOTH_LINES, ["table = pilot", "table = main"])


def test_rows_that_nothing_tells_apart_are_refused():
    with pytest.raises(InputError, match="no column that tells them apart"):
        plots.against(pd.concat([LOW, HIGH]), "rho")


def test_two_parts_of_one_grid_make_one_line():
    ax = plots.against(pd.concat([LOW[1:], LOW[:1]]), "rho")
    assert heights(ax) == BOTH_LINES[:1]


def test_a_users_column_can_be_the_axis():
    ax = plots.against(pd.concat([LOW.assign(p=1), HIGH.assign(p=2)]), "rho", "p")
    assert (heights(ax), ax.get_xlabel()) == ([[0.01, 0.31], [0.02, 0.32], [0.03, 0.33]], "p")


def test_a_computed_column_does_not_break_up_the_lines():
    table = summary_of(alpha=[0.2, 0.4] * 2, gamma=[0, 0, 1, 1], rho=[0.1, 0.2, 0.3, 0.4])
    with pytest.warns(InterpretationWarning, match="'ratio' change from row to row"):
        ax = plots.against(table.assign(ratio=2 * table["rho"]), "rho")
    assert heights(ax) == [[0.1, 0.2], [0.3, 0.4]]


def test_a_map_whose_cells_the_user_has_classified_is_drawn_with_a_warning():
    with pytest.warns(InterpretationWarning, match="differ in 'regime'"):
        ax = plots.phase_diagram(LOW.assign(regime=["whole", "whole", "split"]))
    assert ax.collections[0].get_array().ravel().tolist() == BOTH_LINES[0]


@pytest.mark.parametrize(
    ("column", "values"), [("network", ["erdos-renyi", "two-block"]), ("mixing", [0.1, 0.3])]
)
@pytest.mark.parametrize(
    ("plot", "table"),
    [
        (plots.phase_diagram, LOW),
        (plots.degree_distributions, DEGREES),
        (plots.arches, RUNS),
        (plots.arch, RUNS),
        (plots.arch, RUN),
        (lambda table: plots.over_time(table, "l01"), MEANS),
    ],
)
def test_plots_that_cannot_keep_such_rows_apart_refuse_them(plot, table, column, values):
    joined = pd.concat([table.assign(**{column: value}) for value in values])
    with pytest.raises(InputError, match=f"several values of {column}"):
        plot(joined)


@pytest.mark.parametrize(
    "plot", [plots.path, plots.transitivity_over_time, lambda table: plots.over_time(table, "l01")]
)
def test_one_line_never_joins_two_runs(plot):
    joined = pd.concat([RUN, RUN.assign(l01=[0.4, 0.3, 0])])
    for table in (joined, joined.sort_values("steps")):
        with pytest.raises(InputError, match="several runs"):
            plot(table)
