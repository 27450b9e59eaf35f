import os
import re
import subprocess
import sys

import pytest

import cvmnet
from cvmnet_cli._help import EXAMPLES


@pytest.mark.parametrize("arguments", ["--help", "simulate --help"])
def test_help_imports_no_scientific_library(cli, arguments):
    process = cli(arguments, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    imported = set(re.findall(r"\| +(\w+)", process.stderr))
    assert "simulate" in process.stdout and "typer" in imported
    assert not imported & {"numpy", "scipy", "pandas", "matplotlib", "graph_tool"}


def test_version(cli):
    assert cli("--version").stdout == f"cvmnet {cvmnet.__version__}\n"


def test_shell_completion(cli):
    words = {"_CVMNET_COMPLETE": "complete_bash", "COMP_WORDS": "cvmnet sim", "COMP_CWORD": "1"}
    assert cli(env=os.environ | words).stdout.split() == ["simulate"]


def test_without_graph_tool_one_line_says_how_to_get_it():
    program = "import sys, cvmnet_cli; sys.modules['graph_tool'] = None; cvmnet_cli.main()"

    def run(words):
        command = [sys.executable, "-c", program, *words.split()]
        return subprocess.run(command, capture_output=True, text=True)

    process = run("simulate --alpha 0.5")
    assert process.returncode == 1
    assert re.fullmatch(r"error: .*conda install -c conda-forge graph-tool.*\n", process.stderr)
    assert run("ame --alpha 0.4 --time 1").returncode == 0


def test_help_and_completion_know_the_measures(cli):
    assert "mean_fragment_size" in cli("sweep --help").stdout
    line = {"COMP_WORDS": "cvmnet analyze --measure s2,max", "COMP_CWORD": "3"}
    process = cli(env=os.environ | {"_CVMNET_COMPLETE": "complete_bash"} | line)
    assert process.stdout.split() == ["s2,max_degree", "s2,max_core"]


def test_a_short_run_imports_only_what_it_needs(cli):
    env = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    imported = cli("simulate --alpha 0.9 --nodes 100", env=env).stderr
    assert "graph_tool" in imported
    for module in ("pandas.core", "matplotlib.pyplot", "cvmnet.io._"):
        assert module not in imported


def test_each_help_has_an_example_that_works(cli):
    listed = re.findall(r"^  ([a-z]+)  ", cli("--help").stdout, re.MULTILINE)
    assert listed == list(EXAMPLES)
    for name in listed:
        (example,) = re.findall(r"^Example:\n  cvmnet (.*)", cli(name, "--help").stdout, re.M)
        process = cli(example)
        assert process.returncode == 0, process.stderr
