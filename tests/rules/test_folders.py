"""Rules in run folders, sweeps, collections, figures and on the command line."""

import json
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import cvmnet
from cvmnet import InputError, Simulation, plots, runs, studies
from cvmnet._sweeps.worker import Worker
from cvmnet.rules import bounded_confidence, holme_newman, paper, rule

pytestmark = pytest.mark.filterwarnings("ignore::cvmnet.CvmnetWarning")


def churning(largest):
    @rule(values={"age": 0})
    def churn(net, noise=0.1, tries=1, mode="add"):
        a = net.random_node()
        net.set_age(a, net.age(a) + tries)
        if net.random() < noise:
            net.set_opinion(a, net.random_integer(largest + 1))
        elif net.degree(a) > 3:
            net.remove_edge(a, net.random_neighbor(a))
        elif mode == "add":
            net.add_edge(a, net.random_stranger(a))

    return churn


churn = churning(2)


def state(graph):
    return sorted(np.sort(graph.get_edges(), axis=1).tolist()), list(graph.vp["opinion"])


def started():
    return Simulation(cvmnet.erdos_renyi(60, seed=1), churn(noise=0.3), seed=1)


def words(figure):
    texts = figure.findobj(lambda artist: hasattr(artist, "get_text"))
    return " ".join(text.get_text() for text in texts)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rule") / "run"
    runs.record(started(), folder, max_steps=200, events=True, snapshot_every=100)
    for wrong, message in ((None, "never runs code"), (churning(3), "has changed")):
        with pytest.raises(InputError, match=message):
            runs.resume(folder, max_steps=400, rule=wrong)
    runs.resume(folder, max_steps=400, rule=churning(2))
    return folder


def test_a_resumed_folder_is_the_unbroken_run_and_opens_without_the_rule(folder):
    unbroken, run = started(), runs.load_run(folder)
    assert run.result.summary() == unbroken.run(400).summary()
    final = run.graph()
    assert list(final.vp["age"]) == list(unbroken.graph.vp["age"])
    assert (run.model.name, run.model.noise, run.result.tries) == ("churn", 0.3, 1)
    assert "largest = 2" in run.model.source
    assert "net.remove_edge" in json.loads((folder / "run.json").read_text())["rule"]["source"]
    assert (run.trajectory[["n0", "n1", "n2"]].sum(axis=1).round(9) == 1).all()


def test_the_event_log_replays_the_run(folder, tmp_path):
    run = runs.load_run(folder)
    assert set(run.events.kind) == {"opinion", "add", "remove"}
    midway = started()
    midway.advance(250)
    with pytest.warns(cvmnet.CvmnetWarning, match=r"does not follow the rule's node values \(age"):
        replayed = run.graph_at(250)
    assert state(replayed) == state(midway.graph)
    assert "age" not in replayed.vp

    edges = pd.read_csv(runs.export(run, tmp_path / "history.csv")[0])
    present = edges[(edges.start <= 250) & ~(edges.end <= 250)]
    assert sorted(present[["source", "target"]].to_numpy().tolist()) == state(midway.graph)[0]
    assert len(nx.read_gexf(runs.export(run, tmp_path / "history.gexf")[0])) == 60


def test_figures_name_the_rule_and_leave_out_the_papers_laws(folder):
    figures = plots.run_figures(runs.load_run(folder))
    assert "arch" not in figures
    for figure in figures.values():
        assert "rule churn,  noise = 0.3" in words(figure)
        assert "mean field" not in words(figure)


def test_what_rests_on_the_papers_model_is_refused(folder):
    run = runs.load_run(folder)
    for call in (
        lambda: studies.compare(run),
        lambda: studies.compare(run.graph(), paper()),
        lambda: studies.fit(run),
        lambda: studies.generate(1, rule=paper, transitivity=0.1),
        lambda: cvmnet.theory.solve(paper()),
        run.influence,
    ):
        with pytest.raises(InputError, match="rule"):
            call()


@pytest.fixture
def sweep(tmp_path):
    with ThreadPoolExecutor(1) as thread:
        yield partial(studies.sweep, out=tmp_path / "study", executor=thread, nodes=60, seed=1)


def test_each_parameter_is_an_axis_and_a_column(sweep):
    done = sweep(rule=churn, noise="0.1,0.3", tries="1:2:1", mode=["add", "Keep"], max_steps=300)
    assert list(done.summary.columns[:4]) == ["rule", "noise", "tries", "mode"]
    assert (len(done.summary), done.runs.tries.dtype.kind) == (8, "i")
    assert "target" not in done.runs
    row = done.runs.iloc[5]
    model = churn(noise=row.noise, tries=row.tries, mode=row["mode"])
    result = Simulation(cvmnet.erdos_renyi(60, seed=row.seed), model, seed=row.seed).run(300)
    assert (row.edges, row.l01, row.transitivity) == (result.edges, result.l01, result.transitivity)

    opened = studies.load_sweep(done.folder)
    assert_frame_equal(opened.runs, done.runs)
    assert "def churn" in opened.settings["rule_source"]
    assert set(opened.over_time().columns) >= {"noise", "l01_se"}


