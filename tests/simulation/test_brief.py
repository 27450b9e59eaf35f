"""A few steps at a time, without a look at the whole graph."""

import numpy as np
import pytest

import cvmnet
from cvmnet import InputError, Model, Simulation
from cvmnet.simulation._cpp_modules import in_place_failure
from cvmnet.simulation._stepper import Stepper

pytestmark = pytest.mark.skipif(bool(in_place_failure()), reason="needs the in-place engine")


def started(engine="auto", model=None):
    graph = cvmnet.erdos_renyi(400, seed=1)
    run = Simulation(graph, model or Model(0.4, 0.4), seed=1, engine=engine, sample_every=10**6)
    run.advance(1)
    return run


def edges(graph):
    return sorted(map(tuple, graph.get_edges([graph.edge_index]).tolist()))


def edit(graph, rng):
    """Keeps the numbers of nodes and edges, so that no count gives it away."""
    graph.vp["opinion"].a[rng.integers(400)] ^= 1
    a, b = rng.choice(400, 2, replace=False)
    if not graph.edge(a, b):
        graph.remove_edge(graph.edge(*edges(graph)[rng.integers(800)][:2]))
        graph.add_edge(a, b)


@pytest.mark.parametrize(
    "model", [Model(0.4, 0.4), Model(0.9), Model(0.3, target="same"), Model(0.3, noise=0.1)]
)
def test_edits_count_as_if_they_were_seen_at_once(model):
    runs = started("graph-tool", model), started("packed", model)
    for run in runs:
        rng = np.random.default_rng(2)
        for _ in range(150):
            edit(run.graph, rng)
            run.advance(int(rng.integers(1, 12)))
    wary, eager = runs
    assert edges(wary.graph) == edges(eager.graph)
    assert np.array_equal(wary.graph.vp["opinion"].a, eager.graph.vp["opinion"].a)
    assert (wary.steps, wary.votes, wary.l01) == (eager.steps, eager.votes, eager.l01)
    assert wary.time == pytest.approx(eager.time, rel=1e-9)


def test_single_steps_leave_the_rest_of_the_graph_alone(monkeypatch):
    run = started()
    monkeypatch.setattr(Stepper, "adopt_edits", None)
    assert sum(run.advance(1) for _ in range(100)) == 100


@pytest.mark.parametrize("name", ["n1", "l01"])
def test_a_measure_sees_an_edit_that_no_step_met(name):
    run = started()
    edit(run.graph, np.random.default_rng(3))
    run.graph.vp["opinion"].a[:5] ^= 1
    run.advance(1)
    assert getattr(run, name) == getattr(cvmnet.structure, name)(run.graph)


def test_a_hidden_loop_is_refused_before_any_result():
    run = started()
    run.graph.remove_edge(next(run.graph.edges()))
    run.graph.add_edge(7, 7)
    with pytest.raises(InputError, match="loops"):
        run.advance(1)
        run.run(10)


@pytest.mark.parametrize("engine", ["graph-tool", "packed"])
def test_the_state_shows_an_edit_before_the_next_step(engine):
    run = started(engine)
    run.run()
    run.graph.vp["opinion"].a[:50] ^= 1
    assert run.n1 == cvmnet.structure.n1(run.graph)
    assert run.status == "running"
    run.graph.clear_vertex(0)
    assert (whole := run.l01) == cvmnet.structure.l01(run.graph)
    run.graph.set_vertex_filter(run.graph.vp["opinion"].copy("bool"))
    assert run.l01 == whole
