import shlex
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import cvmnet
from cvmnet import CvmnetWarning, InputError, structure
from cvmnet.studies import generate
from cvmnet.studies._recipe import settling_steps
from exact_chain import Z_BOUND


@pytest.fixture
def here():
    with ThreadPoolExecutor(1) as thread:
        yield {"executor": thread}


def edges(graph):
    return sorted(map(sorted, graph.get_edges().tolist()))


@pytest.mark.filterwarnings("ignore::cvmnet.CvmnetWarning")
def test_a_target_is_met_by_the_same_graphs_however_they_are_made(tmp_path, here):
    how = {"nodes": 600, "transitivity": 0.12, "largest_component": True, "seed": 1}
    generate(3, out=tmp_path / "a", **how, **here)
    first = {path: path.stat().st_mtime_ns for path in tmp_path.glob("a/graphs/*")}
    grown = generate(12, out=tmp_path / "a", measures="max_core", **how, **here)
    assert all(path.stat().st_mtime_ns == written for path, written in first.items())
    assert grown.rejected > 0 and len(list(tmp_path.glob("a/graphs/*"))) == 12
    parallel = generate(12, out=tmp_path / "b", jobs=2, **how)
    for name in parallel.index.file:
        assert (tmp_path / "a" / name).read_bytes() == (tmp_path / "b" / name).read_bytes()
    assert list(map(edges, generate(12, **how))) == list(map(edges, grown))
    index = pd.read_csv(tmp_path / "a/index.csv")
    for graph, row in zip(grown, index.itertuples(), strict=True):
        found = structure.measure(graph, ["nodes", "components", "transitivity", "max_core"])
        assert found == pytest.approx({name: getattr(row, name) for name in found})
        assert found["components"] == 1 and abs(found["transitivity"] - 0.12) <= 0.01


def test_a_file_says_how_to_make_it_again(cli, tmp_path):
    made = cli.json(
        "generate --count 1 --nodes 200 --alpha 0.3 --gamma 0.5 --keep-degrees --zealots 0.1",
        "--network watts-strogatz --rewiring 0.3 --moment 1e3 --format graphml --out g --jobs 1",
    )
    graph = cvmnet.io.read_network(tmp_path / "g" / made["files"][0])
    cli.json(*shlex.split(cvmnet.io.snapshot_parameters(graph)["command"])[1:], "--out again")
    assert edges(cvmnet.runs.load_run(tmp_path / "again").graph()) == edges(graph)


def test_a_target_out_of_reach_is_refused_with_the_range(tmp_path, here):
    with pytest.raises(InputError, match=r"from 0.00\d to 0.1[678]\d"):
        generate(5, out=tmp_path / "a", nodes=3000, transitivity=0.5, **here)
    assert not (tmp_path / "a").exists()


@pytest.mark.parametrize(
    "change", [{"alpha": 0.8}, {"nodes": 60}, {"file_format": "csv"}, {"moment": 5}]
)
def test_another_collection_is_refused(tmp_path, here, change):
    how = {"out": tmp_path, "nodes": 50, "alpha": 0.9, "moment": "consensus", **here}
    assert set(generate(2, **how).index.l01) == {0}
    with pytest.raises(InputError, match="holds"):
        generate(3, **how | change)
    assert len(pd.read_csv(tmp_path / "index.csv")) == len(list(tmp_path.glob("graphs/*"))) == 2


def test_runs_that_end_before_they_settle_get_a_note():
    with pytest.warns(CvmnetWarning, match="2 of the 2 runs ended sooner"):
        list(generate(2, nodes=200, alpha=0.9))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("alpha", "gamma", "mean_degree"),
    [(0.4, 0.2, 4), (0.4, 0.5, 4), (0.4, 0.75, 4), (0.1, 0.6, 4), (0.3, 0.6, 10)],
)
def test_the_default_moment_has_settled(alpha, gamma, mean_degree):
    """Three times the steps move the structure by less than 0.002 and 3%. A tenth is too few."""
    rows = []
    for seed in range(6):
        graph = cvmnet.erdos_renyi(200_000 // mean_degree, mean_degree, seed=seed)
        run = cvmnet.Simulation(graph, cvmnet.Model(alpha, gamma), seed=seed)
        for part in (0.1, 1, 3):
            run.run(round(part * settling_steps(alpha, gamma) * graph.num_edges()))
            rows.append(
                list(structure.measure(graph, ["transitivity", "degree_variance"]).values())
            )
    early, default, late = np.reshape(rows, (6, 3, 2)).swapaxes(0, 1)
    print(f"\n{alpha, gamma, mean_degree}: {default.mean(axis=0)} then {late.mean(axis=0)}")

    def settled(found):
        error = (found - late).std(axis=0, ddof=1) / np.sqrt(len(late))
        allowed = [0.002, 0.03 * late[:, 1].mean()] + Z_BOUND * error
        return (abs((found - late).mean(axis=0)) < allowed).all()

    assert settled(default) and not settled(early)
