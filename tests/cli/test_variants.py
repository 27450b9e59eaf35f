import pandas as pd
import pytest

import cvmnet


def test_every_parameter_is_an_axis_and_is_plotted(cli, tmp_path):
    out = tmp_path / "study"
    sweep = "sweep --alpha 0.4 --nodes 60 --max-steps 500 --jobs 1 --out study"
    printed = cli.json(sweep, "--update link,direct --zealots 0:0.1:0.1 --keep-degrees")
    assert [(row["update"], row["zealots"], row["keep_degrees"]) for row in printed["summary"]] == [
        (update, zealots, True) for update in ("direct", "link") for zealots in (0, 0.1)
    ]
    assert cli("plot study --measure rho").returncode == 0
    assert {path.stem for path in out.glob("figures/*")} == {
        "rho_against_update",
        "rho_against_zealots",
    }
    assert cli.json(sweep, "--keep-degrees false,true")["runs"] == 5
    assert "a0.4_g0_n60_k4_u0.5_r0" in set(pd.read_csv(out / "runs.csv").run)


def test_one_noise_keeps_the_plain_name_and_gives_the_same_run_as_in_a_list(tmp_path):
    common = {"alpha": 0.4, "nodes": 60, "max_steps": 500, "seed": 1, "target": "same", "jobs": 1}
    alone = cvmnet.studies.sweep(tmp_path / "a", noise=0.1, **common).runs
    assert list(alone.run) == ["a0.4_g0_n60_k4_u0.5_r0"]
    wider = cvmnet.studies.sweep(tmp_path / "a", noise=[0.01, 0.1], **common).runs
    fresh = cvmnet.studies.sweep(tmp_path / "b", noise=[0.01, 0.1], **common).runs
    assert list(wider.run) == ["a0.4_g0_n60_k4_u0.5_noise-0.01_r0", alone.run[0]]
    pd.testing.assert_frame_equal(wider.drop(columns="run"), fresh.drop(columns="run"))
    assert wider.seed.is_unique


def test_zealots_are_read_from_a_column_and_resumed(cli, tmp_path):
    (tmp_path / "e.csv").write_text("source,target\na,b\nb,c\nc,d\nd,a\n")
    (tmp_path / "n.csv").write_text("id,view,firm\na,x,yes\nb,y,no\nc,y,yes\nd,x,no\n")
    network = "--graph e.csv --node-table n.csv --opinions-from view"
    simulate = f"simulate --alpha 0 --update reverse --seed 1 {network}"
    cli.json(simulate, "--zealots-from firm --max-steps 50 --out run")
    whole = cli.json(simulate, "--zealots-from firm --max-steps 90")
    assert cli.json("resume run --max-steps 90") == whole
    assert (whole["zealots"], whole["update"]) == (0.5, "reverse")
    assert "must say who is a zealot" in cli(simulate, "--zealots-from view").stderr
    assert "does not cover" in cli("compare run").stderr


@pytest.mark.parametrize("command", ["critical", "arch --alpha 0.3", "ame --alpha 0.3"])
def test_methods_for_the_papers_model_refuse_a_variant_by_name(cli, command):
    process = cli(command, "--keep-degrees")
    assert process.returncode == 2 and "keep_degrees (--keep-degrees)" in process.stderr
