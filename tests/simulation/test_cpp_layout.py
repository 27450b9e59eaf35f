"""The folder cpp/model holds the whole rule, and needs neither the optimisations nor Python."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import cvmnet
from cvmnet import Model
from small_graphs import bare_engine

CPP = Path(__file__).parents[2] / "cvmnet/simulation/cpp"
MAY_INCLUDE = {
    "model": {"model"},
    "optimizations": {"model", "optimizations"},
    "bindings": {"model", "optimizations", "bindings"},
}


def includes(folder, opening):
    """The files that this folder includes in quotes, or in angle brackets."""
    source = "".join(path.read_text("utf-8") for path in (CPP / folder).iterdir())
    return re.findall(rf'#\s*include\s*{opening}([^">]+)', source)


def test_every_file_is_in_one_of_the_three_folders():
    assert {path.name for path in CPP.iterdir()} == MAY_INCLUDE.keys()


@pytest.mark.parametrize("folder", MAY_INCLUDE)
def test_includes_point_towards_the_model(folder):
    assert {str(Path(name).parent) for name in includes(folder, '"')} == MAY_INCLUDE[folder]


@pytest.mark.parametrize("folder", MAY_INCLUDE)
def test_only_the_bindings_include_python_and_graph_tool(folder):
    foreign = [
        name for name in includes(folder, "<") if re.match("pybind|Python|boost|graph", name)
    ]
    assert bool(foreign) == (folder == "bindings")


@pytest.fixture(scope="module")
def plain_program(tmp_path_factory):
    """plain_run.cc, compiled beside a copy of cpp/model and nothing else."""
    if not shutil.which("c++"):
        pytest.skip("this machine has no C++ compiler")
    folder = tmp_path_factory.mktemp("plain")
    shutil.copytree(CPP / "model", folder / "model")
    source = Path(__file__).with_name("plain_run.cc")
    program = folder / "plain_run"
    subprocess.run(["c++", "-std=c++20", f"-I{folder}", source, "-o", program], check=True)
    return program


@pytest.mark.parametrize(
    ("model", "zealots"),
    [
        (Model(0.3, 0.5), ()),
        (Model(0.3, 0.5, "same", noise=0.1), (0, 1, 2)),
        (Model(0.3, 0.5, update="direct"), ()),
        (Model(0.3, 0.5, "same", update="reverse"), (0, 1, 2)),
        (Model(0.3, 0.5, keep_degrees=True), ()),
    ],
    ids=["paper", "same, noise and zealots", "direct", "reverse", "swaps"],
)
def test_the_model_alone_gives_the_run_of_the_engine(plain_program, model, zealots):
    steps, key, nodes, opinion_count = 1000, 7, 200, 3
    edges = cvmnet.erdos_renyi(nodes, 6, seed=1).get_edges()
    opinions = np.arange(nodes) % opinion_count
    is_zealot = [int(node in zealots) for node in range(nodes)]

    engine = bare_engine("packed", model, key, edges, opinions, "rejection", opinion_count, zealots)
    engine.advance(steps, 60)
    assert engine.steps() == steps

    words = [steps, model.alpha, model.noise, model.gamma, model.target, model.update]
    words += [int(model.keep_degrees), opinion_count, key]
    words += [nodes, *opinions, *is_zealot, edges.size, *edges.flat]
    output = subprocess.check_output(plain_program, input=" ".join(map(str, words)), text=True)
    assert list(map(int, output.split())) == [*engine.ends().flat, *engine.opinions()]
