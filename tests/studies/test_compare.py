import numpy as np
import pytest

import cvmnet
from cvmnet import InputError, Model, plots, runs, structure, studies


@pytest.fixture
def graph():
    return cvmnet.erdos_renyi(3000, 4, seed=1)


def test_both_sides_start_alike_and_the_graph_stays(graph):
    edges = graph.get_edges()
    found = studies.compare(graph, Model(0.4, 0.4), time=5, arch=False, initial_share=0.3, seed=1)
    first, rows = found.trajectory.iloc[0], found.trajectory
    for name in ("n1", "l01", "transitivity"):
        assert first[f"{name}_theory"] == pytest.approx(first[name])
    assert first["n1"] == pytest.approx(0.3, abs=0.04)
    assert rows["time"].iloc[-1] == pytest.approx(5, abs=0.01)
    assert found.errors["l01_rms"] == pytest.approx(
        np.sqrt(np.mean((rows["l01"] - rows["l01_theory"]) ** 2))
    )
    assert found.degrees.sum().tolist() == pytest.approx([1, 1])
    assert np.array_equal(graph.get_edges(), edges) and "opinion" not in graph.vp
    drawn = plots.comparison(found).axes[0].lines
    assert [line.get_ydata()[-1] for line in drawn] == pytest.approx(found.table.loc["l01"][:2])


def test_a_full_run_is_held_against_the_end_of_the_arch(tmp_path):
    simulation = cvmnet.Simulation(cvmnet.erdos_renyi(2000, 4, seed=1), Model(0.4), seed=1)
    result = runs.record(simulation, tmp_path)
    found = studies.compare(runs.load_run(tmp_path), closure="conserving")
    assert found.trajectory["time"].max() <= 50 < result.time
    assert found.table.loc["l01", "theory"] < 0.01
    assert found.table.loc["apex", "theory"] == pytest.approx(0.30, abs=0.005)
    assert found.table.loc["apex", "simulation"] == pytest.approx(0.28, abs=0.015)
    assert 0.01 < found.errors["arch_rms"] < 0.08
    final = structure.degree_histogram(simulation.graph) / 2000
    assert found.degrees["simulation"][: len(final)].tolist() == pytest.approx(final)


@pytest.mark.parametrize("share", [0.5, 0])
def test_without_an_arch(graph, share):
    found = studies.compare(graph, Model(1), closure="conserving", initial_share=share, seed=1)
    simulated, predicted, _ = found.table.loc["l01"] * graph.num_edges()
    assert simulated == 0 and predicted < 10  # edges still expected when the run's last has gone
    assert not found.fit.found and found.arch.apex == 0
    assert len(plots.comparison(found).axes) == 4


def test_a_wandering_n1_is_not_blamed_on_the_theory(recwarn):
    def warns(nodes, time):
        recwarn.clear()
        network = cvmnet.erdos_renyi(nodes, 4, seed=1)
        studies.compare(network, Model(0), time=time, closure="conserving", arch=False, seed=1)
        return any("n1 wandered" in str(each.message) for each in recwarn)

    assert warns(nodes=100, time=2000)  # long enough for one opinion to win
    assert not warns(nodes=5000, time=1)


def test_refusals(graph):
    with pytest.raises(InputError, match="does not cover update direct"):
        studies.compare(graph, Model(0.4, update="direct"))
    with pytest.raises(InputError, match="two opinions only"):
        studies.compare(graph, Model(0.4), initial_share=[0.3, 0.3, 0.4])
    with pytest.raises(InputError, match="takes a Graph and a cvmnet"):
        studies.compare(graph)
