"""`Simulation` as a user meets it."""

import functools
import itertools
import math
import os
import signal
import threading

import numpy as np
import pytest

import cvmnet
from cvmnet import CvmnetError, CvmnetWarning, InputError, Model, Simulation, structure
from cvmnet._common.graph_tool import Graph, GraphView, graph_tool
from cvmnet.simulation import _cpp_modules
from cvmnet.simulation._trajectory import Schedule
from small_graphs import ENGINES, WORKING_ENGINES, fingerprint, make_graph, needs_in_place

MODEL = Model(0.4, 0.4)


def simulation(nodes=300, model=MODEL, seed=1, **options):
    return Simulation(cvmnet.erdos_renyi(nodes, seed=1), model, seed=seed, **options)


def complete(opinions):
    return make_graph(itertools.combinations(range(len(opinions)), 2), opinions)


def test_the_result_describes_the_graph():
    run = simulation()
    result = run.run()
    assert (result.status, result.l01, result.edges) == ("consensus", 0, 600)
    assert result.summary().items() >= structure.summary(run.graph).items()
    last = result.trajectory.iloc[-1]
    assert (last["steps"], last["time"], last["n1"]) == (result.steps, result.time, result.n1)
    assert run.advance(10) == 0


def test_seeds():
    assert fingerprint(ran(seed=0)) == fingerprint(ran(seed=0)) != fingerprint(ran(seed=1))
    drawn = ran(seed=None)
    assert fingerprint(ran(seed=drawn.seed)) == fingerprint(drawn)


def ran(**options):
    run = simulation(**options)
    run.advance(1000)
    return run


def test_max_steps_counts_from_the_start():
    run = ran()
    assert (run.run(1500).steps, run.run(100).steps, run.run(0).status) == (1500, 1500, "max_steps")


@pytest.mark.parametrize("graph", [([], [0, 1, 1]), ([(0, 1)], [1, 1, 0]), ([], [0])])
def test_nothing_to_resolve_ends_at_step_zero(graph):
    result = Simulation(make_graph(*graph), MODEL).run()
    assert (result.status, result.steps, result.time, len(result.trajectory)) == (
        "consensus", 0, 0, 1,
    )  # fmt: skip


def test_opinions_are_the_graphs_own_unless_a_share_is_given():
    graph = make_graph([(0, 1)], [1] * 2000)
    assert Simulation(graph, MODEL).n1 == 1
    shares = Simulation(graph, MODEL, seed=1, initial_share=[0.2, 0.3, 0.5]).shares
    assert shares == pytest.approx([0.2, 0.3, 0.5], abs=4 * math.sqrt(0.25 / 2000))
    assert list(Simulation(graph, MODEL).trajectory) == ["steps", "time", "n1", "l01", "n0", "n2"]
    with pytest.warns(CvmnetWarning, match="no node holds opinion 0"):
        Simulation(make_graph([(0, 1)], [1, 2]), MODEL)


class TestEndlessRuns:
    def test_too_dense_to_separate(self):
        result = Simulation(complete([0, 0, 1, 1]), Model(1)).run()
        assert (result.status, result.steps) == ("stuck", 0)

    def test_a_limit_is_honoured_regardless(self):
        result = Simulation(complete([0, 0, 1, 1]), Model(1)).run(500)
        assert (result.status, result.steps, result.l01) == ("max_steps", 500, 4 / 6)

    def test_just_enough_room_is_found(self):
        graph = make_graph([(a, b) for a in (0, 1) for b in (3, 4, 5)], [0, 0, 0, 1, 1, 1])
        assert Simulation(graph, Model(1), seed=1).run().status == "consensus"

    def test_both_ends_know_all_of_their_kind(self):
        graph = make_graph([(0, 1)], [0, 1, 2, 2])
        assert Simulation(graph, Model(1, target="same")).run().status == "stuck"

    def test_noise_needs_a_limit(self):
        with pytest.raises(InputError, match="max_steps"):
            simulation(model=Model(0.5, noise=0.1)).run()


