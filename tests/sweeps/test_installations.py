"""Real Dask schedulers and workers on loopback, of which one lacks what a sweep needs."""

import json
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from cvmnet import CvmnetError, CvmnetWarning, studies

distributed = pytest.importorskip("distributed")

STUDY = {"alpha": 0.9, "nodes": 50, "seed": 1}
# Each runs in the scheduler's or worker's process before Dask starts.
FAULTS = {
    "none": "",
    "no cvmnet": "sys.modules['cvmnet'] = None",
    "no graph-tool": "sys.modules['graph_tool'] = None",
    "another release": "import cvmnet; cvmnet.__version__ = '9.9'",
}


@pytest.fixture
def start(tmp_path):
    """Start a scheduler or worker with one of the FAULTS, and return the scheduler's address."""
    processes, card = [], tmp_path / "scheduler.json"

    def start(role, fault):
        program = f"import sys\n{FAULTS[fault]}\nfrom dask.__main__ import main\nmain()"
        flags = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        flags += ["--port", "0"] if role == "scheduler" else ["--nthreads", "1", "--no-nanny"]
        command = [sys.executable, "-c", program, role, *flags, "--scheduler-file", str(card)]
        processes.append(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))
        while not (card.exists() and card.read_text().endswith("}")):
            assert processes[0].poll() is None
            time.sleep(0.02)
        return json.loads(card.read_text())["address"]

    yield start
    for process in processes:
        process.kill()
        process.wait()


def assert_can_be_completed(folder):
    with ThreadPoolExecutor(1) as thread:
        assert len(studies.sweep(folder, **STUDY, executor=thread).runs) == 1


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("no cvmnet", "cannot import cvmnet"),
        ("no graph-tool", "reports: cvmnet needs graph-tool"),
        ("another release", r"has cvmnet 9\.9"),
    ],
)
def test_a_scheduler_that_lacks_something_is_named(tmp_path, start, fault, message):
    address = start("scheduler", fault)
    with pytest.raises(CvmnetError, match=f"scheduler at {address} {message}"):
        studies.sweep(tmp_path / "out", **STUDY, scheduler=address)
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_a_scheduler_behind_the_users_executor_is_named(tmp_path, start):
    with (
        distributed.Client(start("scheduler", "no cvmnet"), set_as_default=False) as client,
        pytest.raises(CvmnetError, match="scheduler cannot load"),
    ):
        studies.sweep(tmp_path / "out", **STUDY, executor=client.get_executor())
    assert_can_be_completed(tmp_path / "out")


def test_a_worker_without_cvmnet_is_named(tmp_path, start):
    address = start("scheduler", "none")
    start("worker", "no cvmnet")
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(1, timeout=120)
    with pytest.raises(CvmnetError, match=r"worker at \S+ cannot import cvmnet"):
        studies.sweep(tmp_path / "out", **STUDY, scheduler=address)


@pytest.mark.parametrize(
    ("fault", "message"), [("no graph-tool", "needs graph-tool"), ("no cvmnet", "cvmnet, or none")]
)
def test_a_worker_that_joins_later_stops_the_sweep(tmp_path, start, fault, message):
    address, joined = start("scheduler", "none"), []

    def join(*_):
        if not joined:
            joined.append(start("worker", fault))

    with (
        pytest.warns(CvmnetWarning, match="waiting for workers"),
        pytest.raises(CvmnetError, match=f"a worker .*{message}"),
    ):
        studies.sweep(tmp_path / "out", **STUDY, scheduler=address, progress=join)
    assert_can_be_completed(tmp_path / "out")
