"""Writers on several hosts, simulated by a flock that excludes nobody and by other host names."""

import errno
import fcntl
import multiprocessing
import os
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import cvmnet
from cvmnet import CvmnetError, CvmnetWarning, InputError, runs, studies
from cvmnet._common import claims as _claims
from cvmnet._common.files import write_text
from cvmnet._common.lock import locked_folder

pytestmark = pytest.mark.filterwarnings("ignore:.*seems to have died")


@pytest.fixture(autouse=True)
def hosts(monkeypatch):
    """Each thread is a host of its own, and claims have short lives."""
    monkeypatch.setattr(fcntl, "flock", lambda *_: None)
    monkeypatch.setattr(socket, "gethostname", lambda: threading.current_thread().name)
    monkeypatch.setattr(_claims, "HEARTBEAT_SECONDS", 0.02)


def claims(folder):
    return list(folder.glob(".writer-*"))


def write_from_another_host(folder):
    def write():
        with locked_folder(folder):
            pass

    with ThreadPoolExecutor(1, "other-host") as thread:
        thread.submit(write).result()


def no_flock(*_):
    raise OSError(errno.ENOSYS, "Function not implemented")


@pytest.mark.parametrize("flock", [lambda *_: None, no_flock])
@pytest.mark.parametrize("clock_error", [0, -86400, 86400])
def test_a_live_writer_is_named_whatever_the_clocks_say(tmp_path, monkeypatch, flock, clock_error):
    now = time.time
    monkeypatch.setattr(fcntl, "flock", flock)
    monkeypatch.setattr(time, "time", lambda: now() + clock_error)
    with locked_folder(tmp_path):
        own = claims(tmp_path)
        with pytest.raises(InputError, match=f"process {os.getpid()} on MainThread.* 60 seconds"):
            write_from_another_host(tmp_path)
        assert claims(tmp_path) == own
    write_from_another_host(tmp_path)
    assert not claims(tmp_path)


@pytest.mark.parametrize("clock_error", [0, -86400, 86400])
def test_a_dead_writers_claim_expires(tmp_path, monkeypatch, clock_error):
    monkeypatch.setattr(_claims, "EXPIRY_SECONDS", 0.5)
    monkeypatch.setattr(_claims, "SHORTEST_WATCH_SECONDS", 0.4)
    dead = tmp_path / ".writer-00-123-node-7"
    dead.touch()
    os.utime(dead, (time.time() + clock_error,) * 2)
    with pytest.warns(CvmnetWarning, match="process 123 on node-7"), locked_folder(tmp_path):
        assert not dead.exists()


@pytest.mark.parametrize("flock", [lambda *_: None, no_flock])
def test_a_dead_writer_on_this_host_is_not_waited_for(tmp_path, monkeypatch, flock):
    with subprocess.Popen([sys.executable, "-c", ""]) as ended:
        (tmp_path / f".writer-00-{ended.pid}-MainThread").touch()
    monkeypatch.setattr(fcntl, "flock", flock)
    monkeypatch.setattr(_claims, "_has_heartbeat", lambda _: pytest.fail("it waited"))
    with locked_folder(tmp_path):
        assert len(claims(tmp_path)) == 1


def test_of_writers_that_start_together_one_goes_on(tmp_path, monkeypatch):
    writers, looked, list_claims = 4, set(), _claims._claims_in
    together, decided = (threading.Barrier(writers, timeout=60) for _ in range(2))

    def all_find_the_folder_free(folder):
        found = list_claims(folder)
        if threading.get_ident() not in looked:
            looked.add(threading.get_ident())
            together.wait()
        return found

    def write(_):
        try:
            with locked_folder(tmp_path):
                decided.wait()
                return True
        except InputError:
            decided.wait()
            return False

    monkeypatch.setattr(_claims, "_claims_in", all_find_the_folder_free)
    with ThreadPoolExecutor(writers) as threads:
        assert sum(threads.map(write, range(writers))) == 1


def test_ctrl_c_removes_the_claim(tmp_path):
    with pytest.raises(KeyboardInterrupt), locked_folder(tmp_path):
        assert claims(tmp_path)
        raise KeyboardInterrupt
    assert not claims(tmp_path)


def record(folder, progress):
    model = cvmnet.Model(alpha=0.3, noise=0.01)
    simulation = cvmnet.Simulation(cvmnet.erdos_renyi(50, 4, seed=1), model, seed=1)
    runs.record(simulation, folder, max_steps=10**8, events=True, progress=progress)


def sweep(folder, progress):
    with ThreadPoolExecutor(1) as thread:
        studies.sweep(folder, alpha=0.9, nodes=50, seed=1, executor=thread, progress=progress)


@pytest.mark.parametrize("write", [record, sweep])
def test_a_writer_whose_claim_was_taken_writes_no_more(tmp_path, monkeypatch, write):
    monkeypatch.setattr(_claims, "_beat", lambda *_: None)  # as if it were suspended
    monkeypatch.setattr(_claims, "EXPIRY_SECONDS", 0.05)
    at_takeover = {}

    def contents():
        return {path: path.read_bytes() for path in tmp_path.rglob("[!.]*") if path.is_file()}

    def take_over(*_):
        if not at_takeover:
            write_from_another_host(tmp_path)
            (tmp_path / ".lease").write_text("of the new writer")
            at_takeover.update(contents())

    with pytest.raises(CvmnetError, match="lost its lock"):
        write(tmp_path, take_over)
    assert contents() == at_takeover
    assert (tmp_path / ".lease").read_text() == "of the new writer"


def test_a_forked_worker_neither_keeps_nor_misses_the_lock(tmp_path, monkeypatch):
    monkeypatch.undo()  # this needs the real flock
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as worker:
        with locked_folder(tmp_path):
            worker.submit(int).result()
        worker.submit(write_text, tmp_path / "later.txt", "text").result()
        with locked_folder(tmp_path):
            assert (tmp_path / "later.txt").read_text() == "text"
