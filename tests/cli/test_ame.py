import subprocess
import sys

import pandas as pd
import pytest

import cvmnet


def test_summary_csv_and_figure_need_no_graph_tool(tmp_path):
    program = "import sys, cvmnet_cli; sys.modules['graph_tool'] = None; cvmnet_cli.main()"
    words = "ame --alpha 0.4 --closure conserving --arch --csv a.csv --figure a.png"
    process = subprocess.run(
        [sys.executable, "-c", program, *words.split()],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert process.returncode == 0, process.stderr
    assert "rho too low" in process.stderr
    summary = dict(line.split() for line in process.stdout.splitlines())
    assert (summary["status"], summary["l01"], summary["apex"]) == ("steady", "0.2997", "0.2997")
    last = pd.read_csv(tmp_path / "a.csv").iloc[-1]
    assert (last["time"], last["l01"]) == pytest.approx((2000, 0.2997), abs=1e-4)
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_json_is_the_librarys_default_solution(cli):
    printed = cli.json("ame --alpha 0.4 --gamma 0.4 --initial-share 0.3 --mean-degree 3 --time 1")
    start = cvmnet.theory.State.poisson(3, 0.3)
    solution = cvmnet.theory.solve(cvmnet.Model(0.4, 0.4), start, time=1)
    assert printed.pop("degree_distribution") == pytest.approx(solution.state.degree_distribution)
    assert printed == pytest.approx(solution.summary())


def test_a_network_gives_its_opinions_or_else_its_degrees(cli):
    (cli.folder / "net.csv").write_text("source,target\na,b\nb,c\nc,a\nc,d\n")
    (cli.folder / "nodes.csv").write_text("id,side\na,0\nb,0\nc,0\nd,1\n")
    command = "ame --alpha 0.4 --time 0 --graph net.csv"
    measured = cli.json(command, "--node-table nodes.csv --opinions-from side")
    assert [measured[key] for key in ("n1", "l01", "transitivity")] == pytest.approx(
        [0.25, 0.25, 0.6]
    )
    assert "only the network's degrees count" in cli(command).stderr


def test_the_share_may_be_a_fraction(cli):
    assert cli.json("ame --alpha 0.4 --time 0 --initial-share 1/3")["n1"] == pytest.approx(1 / 3)


def test_a_warning_is_printed_once(cli):
    process = cli("ame --alpha 0.4 --mean-degree 2 --closure conserving --arch")
    assert process.stderr.count("has not been measured for a mean degree") == 1


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--update direct", "does not cover update direct"),
        ("--noise 0.1 --arch", "--steady-states"),
        ("--initial-share 0.3,0.3,0.4", "two opinions only"),
        ("--k-max 100000", "the largest k_max"),
        ("--csv taken.csv", "exists already"),
        ("--graph karate --mean-degree 3", "--mean-degree"),
    ],
)
def test_refusals(cli, flags, message):
    (cli.folder / "taken.csv").write_text("mine")
    assert message in cli.error("ame --alpha 0.4", flags)
    assert (cli.folder / "taken.csv").read_text() == "mine"
