"""Each value in index.csv and in a saved file describes either that graph or its run."""

import shlex
import shutil
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

import cvmnet
from cvmnet import InputError, InterpretationWarning, StatisticsWarning, structure, studies
from cvmnet.io import read_network, snapshot_parameters
from cvmnet.model._variants import VARIANT_DEFAULTS
from cvmnet.structure._catalogue import CATALOGUE, SUMMARY_MEASURES

pytestmark = pytest.mark.filterwarnings("ignore::cvmnet.CvmnetWarning")

THREE_OPINIONS = {
    "alpha": 0.9,
    "moment": "consensus",
    "initial_share": (0.4, 0.3, 0.3),
    "largest_component": True,
    "seed": 1,
}


@pytest.fixture
def generate():
    with ThreadPoolExecutor(1) as thread:
        yield partial(studies.generate, executor=thread)


def state(graph):
    return sorted(map(sorted, graph.get_edges().tolist())), graph.vp["opinion"].a.tolist()


def assert_describes(row, graph, num_opinions, prefix=""):
    names = [name for name in CATALOGUE if prefix + name in row]
    expected = structure.measure(graph, names, num_opinions=num_opinions)
    if num_opinions > 2:
        shares = structure.shares(graph, num_opinions)
        expected |= {f"n{opinion}": share for opinion, share in enumerate(shares)}
    assert set(SUMMARY_MEASURES) - {"nodes", "mean_degree"} <= set(expected)
    found = {name: None if pd.isna(row[prefix + name]) else row[prefix + name] for name in expected}
    assert found == pytest.approx(expected)


def rows_of(folder):
    return pd.read_csv(folder / "index.csv").to_dict("records")


def test_a_component_and_its_run_have_columns_of_their_own(tmp_path, generate):
    (component,) = generate(1, out=tmp_path, nodes=1000, measures="opinions_left", **THREE_OPINIONS)
    (whole,) = generate(1, nodes=1000, **THREE_OPINIONS | {"largest_component": False})
    for row in (*rows_of(tmp_path), snapshot_parameters(component)):
        assert sorted([row["n0"], row["n1"], row["n2"]]) == [0, 0, 1]
        assert (row["initial_nodes"], row["initial_mean_degree"]) == (1000, 4)
        assert_describes(row, component, 3)
        assert_describes(row, whole, 3, prefix="run_")


@pytest.mark.parametrize("largest_component", [False, True])
@pytest.mark.parametrize("shares", [(0.5, 0.5), (0.5, 0.5, 0), (0.25,) * 4])
def test_the_measures_are_those_of_the_file(tmp_path, generate, shares, largest_component):
    how = {"nodes": 101, "mean_degree": 2.5, "alpha": 0.5, "moment": 30, "zealots": 0.2, "seed": 1}
    generate(2, out=tmp_path, initial_share=shares, largest_component=largest_component, **how)
    for row in rows_of(tmp_path):
        graph = read_network(tmp_path / row["file"])
        assert_describes(row, graph, len(shares))
        assert_describes(snapshot_parameters(graph), graph, len(shares))
        if largest_component:
            assert row["zealot_nodes"] == graph.vp["zealot"].a.sum()


@pytest.mark.parametrize(
    "how",
    [
        THREE_OPINIONS,
        {"transitivity": 0.1, "nodes": 400, "largest_component": True},
        {"alpha": 0.5, "network": "two-block", "network_options": {"mixing": 0.2}, "moment": 99},
        {"alpha": 0.5, "initial_share": [1 / 3] * 3, "zealots": 0.1, "noise": 0.01, "moment": 200},
    ],
)
def test_the_stored_parameters_make_the_graph_again(tmp_path, generate, how, monkeypatch):
    monkeypatch.setattr("cvmnet.studies._aiming._PILOT_NODES", 800)
    *_, graph = generate(2, out=tmp_path, **{"nodes": 150, "seed": 1} | how)
    for stored in (snapshot_parameters(graph), rows_of(tmp_path)[-1]):
        same = [
            "alpha",
            "gamma",
            "initial_share",
            "network",
            "largest_component",
            *VARIANT_DEFAULTS,
        ]
        (again,) = generate(
            1,
            run_seed=stored["seed"],
            nodes=stored["initial_nodes"],
            mean_degree=stored["initial_mean_degree"],
            moment=stored["steps"],
            network_options={x: stored[x] for x in cvmnet.networks.KINDS[stored["network"]]},
            **{name: stored[name] for name in same},
        )
        assert state(again) == state(graph)


