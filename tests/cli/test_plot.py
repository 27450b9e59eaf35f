from pathlib import Path

import pytest

import cvmnet

SWEEP = Path(__file__).parents[1] / "studies" / "sweep_v1"


def test_a_sweep_gets_its_figures_and_none_is_overwritten_by_default(cli):
    assert cli("plot", SWEEP, "--out figures --format svg").returncode == 0
    names = {path.name for path in (cli.folder / "figures").iterdir()}
    assert names == {"phase.svg", "transitivity.svg", "arches.svg", "degrees.svg"}
    (cli.folder / "figures/phase.svg").unlink()
    assert "exists already" in cli.error("plot", SWEEP, "--out figures --format svg")
    assert not (cli.folder / "figures/phase.svg").exists()


@pytest.mark.slow
def test_a_run_gets_its_overview_and_arch(cli):
    simulation = cvmnet.Simulation(cvmnet.erdos_renyi(200, seed=1), cvmnet.Model(0.3), seed=1)
    cvmnet.runs.record(simulation, cli.folder / "run")
    assert cli("plot run").returncode == 0
    assert {path.name for path in cli.folder.glob("run/figures/*")} == {"overview.png", "arch.png"}


def test_bad_input_gets_one_line(cli):
    assert "not the --out folder" in cli.error("plot nowhere")
    assert "png, pdf, svg" in cli.error("plot . --format jpg")


def test_any_stored_measure_is_drawn_at_the_end_and_over_time(cli):
    (cli.folder / "grid.toml").write_text('measure = ["s2"]\nmeasure_end = "max_core,s1"\n')
    process = cli("sweep grid.toml --alpha 0.8,0.9 --gamma 0,1 --nodes 50 --jobs 1 --out out")
    assert process.stdout.split()[4:8] == ["s2", "s2_se", "max_core", "max_core_se"]
    assert cli("plot out --measure s2,max_core --clock time").returncode == 0
    names = {path.stem for path in cli.folder.glob("out/figures/*")}
    assert names == {"s2", "s2_over_time", "max_core"}
    assert "--measure-end modularity" in cli.error("plot out --measure modularity")
