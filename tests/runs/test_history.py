"""The event log, what it tells, and its export."""

import json
import os
import signal
import subprocess
import time
from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import cvmnet
from cvmnet import CvmnetError, CvmnetWarning, InputError, Model, Simulation, runs
from cvmnet.runs import _event_log
from small_graphs import ENGINES, fingerprint

MODELS = {
    "paper": (Model(0.4, 0.5), None),
    "to consensus": (Model(0.8, 0.5), None),
    "same, noise": (Model(0.3, 0.5, "same", 0.05), None),
    "noise at consensus": (Model(0.9, 0, "same", 0.01), 0.2),
    "direct, zealots": (Model(0.3, 0.5, update="direct"), 0.2),
    "reverse, same": (Model(0.3, 0.5, "same", update="reverse"), None),
    "exponent": (Model(0.3, 0.5, update="direct", exponent=2), None),
    "swaps": (Model(0.4, 0.5, keep_degrees=True), 0.1),
}


@pytest.fixture(autouse=True)
def small_parts_and_no_figure(monkeypatch):
    monkeypatch.setattr(_event_log, "_PART_ROWS", 1000)
    monkeypatch.setattr(cvmnet.plots, "overview", lambda *_, **__: None)
    monkeypatch.setattr(cvmnet.plots, "save", lambda *_, **__: None)


def simulation(model=MODELS["paper"][0], **options):
    return Simulation(cvmnet.erdos_renyi(300, seed=1), model, seed=1, **options)


def logged(folder, run=None, **options):
    runs.record(run or simulation(), folder, **{"max_steps": 4000, "events": True} | options)
    return runs.load_run(folder)


def state(graph):
    return set(map(frozenset, graph.get_edges().tolist())), list(graph.vp["opinion"])