def test_the_stored_commands_make_the_component_and_the_whole(cli, generate):
    made = cli.json(
        "generate --count 1 --nodes 200 --alpha 0.9 --moment consensus --largest-component",
        "--initial-share 1/3,1/3,1/3 --seed 1 --format graphml --out first --jobs 1",
    )
    graph = read_network(cli.folder / "first" / made["files"][0])
    stored = snapshot_parameters(graph)
    again = cli.json(*shlex.split(stored["command"])[1:], "--jobs 1")
    assert state(read_network(cli.folder / again["out"] / again["files"][0])) == state(graph)
    whole = cli.json(*shlex.split(stored["run_command"])[1:])
    assert whole["shares"] == [stored[f"run_n{opinion}"] for opinion in range(3)]
    assert round(whole["s1"] * whole["nodes"]) == stored["nodes"]


def test_a_run_seed_makes_one_graph_and_shares_no_folder(tmp_path, generate):
    how = {"out": tmp_path, "nodes": 50, "alpha": 0.9, "moment": 10}
    with pytest.raises(InputError, match="count of 1"):
        generate(2, run_seed=5, **how)
    assert list(generate(1, run_seed=5, **how).index["seed"]) == [5]
    with pytest.raises(InputError, match="run_seed 5"):
        generate(1, seed=5, **how)


@pytest.mark.parametrize("name", ["run_rho", "kept_n0", "initial_nodes", "file"])
def test_a_measure_cannot_take_the_name_of_a_column(tmp_path, generate, name):
    with pytest.raises(InputError, match="cannot be called"):
        generate(1, out=tmp_path, nodes=50, measures={name: "max_core"}, **THREE_OPINIONS)


def test_a_folder_of_release_0_2_0_resumes_and_gets_the_right_shares(tmp_path, generate):
    folder = shutil.copytree(Path(__file__).with_name("collection_v2"), tmp_path / "old")
    before, files = rows_of(folder), {x: x.read_bytes() for x in folder.glob("graphs/*")}
    with pytest.warns(InterpretationWarning, match="2 of the files .* from release 0.2.0"):
        generate(3, out=folder, nodes=60, measures="max_core", **THREE_OPINIONS)
    assert all(path.read_bytes() == content for path, content in files.items())
    after = rows_of(folder)
    assert len(after) == 3
    for row in after:
        assert_describes(row, read_network(folder / row["file"]), 3)
    for old, new in zip(before, after, strict=False):
        assert set(old) <= set(new)
        assert (new["file"], new["seed"], new["run_n0"]) == (old["file"], old["seed"], old["n0"])


@pytest.mark.parametrize("in_a_folder", [False, True])
def test_each_caution_is_given_once(tmp_path, generate, in_a_folder):
    where = {"out": tmp_path, "measures": "modularity"} if in_a_folder else {}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        list(generate(2, nodes=60, **THREE_OPINIONS, **where))
    messages = [str(each.message) for each in caught if each.category is InterpretationWarning]
    for words, times in [("rho is the share", 1), ("run_rho", 1), ("null model", in_a_folder)]:
        assert sum(words in message for message in messages) == times
    assert not any("drawn" in str(each.message) for each in caught)


def test_dropped_graphs_are_counted_in_a_warning(generate, monkeypatch):
    monkeypatch.setattr("cvmnet.studies._aiming._PILOT_NODES", 800)
    with pytest.warns(StatisticsWarning, match=r"\d+ more graphs missed the transitivity"):
        list(generate(6, nodes=200, transitivity=0.1, seed=1))