class TestTrajectory:
    def test_a_fixed_interval_has_the_measures_in_every_row(self):
        def hub(graph):
            return int(graph.degree_property_map("total").a.max())

        run = simulation(sample_every=400, measures=["transitivity", "s1", hub])
        trajectory = run.run(1000).trajectory
        assert trajectory["steps"].tolist() == [0, 400, 800, 1000]
        other = simulation()
        other.advance(800)
        expected = structure.transitivity(other.graph), structure.s1(other.graph), other.l01
        assert trajectory.loc[2, ["transitivity", "s1", "l01"]].tolist() == list(expected)
        assert trajectory.loc[2, "hub"] == max(v.out_degree() for v in other.graph.vertices())

    def test_cuts_leave_no_trace(self):
        whole, pieces = (simulation(measures="transitivity") for _ in range(2))
        for steps in (1, 2, 3, 500, 77):
            pieces.advance(steps)
            assert pieces.trajectory["steps"].iloc[-1] == pieces.steps
        assert pieces.run().trajectory.equals(whole.run().trajectory)

    @pytest.mark.parametrize(
        ("steps", "least", "most"), [(2e5, 100, 200), (3e9, 1000, 2000), (1e15, 1000, 12_000)]
    )
    def test_the_default_resolves_short_and_long_runs(self, steps, least, most):
        schedule, rows = Schedule(100_000, None), [0]
        while rows[-1] < steps:
            rows.append(schedule.next_row(rows[-1]))
        assert least < len(rows) < most
        assert np.diff(rows).max() < steps / 30
        measured = 0
        while (measured := schedule.next_measurement(measured)) < steps:
            assert measured in rows


@pytest.mark.parametrize("engine", ENGINES)
class TestTheUsersGraph:
    def test_properties_stay_with_their_nodes_and_edges(self, engine):
        graph = cvmnet.erdos_renyi(300, seed=1)
        graph.vp["name"] = graph.new_vp("string", vals=map(str, range(300)))
        graph.ep["ends"] = graph.new_ep("vector<int>")
        graph.ep["sum"] = graph.new_ep("int")
        for edge in graph.edges():
            graph.ep["ends"][edge] = ends = [int(node) for node in edge]
            graph.ep["sum"][edge] = sum(ends)
        for edge in list(graph.edges())[::7]:  # leaves gaps among the indices
            graph.remove_edge(edge)
        Simulation(graph, Model(1), seed=1, engine=engine).advance(1)

        assert list(graph.vp["name"]) == list(map(str, range(300)))
        kept = [len({*map(int, edge)} & {*graph.ep["ends"][edge]}) for edge in graph.edges()]
        assert sorted(kept) == [1] + [2] * (graph.num_edges() - 1)
        assert all(graph.ep["sum"][edge] == sum(graph.ep["ends"][edge]) for edge in graph.edges())

    def test_edited_opinions_are_taken_up(self, engine):
        run = ran(engine=engine)
        run.graph.vp["opinion"].a = 1
        assert (run.advance(100), run.n1, run.status) == (0, 1, "consensus")
        run.graph.vp["opinion"].a[:150] = 0
        assert run.advance(100) == 100

    @pytest.mark.parametrize(
        ("edit", "message"),
        [
            (lambda g: g.add_edge(3, 3), "loops"),
            (lambda g: g.add_edge(*next(g.edges())), "repeated"),
            (lambda g: g.set_directed(True), "directed"),
            (lambda g: g.set_vertex_filter(g.new_vp("bool")), "filtered"),
            (lambda g: g.vp.__delitem__("opinion"), "gone"),
            (lambda g: g.vp["opinion"].a.fill(-1), "whole numbers"),
            (lambda g: g.clear(), "no nodes"),
        ],
    )
    def test_unusable_edits_are_refused(self, engine, edit, message):
        run = ran(engine=engine)
        edit(run.graph)
        edges = run.graph.num_edges()
        with pytest.raises(InputError, match=message):
            run.advance(1000)
        assert (run.steps, run.graph.num_edges()) == (1000, edges)

    def test_ctrl_c_leaves_a_run_that_can_go_on(self, engine):
        run, unbroken = (simulation(50_000, engine=engine) for _ in range(2))
        threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
        with pytest.raises(KeyboardInterrupt):
            run.run()
        run.advance(1000)
        unbroken.advance(run.steps)
        assert fingerprint(run) == fingerprint(unbroken)
        assert run.trajectory.equals(unbroken.trajectory)


