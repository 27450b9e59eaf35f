"""The plots of one run and of one network."""

import numpy as np
import pandas as pd
import pytest

from cvmnet import InputError, Model, erdos_renyi, networks, plots, structure

MODEL = Model(0.5, 0.4)
TRAJECTORY = pd.DataFrame(
    {
        "steps": [0, 10, 20],
        "n1": [0.5, 0.4, 0.3],
        "l01": [0.5, 0.2, 0],
        "transitivity": [0, np.nan, 0.1],
    }
)


def points(ax):
    return {line.get_label(): line.get_xydata().tolist() for line in ax.lines}


def test_path_draws_on_the_given_axes():
    _, (ax,) = plots.new_figure()
    assert plots.path(TRAJECTORY, MODEL, ax=ax) is ax
    assert ax.lines[0].get_color() == plots.gamma_color(0.4)
    assert (points(ax)["start"], points(ax)["end"]) == ([[0.5, 0.5]], [[0.3, 0]])


def test_transitivity_skips_unmeasured_rows_and_shows_the_mean_field():
    measured, mean_field = points(plots.transitivity_over_time(TRAJECTORY, MODEL, 4)).values()
    assert measured == [[0, 0], [20, 0.1]]
    assert mean_field[0][1] == pytest.approx(0.12)
    with pytest.raises(InputError, match="no transitivity"):
        plots.transitivity_over_time(TRAJECTORY.drop(columns="transitivity"))


def test_degrees_come_with_three_laws():
    graph = erdos_renyi(500, 4, seed=1)
    drawn = points(plots.degree_distribution(graph))
    assert len(drawn) == 4
    assert drawn["network"][2] == [2, structure.degree_histogram(graph)[2] / 500]


def test_components_are_told_apart_by_opinion():
    apart = points(plots.component_sizes(networks.generate("two-block", 20, 9, mixing=0)))
    assert apart == {"opinion 0": [[10, 1]], "opinion 1": [[10, 1]]}
    joined = points(plots.component_sizes(networks.generate("two-block", 20, 10, mixing=0.1)))
    assert joined == {"mixed": [[20, 1]]}


@pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
@pytest.mark.parametrize("kind", ["erdos-renyi", "two-block"])
def test_overview_of_a_run_that_ends_at_once(tmp_path, kind):
    trajectory = pd.DataFrame({"steps": [0], "n1": [0.5], "l01": [0.0]})
    figure = plots.overview(trajectory, networks.generate(kind, 5, 0), MODEL)
    plots.save(figure, tmp_path / "overview.svg")
    assert [bool(ax.lines) for ax in figure.axes] == [True] * 4
