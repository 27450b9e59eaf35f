import pandas as pd
import pytest

SUMMARY_MEASURES = "--closure conserving --no-arch --time 2"


def test_parameters(cli):
    flags = "--alpha 0.5 --nodes 2000 --seed 1 --closure conserving --csv c.csv --figure c.svg"
    process = cli("compare", flags)
    assert process.returncode == 0, process.stderr
    rows = {name: rest for name, *rest in map(str.split, filter(None, process.stdout.splitlines()))}
    simulated, predicted, error = map(float, rows["apex"])
    assert error == pytest.approx(predicted - simulated, abs=2e-4) and 0 < error < 0.06
    assert {"time", "l01", "l01_theory"} <= set(pd.read_csv(cli.folder / "c.csv"))
    assert "<svg" in (cli.folder / "c.svg").read_text()


def test_a_run_folder_and_its_snapshot(cli):
    run = cli.json("simulate --alpha 0.3 --gamma 0.2 --nodes 999 --seed 1 --max-steps 5e3 --out r")
    printed = cli.json("compare r", SUMMARY_MEASURES)
    assert (printed["l01"], printed["transitivity"]) == pytest.approx(
        (run["l01"], run["transitivity"])
    )
    printed = cli.json("compare r/final.gt --gamma 0.5 --csv c.csv", SUMMARY_MEASURES)
    assert (printed["alpha"], printed["gamma"]) == (0.3, 0.5)
    assert pd.read_csv(cli.folder / "c.csv")["l01_theory"][0] == pytest.approx(run["l01"])
    assert "the seed has no effect" in cli("compare r --seed 2", SUMMARY_MEASURES).stderr
    assert "leave out --alpha" in cli.error("compare r --alpha 0.5")


def test_the_share_may_be_a_fraction(cli):
    cli.json(
        "compare --alpha 0.4 --nodes 3000 --seed 1 --initial-share 1/4 --csv c.csv",
        SUMMARY_MEASURES,
    )
    assert pd.read_csv(cli.folder / "c.csv")["n1"][0] == pytest.approx(1 / 4, abs=0.032)  # 4 errors


def test_a_variant_is_refused_even_if_only_the_snapshot_names_it(cli):
    cli.json("simulate --alpha 0.3 --update direct --nodes 200 --seed 1 --max-steps 100 --out r")
    for source in ("r", "r/final.gt"):
        assert "does not cover update direct" in cli.error("compare", source)


@pytest.mark.parametrize("words", ["compare", "compare karate"])
def test_alpha_must_come_from_somewhere(cli, words):
    assert "--alpha" in cli.error(words)