def test_edited_edges_are_taken_up_alike_by_every_engine():
    outcomes = []
    for engine in WORKING_ENGINES:
        run = ran(engine=engine)
        graph, before = run.graph, run.time
        graph.remove_edge(min(graph.edges(), key=lambda edge: graph.edge_index[edge]))
        graph.add_edge(graph.add_vertex(), 0)  # the same number of edges as before
        run.advance(500)
        graph.clear_vertex(7)
        run.advance(0)
        assert run.time > before
        assert run.l01 == structure.l01(graph)
        run.advance(5000)
        outcomes.append(fingerprint(run))
    assert outcomes == outcomes[:1] * len(outcomes)


def test_other_threads_run_meanwhile():
    engine = simulation(50_000, engine="packed")._stepper.engine
    worker = threading.Thread(target=engine.advance, args=(2_000_000, 60))
    worker.start()
    seen = set()
    while worker.is_alive():
        seen.add(engine.steps())
    assert seen - {0, 2_000_000}


def test_a_run_cannot_be_entered_twice():
    run = simulation(measures={"nested": lambda graph: run.advance(1)})
    with pytest.raises(CvmnetError, match="running already"):
        run.advance(10)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"seed": -1}, "seed"),
        ({"engine": "fast"}, "engine"),
        ({"sample_every": 0}, "sample_every"),
        ({"initial_share": [0.5, 0.6]}, "add up to 1"),
        ({"initial_share": math.nan}, "initial_share"),
        ({"measures": ["girth"]}, "no measure .girth.; choose from"),
        ({"measures": [lambda g: 1, lambda g: 2]}, "Name your measures with a dict"),
        ({"model": (0.4, 0.4)}, "cvmnet.Model"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(InputError, match=message):
        simulation(**options)


@pytest.mark.parametrize("value", [-0.1, 1.1, math.nan, "0.5", None])
@pytest.mark.parametrize("name", ["alpha", "gamma", "noise"])
def test_bad_parameters(name, value):
    with pytest.raises(InputError, match=f"{name} must be a number from 0 to 1"):
        Model(**{"alpha": 0.5, name: value})


def test_views_are_refused_and_their_copies_work():
    graph = cvmnet.erdos_renyi(100, seed=1)
    view = GraphView(graph, vfilt=np.arange(100) < 50)
    with pytest.raises(InputError, match="prune=True"):
        Simulation(view, MODEL)
    assert Simulation(Graph(view, prune=True), MODEL).run().nodes == 50


@needs_in_place
def test_an_engine_built_for_another_graph_tool_is_left_alone(monkeypatch):
    expected = fingerprint(ran())
    monkeypatch.setattr(graph_tool, "__version__", "9.99")
    monkeypatch.setattr(_cpp_modules, "in_place_failure", _cpp_modules.in_place_failure.__wrapped__)
    monkeypatch.setattr(_cpp_modules, "in_place_engine", None)
    usable = functools.cache(_cpp_modules.in_place_is_usable.__wrapped__)
    monkeypatch.setattr(_cpp_modules, "in_place_is_usable", usable)
    with pytest.warns(CvmnetWarning, match="engine is not available") as said:
        assert fingerprint(ran()) == fingerprint(ran()) == expected
    assert len(said) == 1
    with pytest.raises(CvmnetError, match=r"built for graph-tool .*, and this is 9\.99"):
        simulation(engine="graph-tool")
