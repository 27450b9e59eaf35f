"""The lease, which tells workers that see the folder whether their sweep is still alive.

An Executor cannot stop a task that has started. So the sweep keeps touching a file, and a run
stops when that file is gone, belongs to a later sweep, or is no longer touched.
"""

import os
import secrets
from contextlib import suppress
from pathlib import Path

from cvmnet._common.files import write_text

# The lease expires after so many checks in a row have found the file untouched. We count checks
# and not seconds, because clocks differ between machines and jump when a laptop sleeps.
_CHECKS_UNTIL_EXPIRY = 60


class Lease:
    """The sweep calls `grant`, `renew` and `revoke`. A worker calls `is_valid` on its copy.

    Attributes:
        token: random text that identifies this call of the sweep.
    """

    def __init__(self, folder: Path) -> None:
        self.token = secrets.token_hex(8)
        self._path = folder / ".lease"
        self._last_modified = 0
        self._checks_without_renewal = 0

    def grant(self) -> None:
        """Let this sweep's workers run, and stop those of any earlier sweep."""
        write_text(self._path, self.token)

    def renew(self) -> None:
        """Show that the sweep is still alive."""
        with suppress(OSError):
            os.utime(self._path)

    def revoke(self) -> None:
        """Make the workers pause. The lease of a later sweep is left alone."""
        with suppress(OSError):
            if self._path.read_bytes() == self.token.encode():
                self._path.unlink()

    def is_valid(self) -> bool:
        """Whether the sweep is still waiting for this worker."""
        try:
            # NFS caches the times of a file, and only opening it is sure to refresh them.
            with self._path.open("rb") as file:
                token = file.read()
                modified = os.fstat(file.fileno()).st_mtime_ns
        except OSError:
            return False

        if modified == self._last_modified:
            self._checks_without_renewal += 1
        else:
            self._checks_without_renewal = 0
        self._last_modified = modified
        return token == self.token.encode() and self._checks_without_renewal < _CHECKS_UNTIL_EXPIRY
