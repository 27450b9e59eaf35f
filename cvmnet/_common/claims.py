"""Claims: files by which writers on different hosts notice each other in a shared folder.

A claim is an empty hidden file. Its name holds the writer's process and host, so it can never be
read half written. A thread of the writer keeps changing its modification time: the heartbeat.
"""

import os
import re
import secrets
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from cvmnet._common.errors import InputError
from cvmnet._common.warnings import warn

HEARTBEAT_SECONDS = 2.0
EXPIRY_SECONDS = 60.0
# Even a claim that looks old is watched this long, because its host's clock may be behind.
SHORTEST_WATCH_SECONDS = 10.0

_NAME = re.compile(r"\.writer-[0-9a-f]+-(?P<pid>[0-9]{1,9})-(?P<host>.*)")


@dataclass(frozen=True)
class _Claim:
    path: Path
    pid: int
    host: str

    @property
    def writer(self) -> str:
        return f"process {self.pid} on {self.host}"


def modified_at(path: Path) -> int:
    """The file's modification time in nanoseconds, or 0 if the file is not there."""
    with suppress(OSError), path.open("rb") as file:  # opening gets past NFS's cache of attributes
        return os.fstat(file.fileno()).st_mtime_ns
    with suppress(OSError):  # another user's file may be closed to us
        return path.stat().st_mtime_ns
    return 0


@contextmanager
def claimed(folder: Path, *, has_flock: bool) -> Iterator[Path]:
    """Hold the folder's only claim and yield its path. Raise InputError if a live writer has one.

    `has_flock` says that the caller holds the folder's flock, so no other writer on this host does.
    """
    own = folder / f".writer-{secrets.token_hex(8)}-{os.getpid()}-{_this_host()}"
    with ExitStack() as stack:
        stack.callback(_withdraw, own)
        while True:
            for other in _claims_in(folder):
                _remove_if_dead(other, has_flock)
            # Each writer makes its claim before it looks, so of two at least one sees the other.
            own.touch()
            if all(claim.path == own for claim in _claims_in(folder)):
                break
            own.unlink(missing_ok=True)
            time.sleep(secrets.SystemRandom().uniform(0, HEARTBEAT_SECONDS))  # breaks a tie
        stop = threading.Event()
        stack.callback(stop.set)
        threading.Thread(target=_beat, args=(own, stop), daemon=True).start()
        yield own


def _this_host() -> str:
    return quote(socket.gethostname(), safe="")[:200]  # it has to fit in a file name


def _claims_in(folder: Path) -> list[_Claim]:
    matches = (_NAME.fullmatch(path.name) for path in folder.iterdir())
    return [_Claim(folder / m[0], int(m["pid"]), m["host"]) for m in matches if m]


def _beat(own: Path, stop: threading.Event) -> None:
    while not stop.wait(HEARTBEAT_SECONDS):
        with suppress(OSError):
            os.utime(own)  # unlike touch, this does not bring back a claim that was removed


def _withdraw(own: Path) -> None:
    with suppress(OSError):  # a claim that stays behind expires
        own.unlink()


def _remove_if_dead(claim: _Claim, has_flock: bool) -> None:
    known_dead = claim.host == _this_host() and (has_flock or not _is_running(claim.pid))
    if not known_dead and _has_heartbeat(claim):
        raise InputError(
            f"another process is writing in {claim.path.parent} ({claim.writer}); wait for it to "
            "end or choose another folder. If that process is killed, the folder is free again "
            f"within {EXPIRY_SECONDS:g} seconds"
        )
    claim.path.unlink(missing_ok=True)


def _is_running(pid: int) -> bool:
    try:
        os.kill(pid, 0)  # signal 0 only asks whether the process exists
    except OSError as error:
        return not isinstance(error, ProcessLookupError)
    return True


def _has_heartbeat(claim: _Claim) -> bool:
    """Watch the claim until it changes, disappears or expires.

    Clocks differ between hosts, so the claim's apparent age decides only how long to watch.
    """
    first = modified_at(claim.path)
    age = time.time() - first / 1e9
    patience = min(max(EXPIRY_SECONDS - age, SHORTEST_WATCH_SECONDS), EXPIRY_SECONDS)
    started, announced = time.monotonic(), False
    while claim.path.exists():
        waited = time.monotonic() - started
        if modified_at(claim.path) not in (first, 0):
            return True
        if waited >= patience:
            break
        if waited > 2 * HEARTBEAT_SECONDS and not announced:
            announced = True
            message = (
                f"{claim.path.parent} is claimed by {claim.writer}, which seems to have died; "
                f"waiting {patience - waited:.0f} more seconds for its claim to expire"
            )
            warn(message)
        time.sleep(HEARTBEAT_SECONDS / 10)
    return False
