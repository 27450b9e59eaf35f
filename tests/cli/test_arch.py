from concurrent.futures import ThreadPoolExecutor

import pytest

import cvmnet
from cvmnet import studies


@pytest.mark.slow
def test_a_run_folder_is_fitted_and_drawn(cli):
    simulation = cvmnet.Simulation(cvmnet.erdos_renyi(2000, seed=1), cvmnet.Model(0.3), seed=1)
    result = cvmnet.runs.record(simulation, cli.folder / "run")
    fit = cli.json("arch run --transient 5e4 --figure arch.svg")
    assert fit["c1"] == pytest.approx(studies.fit_arch(result.trajectory, transient=50_000).c1)
    assert (cli.folder / "arch.svg").exists()


def test_a_sweep_says_where_there_is_no_arch(cli):
    with ThreadPoolExecutor(1) as thread:
        studies.sweep(cli.folder / "out", alpha="0.2,0.9", nodes=2000, seed=1, executor=thread)
    _, below, above = cli("arch out").stdout.splitlines()
    assert "no arch" not in below
    assert above.endswith("no arch: every run ended within its transient")


@pytest.mark.slow
def test_the_short_run_estimate_is_the_librarys(cli):
    flags = "--gamma 0.2 --nodes 3000 --seed 1 --jobs 1"
    printed = cli.json("arch --alpha 0.4", flags)
    assert printed["rho"] == studies.short_arch(0.4, 0.2, nodes=3000, seed=1, jobs=1).rho
    assert cli("arch --alpha 0.9", flags).stdout.startswith("there is no arch")


@pytest.mark.parametrize(
    ("flags", "message"),
    [("", "--alpha"), (". --gamma 1", "is for the short-run estimate"), (".", "not the --out")],
)
def test_bad_input_gets_one_line(cli, flags, message):
    assert message in cli.error("arch", flags)
