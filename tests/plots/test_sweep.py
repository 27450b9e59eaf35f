"""The plots of a sweep's tables."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from cvmnet import InputError, plots, studies


@pytest.fixture(scope="module")
def sweep(tmp_path_factory):
    grid = {"alpha": [0.2, 0.9], "gamma": [0, 0.4], "nodes": [50, 1000], "replicates": 2}
    with ThreadPoolExecutor(1) as thread:
        return studies.sweep(tmp_path_factory.mktemp("sweep"), **grid, seed=1, executor=thread)


def labelled(ax):
    return {line.get_label(): line for line in ax.lines}


def test_the_phase_diagram_has_alpha_across_and_leaves_gaps_blank(sweep):
    summary = sweep.summary.query("nodes == 1000")
    ax = plots.new_figure()[1][0]
    assert plots.phase_diagram(summary[:3], "s1", ax=ax) is ax
    cells = ax.collections[0].get_array().reshape(2, 2)
    assert cells[0, 1] == summary.query("alpha == 0.9 and gamma == 0").s1.item()
    assert cells.mask[1, 1]


def test_transitivity_is_drawn_against_its_mean_field_value(sweep):
    summary = sweep.summary.query("nodes == 1000")
    ax = plots.against_alpha(summary, "transitivity")
    lines = [line for line in ax.lines if line.get_color() == plots.gamma_color(0.4)]
    assert list(lines[0].get_ydata()) == list(summary.query("gamma == 0.4").transitivity)
    assert list(lines[1].get_ydata()) == pytest.approx([0.12, 0.12])


def test_arches_and_degrees_show_the_fit_and_the_shares(sweep):
    selection = "nodes == 1000 and alpha == 0.2"
    curve = labelled(plots.arches(sweep.trajectories.query(selection)))[r"$\gamma$ = 0"]
    fit = sweep.arches().query(f"{selection} and gamma == 0").iloc[0]
    assert (curve.get_xdata()[0], curve.get_ydata().max()) == pytest.approx((fit.rho, fit.apex))
    dots = labelled(plots.degree_distributions(sweep.degrees.query(selection)))[r"$\gamma$ = 0.4"]
    assert (dots.get_ydata().sum(), dots.get_xdata() @ dots.get_ydata()) == pytest.approx((1, 4))


def test_sizes_are_never_mixed_in_one_plot(sweep):
    with pytest.raises(InputError, match="several values of nodes"):
        plots.phase_diagram(sweep.summary)
    kinds = ("phase", "transitivity", "arches", "degrees")
    sets = {f"{kind}_nodes-{nodes}" for kind in kinds for nodes in (50, 1000)}
    across = {f"against_{axis}" for axis in ("alpha", "gamma", "nodes")}
    assert set(plots.sweep_figures(sweep)) == sets | across


def test_critical_points_are_drawn_with_their_intervals():
    interval = {"gamma": [0.0], "alpha_c": 0.73, "low": 0.72, "high": 0.74}
    table = pd.DataFrame(interval | {"slope": -1.0, "paper": 0.72})
    critical = studies.Critical(table, pd.DataFrame(interval | {"nodes": 10_000}), table, 1)
    ax = plots.critical_points(critical)
    assert np.array_equal(ax.collections[0].get_segments(), [[[0, 0.72], [0, 0.74]]])
    assert ax.lines[0].get_ydata()[0] == 0.72
    assert plots.finite_size(critical).lines[1].get_ydata()[[0, -1]] == pytest.approx([0.73, 0.72])


def test_any_measure_is_drawn_against_gamma_with_its_error(sweep):
    rows = sweep.summary.query("nodes == 1000 and alpha == 0.9")
    ax = plots.against(rows, "isolated", "gamma")
    assert ax.lines[0].get_xydata().tolist() == rows[["gamma", "isolated"]].to_numpy().tolist()
    bars = [np.ptp(bar[:, 1]) / 2 for bar in ax.collections[0].get_segments()]
    assert (bars, ax.get_ylabel()) == (pytest.approx(list(rows.isolated_se)), "isolated nodes")


def test_a_mean_over_time_is_dotted_once_a_run_has_ended(sweep):
    selection = "nodes == 1000 and alpha == 0.2 and gamma == 0"
    ends = sweep.runs.query(selection).steps
    rows = sweep.over_time(at=[0, ends.min() - 1, ends.min(), ends.max(), 2 * ends.max()])
    solid, dotted, _ = plots.over_time(rows.query(selection), "l01").lines
    assert list(solid.get_xdata()) == [0, ends.min() - 1]
    assert (dotted.get_xdata()[-1], dotted.get_linestyle()) == (ends.max(), ":")


def test_a_users_name_for_a_measure_stays_text(tmp_path):
    with ThreadPoolExecutor(1) as thread:
        measures = {r"a/$\bad{$": lambda graph: 1}
        sweep = studies.sweep(tmp_path, alpha=0.9, nodes=30, measures=measures, executor=thread)
    figures = plots.sweep_figures(sweep, list(measures))
    for name, figure in figures.items():
        plots.save(figure, tmp_path / f"{name}.png")
    assert len(list(tmp_path.glob("*.png"))) == 2
