"""Ordinary mistakes and habits that could give a wrong result in silence."""

import numpy as np
import pytest

import cvmnet
from cvmnet import InputError, Simulation, runs, studies
from cvmnet.rules import rule
from cvmnet_cli._flags.rule import load_rule
from small_graphs import make_graph

pytestmark = pytest.mark.filterwarnings("ignore::cvmnet.CvmnetWarning")
both_engines = pytest.mark.parametrize("engine", ["auto", "python"])


def path():
    return make_graph([(0, 1), (1, 2)], [0, 0, 0, 1])


@both_engines
def test_a_whole_number_to_a_negative_power_is_a_fraction(engine):
    @rule(values={"x": 0.0})
    def powers(net, exponent=2):
        net.set_x(0, net.degree(1) ** -1)
        net.set_x(1, net.degree(1) ** exponent)
        net.set_x(net.degree(0) ** 2 + 1, 0.5**-exponent)

    run = Simulation(path(), powers(exponent=3), engine=engine)
    run.advance(1)
    assert run.graph.vp["x"].a.tolist() == [0.5, 8, 8, 0]
    if engine == "auto":
        with pytest.raises(InputError, match=r"float\(base\)"):
            Simulation(path(), powers(exponent=-1)).advance(1)


def test_a_variable_that_only_one_branch_sets_is_reported():
    @rule
    def careless(net):
        if net.random() < 0.5:
            w = net.random_node()
        net.set_opinion(w, 1)

    with pytest.warns(cvmnet.InterpretationWarning, match="variable w may have no value"):
        Simulation(path(), careless())


def test_a_later_edit_of_a_large_array_does_not_reach_the_compiled_rule():
    table = np.zeros(200_000, dtype=int)

    @rule
    def reads(net):
        net.set_opinion(0, table[net.degree(0)])

    run = Simulation(path(), reads())
    table[:] = 1
    run.advance(1)
    assert run.graph.vp["opinion"][0] == 0


@both_engines
def test_a_run_does_not_go_on_from_half_a_step(engine):
    @rule
    def half(net):
        net.remove_edge(0, 1)
        net.add_edge(2, 2)

    run = Simulation(path(), half(), engine=engine)
    with pytest.raises(InputError, match="loop"):
        run.advance(1)
    assert run.graph.get_edges().tolist() == [[1, 2]]
    with pytest.raises(InputError, match="failed halfway"):
        run.advance(1)


def test_an_import_inside_the_rule_cannot_hide_another_generator():
    @rule
    def hidden(net):
        import random

        net.set_opinion(0, random.randrange(2))

    with pytest.raises(InputError, match="imports random"):
        Simulation(path(), hidden(), engine="python")


def test_initial_values_may_need_more_than_a_few_nodes():
    def five_marked(rng, nodes):
        return np.isin(np.arange(nodes), rng.choice(nodes, 5, replace=False))

    @rule(values={"network": five_marked})
    def reads(net):
        net.set_opinion(0, net.network(0))

    run = Simulation(cvmnet.erdos_renyi(20, seed=1), reads(), seed=1, engine="python")
    run.advance(1)
    assert run.graph.vp["network"].a.sum() == 5


def forgets_to_return(net):
    net.num_holders(0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"limits": {"p": 1}}, "least and the greatest"),
        ({"values": ["x"]}, "must be a dict"),
        ({"values": {"x": lambda nodes: np.zeros(nodes)}}, "lambda rng, nodes"),
        ({"until": forgets_to_return}, "must return"),
        ({"num_opinions": 1}, "num_opinions"),
    ],
)
def test_wrong_options_are_explained(options, message):
    with pytest.raises(InputError, match=message):
        Simulation(path(), rule(**options)(lambda net, p=0.5: None)(), engine="python")


def sometimes_recovers(net):
    if net.random() < 0.5:
        net.set_opinion(0, 2)


def test_an_opinion_that_a_run_never_saw_has_the_share_zero(tmp_path):
    options = {"nodes": 100, "replicates": 12, "max_steps": 1, "seed": 1, "jobs": 1}
    with pytest.warns(cvmnet.InterpretationWarning, match="num_opinions=3"):
        done = studies.sweep(tmp_path / "a", rule=rule(sometimes_recovers), **options)
    assert set(done.runs["n2"]) == {0, 0.01}
    assert np.allclose(done.runs[["n0", "n1", "n2"]].sum(axis=1), 1)
    assert done.summary["n2"][0] == pytest.approx(done.runs["n2"].sum() / 12)

    declared = rule(num_opinions=3)(sometimes_recovers)
    done = studies.sweep(tmp_path / "b", rule=declared, **options)
    assert done.runs["rho"].tolist() == done.runs["n2"].tolist()
    assert "n2" in done.over_time()
    cvmnet.plots.against(done.summary, "n2", "nodes")


def test_a_folder_in_which_every_run_failed_takes_the_corrected_rule(tmp_path):
    options = {"nodes": 20, "replicates": 2, "max_steps": 5, "seed": 1, "jobs": 1}
    failing = studies.sweep(tmp_path, rule=rule(lambda net: net.add_edge(0, 0)), **options)
    assert len(failing.failed) == 2
    assert len(studies.sweep(tmp_path, rule=rule(sometimes_recovers), **options).runs) == 2


def test_rule_files_of_the_same_name_are_kept_apart(tmp_path):
    for folder in ("p", "q"):
        (tmp_path / folder).mkdir()
        source = f"from cvmnet.rules import rule\n@rule\ndef step(net, {folder}=1): pass\n"
        (tmp_path / folder / "r.py").write_text(source)
        assert load_rule(f"{tmp_path / folder / 'r.py'}:step").defaults == {folder: 1}


def test_a_finished_run_does_not_pass_for_that_of_another_rule(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cli.json("simulate --rule paper --nodes 50 --seed 1 --out run")
    assert runs.resume(tmp_path / "run", rule=cvmnet.rules.paper).status == "consensus"
    with pytest.raises(InputError, match="this one is holme_newman"):
        runs.resume(tmp_path / "run", rule=cvmnet.rules.holme_newman)
