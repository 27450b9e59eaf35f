"""Tells workers that see the folder whether their sweep is still alive.

An Executor cannot stop a task that has started. So the sweep keeps touching a file, and a run
stops when that file is gone, belongs to a later sweep, or is no longer touched.
"""

import os
import secrets
from contextlib import suppress
from pathlib import Path

from cvmnet._common.files import write_text

# Counted in looks, not seconds: clocks differ between machines and jump when a laptop sleeps.
_PATIENCE = 60


class Lease:
    def __init__(self, folder: Path) -> None:
        self._path = folder / ".lease"
        self.token = secrets.token_hex(8)
        self._touched = 0
        self._silent_looks = 0

    def grant(self) -> None:
        write_text(self._path, self.token)

    def renew(self) -> None:
        with suppress(OSError):
            os.utime(self._path)

    def revoke(self) -> None:
        with suppress(OSError):
            if self._path.read_bytes() == self.token.encode():  # not a later sweep's lease
                self._path.unlink()

    def holds(self) -> bool:
        try:
            with self._path.open("rb") as file:  # opening gets past NFS's cache of attributes
                token, touched = file.read(), os.fstat(file.fileno()).st_mtime_ns
        except OSError:
            return False
        self._silent_looks = self._silent_looks + 1 if touched == self._touched else 0
        self._touched = touched
        return token == self.token.encode() and self._silent_looks < _PATIENCE
