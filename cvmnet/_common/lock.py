"""One writer per folder.

The kernel's flock ends when its process does, but some cluster file systems apply it within one
host only, and some have none. So a writer also holds a claim in the folder: see claims.py.
"""

import errno
import fcntl
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import IO

from cvmnet._common.claims import claimed
from cvmnet._common.errors import CvmnetError, InputError

LOCK_NAME = ".lock"

_held_claims: ContextVar[tuple[Path, ...]] = ContextVar("held_claims", default=())
# A forked worker writes for its parent, and may outlive the parent's claims.
os.register_at_fork(after_in_child=lambda: _held_claims.set(()))


@contextmanager
def locked_folder(folder: Path) -> Iterator[None]:
    """Create the folder if need be, and refuse to go on if another writer holds it."""
    with ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            lock = stack.enter_context((folder / LOCK_NAME).open("a"))
            has_flock = _flock(lock, folder)
            if has_flock:
                # Closing the file is not enough while a forked worker has it open too.
                stack.callback(fcntl.flock, lock, fcntl.LOCK_UN)
            claim = stack.enter_context(claimed(folder.absolute(), has_flock=has_flock))
        except OSError as error:
            raise InputError(
                f"cannot write in {folder}: {error.strerror}; choose a folder that you can write in"
            ) from error
        stack.callback(_held_claims.reset, _held_claims.set((*_held_claims.get(), claim)))
        yield


def confirm_locks() -> None:
    """Raise an error if this thread has lost a folder that it locked.

    Every atomic write calls it. Long work calls it too, so that it stops soon.
    """
    for claim in _held_claims.get():
        try:
            os.close(os.open(claim, os.O_RDONLY))  # opening gets past NFS's cache of attributes
        except OSError as error:
            if error.errno in (errno.ENOENT, errno.ESTALE):
                raise CvmnetError(
                    f"this process has lost its lock on {claim.parent}, so it stops writing there. "
                    "Another process took the folder over while this one was suspended, or the "
                    f"file {claim.name} was deleted. Once no other process is writing there, "
                    "start again to go on"
                ) from None


def _flock(lock: IO[str], folder: Path) -> bool:
    """Take the kernel's lock. Return False if the file system has none."""
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError(
            f"another process is writing in {folder}; wait for it or choose another folder"
        ) from None
    except OSError:
        return False
    return True
