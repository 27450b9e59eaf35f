import re
from pathlib import Path

import pytest

import cvmnet
from cvmnet import _check
from cvmnet._check import jobs, routines
from cvmnet._common import graph_tool as _graph_tool
from cvmnet.simulation import _cpp_modules


def test_a_sound_install_passes(cli):
    found = cli.json("check")
    assert found["ok"] and found["versions"]["cvmnet"] == cvmnet.__version__
    assert found["instruction_set"] and "packed" in found["engines"]
    parts = {each["part"] for each in found["checks"] if each["status"] == "ok"}
    assert {"snapshot: gexf", "picture", "sweep on two workers"} <= parts


def test_every_routine_that_is_called_is_checked():
    sources = (path.read_text("utf-8") for path in Path(cvmnet.__file__).parent.rglob("*.py"))
    assert {name for text in sources for name in re.findall(r'routine\("(\w+)"', text)} == set(
        routines.CHECKS
    )


def replace(monkeypatch, name, other):
    for module in filter(None, map(_graph_tool._submodule, _graph_tool._SUBMODULES)):
        if hasattr(module, name):
            monkeypatch.setattr(module, name, other)
    _graph_tool.routine.cache_clear()


@pytest.fixture
def failures(monkeypatch):
    monkeypatch.setattr(jobs, "cvmnet_jobs", lambda _: {})
    yield lambda: {each.part: each for each in _check.findings() if each.status == "failed"}
    _graph_tool.routine.cache_clear()


@pytest.mark.parametrize("name", routines.CHECKS)
def test_a_missing_routine_fails(monkeypatch, failures, name):
    replace(monkeypatch, name, None)
    failure = failures()[f"graph-tool: {name}"]
    assert f"has no {name}" in failure.problem and "install" in failure.mend


@pytest.mark.parametrize(
    ("name", "wrong"),
    [
        ("global_clustering", lambda *_, **__: ((0.5, 0), 1, 6)),
        ("kcore_decomposition", lambda graph: graph.degree_property_map("out")),
        ("random_rewire", lambda *_, **__: 0),
        ("modularity", lambda *_: 0.4),
    ],
)
def test_a_wrong_value_fails(monkeypatch, failures, name, wrong):
    replace(monkeypatch, name, wrong)
    assert "in place of" in failures()[f"graph-tool: {name}"].problem


def test_a_failure_sets_the_exit_code(cli, monkeypatch):
    monkeypatch.setenv("CVMNET_INSTRUCTION_SET", "other")
    done = cli("check")
    assert done.returncode == 1
    assert "failed  engine: packed: " in done.stdout and "engine: packed" in done.stderr


@pytest.mark.parametrize(
    ("built", "installed", "same"),
    [
        ("3.6 (commit a, Mon)", "3.6 (commit b, Tue)", True),
        ("3.6", "3.6.1", False),
        ("3.7.dev (commit a)", "3.7.dev (commit b)", False),
    ],
)
def test_the_engine_accepts_what_the_recipe_pins(built, installed, same):
    recipe = (Path(__file__).parents[2] / "conda-recipe/recipe.yaml").read_text("utf-8")
    assert "lower_bound='x.x.x', upper_bound='x.x.x'" in recipe
    assert (_cpp_modules._release(built) == _cpp_modules._release(installed)) == same
