"""A rewired edge keeps its properties, on every route by which a run is stored or copied."""

import copy
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import cvmnet
from cvmnet import InputError, InputWarning, Model, Simulation, io, runs, studies
from cvmnet._sweeps.worker import Worker
from small_graphs import WORKING_ENGINES

pytestmark = pytest.mark.filterwarnings("error::cvmnet.InputWarning")


def weighted():
    """Its edges are not numbered in the order in which a file stores them."""
    graph = cvmnet.erdos_renyi(50, 4, seed=1)
    edges = np.random.default_rng(1).permutation(graph.get_edges())
    graph.clear_edges()
    graph.reindex_edges()
    graph.add_edge_list(edges)
    graph.ep["weight"] = graph.new_ep("double")
    graph.ep["weight"].a = np.arange(100) / 7
    graph.ep["note"] = graph.new_ep("string")
    for edge in graph.edges():
        graph.ep["note"][edge] = f"tie {graph.edge_index[edge] % 40}"
    return graph


def by_ends(graph):
    return {
        frozenset(map(int, edge)): (graph.ep["weight"][edge], graph.ep["note"][edge])
        for edge in graph.edges()
    }


def advanced(steps, engine="auto"):
    run = Simulation(weighted(), Model(0.5, 0.5), seed=1, initial_share=0.5, engine=engine)
    assert run.advance(steps) == steps
    return run


def through_a_file(graph, folder):
    io.write_snapshot(graph, folder / "graph.gt")
    return io.read_network(folder / "graph.gt")


@pytest.mark.parametrize("engine", WORKING_ENGINES)
@pytest.mark.parametrize("from_file", [False, True])
@pytest.mark.parametrize("graph_at", [0, 20, 60, 80])
def test_a_checkpoint_takes_the_graph_of_any_time(tmp_path, engine, from_file, graph_at):
    saved = advanced(60, engine)
    runs.save_checkpoint(saved, tmp_path / "state.npz")
    graph = advanced(graph_at).graph
    if from_file:
        graph = through_a_file(graph, tmp_path)
    loaded = runs.load_checkpoint(tmp_path / "state.npz", graph)
    assert by_ends(loaded.graph) == by_ends(saved.graph)
    loaded.advance(20)
    assert by_ends(loaded.graph) == by_ends(advanced(80).graph)


def test_values_that_changed_after_the_checkpoint_stay_on_their_edges(tmp_path):
    run = advanced(60)
    runs.save_checkpoint(run, tmp_path / "state.npz")
    run.graph.ep["weight"].a += 1
    loaded = runs.load_checkpoint(tmp_path / "state.npz", through_a_file(run.graph, tmp_path))
    assert by_ends(loaded.graph) == by_ends(run.graph)


def test_properties_that_cannot_be_placed_get_a_warning_or_an_error(tmp_path):
    runs.save_checkpoint(advanced(60), tmp_path / "state.npz")
    changed = weighted()
    changed.ep["weight"].a += 1
    with pytest.warns(InputWarning, match="may be on the wrong edges"):
        runs.load_checkpoint(tmp_path / "state.npz", changed)
    changed.remove_edge(next(changed.edges()))
    with pytest.raises(InputError, match="99 edges and the checkpoint 100"):
        runs.load_checkpoint(tmp_path / "state.npz", changed)


@pytest.mark.parametrize("engine", WORKING_ENGINES)
@pytest.mark.parametrize("route", [copy.copy, lambda run: pickle.loads(pickle.dumps(run))])
def test_a_copy_goes_on_with_the_same_properties(engine, route):
    twin = route(advanced(60, engine))
    twin.advance(20)
    assert by_ends(twin.graph) == by_ends(advanced(80).graph)


def test_a_branch_starts_with_the_same_properties():
    run = advanced(60)
    assert by_ends(run.branch(seed=2).graph) == by_ends(run.graph)


def test_a_resumed_run_folder_keeps_the_properties(tmp_path):
    runs.record(advanced(20), tmp_path, max_steps=60)
    runs.resume(tmp_path, max_steps=80)
    assert by_ends(runs.load_run(tmp_path).graph()) == by_ends(advanced(80).graph)


def test_a_sweep_keeps_the_properties_also_across_a_checkpoint(tmp_path, monkeypatch):
    def final_graph(name):
        with ThreadPoolExecutor(1) as thread:
            options = {"initial_share": 0.5, "save_graphs": True, "executor": thread}
            studies.sweep(tmp_path / name, alpha=0.5, graph=weighted(), seed=1, **options)
        return io.read_network(next((tmp_path / name / "graphs").iterdir()))

    unbroken = final_graph("unbroken")
    start = io.read_network(tmp_path / "unbroken" / "network.gt")
    assert by_ends(start) == by_ends(weighted())
    seed = studies.load_sweep(tmp_path / "unbroken").runs.seed[0]
    by_hand = Simulation(start, Model(0.5), seed=seed, initial_share=0.5)
    by_hand.run()
    assert by_ends(unbroken) == by_ends(by_hand.graph)

    original_start = Worker.start

    def start_with_a_checkpoint(self, run, *arguments):
        interrupted = original_start(self, run, *arguments)
        interrupted.advance(40)
        runs.save_checkpoint(interrupted, self.folder.checkpoint_path(run.name))
        return original_start(self, run, *arguments)

    monkeypatch.setattr(Worker, "start", start_with_a_checkpoint)
    assert by_ends(final_graph("resumed")) == by_ends(unbroken)
