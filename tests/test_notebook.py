"""Cells in a real kernel."""

import pytest
from jupyter_client import KernelManager


@pytest.fixture(scope="module")
def cell(tmp_path_factory):
    folder = tmp_path_factory.mktemp("notebook")
    # A socket in the folder would have a longer path than macOS allows.
    kernel = KernelManager(ip="127.0.0.1")
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("MPLBACKEND")
        kernel.start_kernel(cwd=folder)
    client = kernel.client()
    client.start_channels()
    client.wait_for_ready(timeout=120)

    def run(code, interrupt_on=None):
        """What the cell shows, as a list of dicts by type."""
        shown = []

        def receive(message):
            nonlocal interrupt_on
            content = message["content"]
            if "ename" in content:
                shown.append({"error": content["ename"]})
            elif "data" in content:
                shown.append(content["data"])
                if interrupt_on and interrupt_on in content["data"]["text/plain"]:
                    interrupt_on = kernel.interrupt_kernel()

        client.execute_interactive(code, output_hook=receive, timeout=120, stop_on_error=False)
        return shown

    assert run("import cvmnet\nfrom cvmnet import plots, studies") == []
    yield run
    client.stop_channels()
    kernel.shutdown_kernel(now=True)


def test_progress_shows_and_an_interrupt_leaves_the_simulation_usable(cell):
    make = (
        "cvmnet.Simulation(cvmnet.erdos_renyi(500, seed=1), cvmnet.Model(0.4, noise=0.01), seed=1)"
    )
    shown = cell(f"sim = {make}\nsim.run(10**15)", interrupt_on="steps  n1")
    assert {"error": "KeyboardInterrupt"} in shown
    same = f"sim.run(sim.steps + 999).summary() == {make}.run(sim.steps).summary()"
    assert cell(same)[-1] == {"text/plain": "True"}


@pytest.mark.parametrize("before", ["", "%matplotlib inline\nimport matplotlib.pyplot as plt"])
def test_a_figure_appears_once(cell, before):
    cell(f"{before}\ng = cvmnet.erdos_renyi(100, seed=1)")
    own_axes = ["plots.degree_distribution(g, ax=plt.subplots()[1])"] * bool(before)
    for code in ["plots.degree_distribution(g)", "plots.network_panels([g])", *own_axes]:
        assert sum("image/png" in each for each in cell(code)) == 1


def test_results_print_readably(cell):
    text = cell("cvmnet.Simulation(cvmnet.erdos_renyi(100), cvmnet.Model(1)).run()")[-1][
        "text/plain"
    ]
    assert ["status", "consensus"] in [line.split() for line in text.split("\n")]


def test_a_sweep_takes_a_cells_function_and_shows_its_progress(cell):
    shown = cell(
        "import time\n"
        "def slow(graph):\n    return time.sleep(1) or 7\n"
        "studies.sweep('s', alpha=0.9, nodes=50, replicates=2, jobs=1, measures_end=slow)"
    )
    assert any("of 2 runs" in each["text/plain"] for each in shown[:-1])
    assert shown[-1]["text/plain"].split()[-1] == "7.0"
