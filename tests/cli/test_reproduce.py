import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import cvmnet_analyses
from cvmnet import CvmnetError, InputError

SAMPLE = Path(__file__).parents[1] / "analyses" / "sample"


def test_one_figure_makes_only_its_runs_and_is_remade_from_them(cli):
    printed = cli.json("reproduce --figure 2 --nodes 1000 --jobs 1 --out r")
    assert printed["files"] == ["r/figures/figure-2.png", "r/figures/figure-2.pdf"]
    assert set(pd.read_csv(cli.folder / "r/runs/grid/runs.csv")["alpha"]) == {1}
    paths = [cli.folder / printed["files"][0], cli.folder / "r/reproduction.json"]
    before = [path.read_bytes() for path in paths]
    paths[0].unlink()
    cvmnet_analyses.reproduce(cli.folder / "r", figures="2", nodes=1000)
    assert [path.read_bytes() for path in paths] == before


def test_a_stored_record_is_read_and_a_newer_or_damaged_one_refused(tmp_path):
    folder = shutil.copytree(SAMPLE, tmp_path / "r")
    with pytest.raises(InputError, match="--size quick --nodes 1000 --seed 1"):
        cvmnet_analyses.reproduce(folder, "paper")
    path = folder / "reproduction.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"version": 2}))
    with pytest.raises(InputError, match="newer cvmnet"):
        cvmnet_analyses.reproduce(folder, nodes=1000)
    path.write_text("{")
    with pytest.raises(CvmnetError, match="damaged"):
        cvmnet_analyses.reproduce(folder, nodes=1000)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"size": "huge"}, "quick, paper"),
        ({"figures": "1,6"}, "figures are 1, 2"),
        ({"nodes": 10}, "1000 or more"),
        ({"seed": -1}, "seed"),
        ({"jobs": 0}, "jobs"),
    ],
)
def test_bad_input_leaves_nothing(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        cvmnet_analyses.reproduce(tmp_path / "r", **options)
    assert not list(tmp_path.iterdir())


def test_another_folder_is_left_alone(tmp_path):
    (tmp_path / "notes.txt").touch()
    with pytest.raises(InputError, match="holds other files"):
        cvmnet_analyses.reproduce(tmp_path)


@pytest.mark.slow
def test_every_figure_and_claim(cli):
    printed = cli.json("reproduce --size paper --nodes 1000 --jobs 1 --out r")
    assert len(list(cli.folder.glob("r/figures/*.pdf"))) == 13
    assert set(pd.read_csv(cli.folder / "r/runs/grid/runs.csv")["status"]) == {"consensus"}
    verdicts = {claim["claim"]: claim["holds"] for claim in printed["claims"]}
    assert verdicts["α_c falls as γ rises"] == "yes"
    assert verdicts["A larger b₁ means a larger spread"] == "no"
    report = (cli.folder / "r/tables/claims.md").read_text()
    assert report.count("\n| ") == len(printed["claims"]) + 1
