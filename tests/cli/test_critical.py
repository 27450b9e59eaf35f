import pytest


@pytest.mark.slow
def test_the_table_the_json_and_the_figure(cli):
    flags = "critical --gamma 0,0.4 --nodes 1000,2000 --runs 32 --jobs 1 --out out"
    printed = cli.json(flags, "--seed 1 --figure critical.pdf")
    plain, clustered = printed["table"]
    assert clustered["low"] < clustered["alpha_c"] < clustered["high"] < plain["low"]
    assert (cli.folder / "critical.pdf").read_bytes().startswith(b"%PDF")
    assert f"{plain['alpha_c']:.4g}" in cli(flags).stdout


def test_too_small_a_network_gets_one_line(cli):
    assert "at least 1,000 nodes" in cli.error("critical --nodes 100")