def replay(graph, events):
    edges, opinions = state(graph)
    for event in events.itertuples():
        if event.kind == "rewire":
            edges.remove(frozenset((event.node, event.other)))
            edges.add(frozenset((event.node, event.new)))
        else:
            assert opinions[event.node] != event.new
            assert event.kind == "noise" or opinions[event.other] == event.new
            opinions[event.node] = event.new
    return edges, opinions


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(("model", "zealots"), MODELS.values(), ids=MODELS)
def test_the_log_replays_the_run_and_does_not_change_it(tmp_path, engine, model, zealots):
    plain, watched = (simulation(model, engine=engine, zealots=zealots) for _ in range(2))
    run = logged(tmp_path, watched)
    events = run.events
    assert list(events) == ["steps", "time", "kind", "node", "other", "new"]
    assert replay(run.initial_graph(), events) == state(run.graph())
    assert (events.kind == "vote").sum() == run.result.votes
    for steps in events.steps.iloc[[0, len(events) // 3, -1]]:
        plain.advance(steps - plain.steps)
        assert state(run.graph_at(steps)) == state(plain.graph)
        assert events.time[events.steps == steps].iloc[0] == plain.time
    plain.run(4000)
    assert fingerprint(plain) == fingerprint(watched)


def test_the_parts_open_without_cvmnet_and_in_windows(tmp_path):
    run = logged(tmp_path)
    parts = [pd.DataFrame(np.load(path)) for path in sorted(tmp_path.glob("events/*.npy"))]
    kinds = json.loads((tmp_path / "events/events.json").read_text())["kinds"]
    plain = pd.concat(parts, ignore_index=True)
    assert len(parts) > 3 and [kinds[kind] for kind in plain.kind] == list(run.events.kind)
    assert plain.drop(columns="kind").equals(run.events.drop(columns="kind"))
    windows = list(run.event_windows(900, 2500, rows=700))
    assert [len(each) for each in windows] == [700, 700, 200]
    assert list(pd.concat(windows).steps) == list(range(901, 2501))
    os.truncate(tmp_path / "events/part-000001.npy", 5000)
    with pytest.raises(CvmnetError, match="cut short"):
        _ = run.events


def test_no_event_is_lost_or_doubled_by_a_kill(cli, tmp_path):
    start = "simulate --alpha 0.3 --nodes 2000 --seed 1 --max-steps 3e6 --events"
    start += " --update direct --exponent 0.5 --gamma 0.5"
    with subprocess.Popen(
        cli.command(start, "--checkpoint-every 0.05 --out cut"), cwd=tmp_path
    ) as process:
        while not (tmp_path / "cut/checkpoint.npz").exists() and process.poll() is None:
            time.sleep(0.005)
        time.sleep(0.03)
        process.send_signal(signal.SIGKILL)
    assert runs.load_run(tmp_path / "cut").result is None
    assert cli.json("resume cut") == cli.json(start, "--out whole")
    for part in (tmp_path / "whole/events").iterdir():
        assert part.read_bytes() == (tmp_path / "cut/events" / part.name).read_bytes()


def test_a_lost_checkpoint_rewinds_the_log(tmp_path):
    expected = logged(tmp_path / "whole", max_steps=5000).events
    logged(tmp_path / "cut")
    (tmp_path / "cut/checkpoint.npz").unlink()
    runs.resume(tmp_path / "cut", max_steps=5000)
    assert runs.load_run(tmp_path / "cut").events.equals(expected)


def test_a_limit_ends_the_log_between_two_steps_and_marks_it(tmp_path):
    with pytest.warns(CvmnetWarning, match="size limit"):
        run = logged(tmp_path, simulation(Model(1, 0, keep_degrees=True)), events_limit="2.93kB")
    runs.resume(tmp_path, max_steps=5000)
    with pytest.warns(CvmnetWarning, match="ends before the run, at step 50,"):
        assert len(run.events) == 100
    with pytest.raises(InputError, match="ends at step 50"):
        run.graph_at(51)


def test_an_edit_cuts_the_log(tmp_path):
    def meddle(graph):
        graph.vp["opinion"].a[:50] = 1
        return 0

    with pytest.warns(CvmnetWarning) as notes:
        logged(tmp_path, simulation(measures=meddle, sample_every=1000))
    assert any("ends at step 1,000, as the graph was edited" in str(x.message) for x in notes)


def test_gigabytes_are_announced_before_the_run(tmp_path):
    def stop(_):
        raise KeyboardInterrupt

    with pytest.warns(CvmnetWarning, match="roughly 29 GB"), pytest.raises(KeyboardInterrupt):
        logged(tmp_path, simulation(Model(0.3, noise=0.1)), max_steps=10**9, progress=stop)


def test_histories_and_influence_follow_the_votes(tmp_path):
    run = logged(tmp_path)
    votes = run.events.query("kind == 'vote'")
    graph = run.influence()
    counted = {(b, a): n for b, a, n in graph.get_edges([graph.ep["count"]]).tolist()}
    assert graph.is_directed() and counted == Counter(zip(votes.other, votes.node, strict=True))
    history, own = run.opinion_history(7), votes[votes.node == 7]
    assert list(history.opinion) == [run.initial_graph().vp["opinion"][7], *own.new]
    assert list(history.copied_from) == [-1, *own.other] and len(own) > 1


LABELS = ["=1+1", 'a "b" <&>', "007", "x,\ry", *(f"n{i}" for i in range(296))]


@pytest.mark.parametrize("clock", ["steps", "time"])
def test_exports_give_the_graph_at_each_moment(tmp_path, clock):
    labelled = simulation()
    labelled.graph.vp["label"] = labelled.graph.new_vp("string", vals=LABELS)
    run = logged(tmp_path / "run", labelled)
    for name in ("a.gexf", "a.csv"):
        runs.export(run, tmp_path / name, start=500, stop=3000, clock=clock)
    gexf = nx.read_gexf(tmp_path / "a.gexf", node_type=int)
    assert [label for _, label in gexf.nodes(data="label")] == LABELS
    number = {label: place for place, label in enumerate(["'=1+1", *LABELS[1:]])}
    exact = {
        "float_precision": "round_trip",
        "dtype": dict.fromkeys(("source", "target", "node"), str),
    }
    edges, opinions = (pd.read_csv(tmp_path / x, **exact) for x in ("a.csv", "a.opinions.csv"))
    for steps in (500, 501, 1777, 3000):
        at, expected = (
            run.events.set_index("steps", drop=False)[clock][steps],
            state(run.graph_at(steps)),
        )
        there = {
            frozenset((a, b))
            for a, b, spells in gexf.edges(data="spells")
            for s, e in spells
            if s <= at <= e
        }
        held = [x for _, own in gexf.nodes(data="opinion") for x, s, e in own if s <= at <= e]
        assert (there, held) == expected
        now, holding = (x[(x.start <= at) & ~(x.end <= at)] for x in (edges, opinions))
        there = {
            frozenset((number[a], number[b])) for a, b in zip(now.source, now.target, strict=True)
        }
        assert (there, list(holding.set_index("node").opinion[list(number)])) == expected


def test_snapshots_give_a_coarser_export(cli, tmp_path):
    run = logged(tmp_path / "run", events=False, snapshot_every=1000, snapshot_format="graphml")
    assert "coarser" in cli("export run --out a.csv").stderr
    edges = pd.read_csv(tmp_path / "a.csv")
    assert set(edges.start) == {0, 1000, 2000, 3000, 4000}
    assert set(map(frozenset, edges[edges.end.isna()].to_numpy()[:, :2])) == state(run.graph())[0]
    assert "exists already" in cli.error("export run --out a.csv")
    logged(tmp_path / "bare", events=False)
    assert "--events" in cli.error("export bare --out b.gexf")