def test_a_changed_rule_is_never_pooled(sweep):
    sweep(rule=churn, max_steps=100)
    assert len(sweep(rule=churning(2), max_steps=100, replicates=2).runs) == 2
    for other in ({"rule": churning(3)}, {"rule": paper}, {"alpha": 0.5}):
        with pytest.raises(InputError, match="its runs are of the rule churn"):
            sweep(max_steps=100, **other)


def test_a_given_networks_values_are_part_of_the_study(sweep):
    graph = cvmnet.erdos_renyi(60, seed=1)
    graph.vp["position"] = graph.new_vp("double", val=0.7)
    start = partial(sweep, rule=bounded_confidence, graph=graph, nodes=None, max_steps=50)
    assert list(start().runs.n1) == [1]
    graph.vp["position"].a = 0.2
    with pytest.raises(InputError, match="given network differs"):
        start(replicates=2)


def test_a_sweep_goes_on_from_a_checkpoint(sweep, tmp_path, monkeypatch):
    unbroken = sweep(rule=churn, max_steps=300, out=tmp_path / "unbroken")
    original_start, steps = Worker.start, []

    def start(worker, run, seed, measures, checkpoint):
        interrupted = original_start(worker, run, seed, measures, checkpoint)
        interrupted.advance(120)
        runs.save_checkpoint(interrupted, checkpoint)
        resumed = original_start(worker, run, seed, measures, checkpoint)
        steps.append(resumed.steps)
        return resumed

    monkeypatch.setattr(Worker, "start", start)
    assert_frame_equal(sweep(rule=churn, max_steps=300).trajectories, unbroken.trajectories)
    assert steps == [120]


def test_the_figures_of_a_sweep(sweep):
    done = sweep(rule=holme_newman, alpha=[0.5, 0.9], opinions=[5, 300], measures="s2")
    figures = plots.sweep_figures(done)
    assert {"against_alpha", "against_opinions", "s2_against_alpha"} <= set(figures)
    assert all("rule holme" in words(figure) for figure in figures.values())
    assert "opinions = 300" in words(figures["against_alpha"])
    assert "mean field" not in words(plots.against_alpha(done.summary, "transitivity").figure)


def test_a_sweep_needs_a_limit_and_a_rule_that_compiles(sweep, tmp_path):
    with pytest.raises(InputError, match="needs a step limit"):
        sweep(rule=churn)
    with pytest.raises(InputError, match="cannot be compiled"):
        sweep(rule=rule(lambda net: net.nothing()), max_steps=1)
    with pytest.raises(InputError, match="no parameter 'update'"):
        sweep(rule=paper, update="direct")
    assert not (tmp_path / "study").exists()


def test_generate(tmp_path):
    make = partial(studies.generate, 2, rule=churn, noise=0.2, nodes=60, moment=200, seed=1)
    with ThreadPoolExecutor(1) as thread:
        stored = make(out=tmp_path / "graphs", largest_component=True, executor=thread)
        with pytest.raises(InputError, match=r"collection with noise 0\.2"):
            make(out=tmp_path / "graphs", largest_component=True, executor=thread, noise=0.3)
    assert list(map(state, stored)) == list(map(state, make(largest_component=True)))
    assert list(stored.index.noise) == [0.2, 0.2]
    assert cvmnet.io.snapshot_parameters(next(iter(stored)))["rule"] == "churn"


RULE_FILE = """
import shares
from cvmnet.rules import rule

@rule
def to_hubs(net, alpha=0.5, boost=1):
    a, b = net.random_discordant_pair()
    if net.random() >= shares.scaled(alpha, boost):
        net.set_opinion(a, net.opinion(b))
        return
    w, _ = net.random_pair()
    if w != a and not net.linked(a, w):
        net.rewire(a, b, w)
"""


def test_the_command_line(cli):
    (cli.folder / "my_rules.py").write_text(RULE_FILE)
    (cli.folder / "shares.py").write_text("def scaled(alpha, boost): return alpha * boost")
    own = "--rule my_rules.py:to_hubs"
    assert "needs a step limit" in cli.error(f"simulate {own} --nodes 200 --engine python")
    assert "That file has to_hubs" in cli.error("simulate --rule my_rules.py")
    assert "no parameter 'beta'" in cli.error(f"simulate {own} --set beta=1")

    start = f"simulate {own} --set alpha=0.2 --nodes 200 --seed 1"
    unbroken = cli.json(f"{start} --max-steps 500 --engine python")
    cli.json(f"{start} --max-steps 200 --engine python --out run")
    assert "--rule" in cli.error("resume run --max-steps 500")
    assert cli.json(f"resume run --max-steps 500 {own}") == unbroken
    assert cli("draw run --out run.png").returncode == 0
    assert "paper's model" in cli.error("arch run")

    swept = cli.json(f"sweep {own} --set alpha=0.2,0.4 --nodes 50 --max-steps 99 --jobs 1 --out s")
    assert [point["alpha"] for point in swept["summary"]] == [0.2, 0.4]
    (cli.folder / "my_rules.py").unlink()
    assert cli("plot s").returncode == 0

    shipped = cli.json("simulate --rule holme-newman --alpha 0.9 --opinions 300 --nodes 600")
    assert (shipped["status"], len(shipped["shares"])) == ("consensus", 300)
