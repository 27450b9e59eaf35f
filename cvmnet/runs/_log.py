"""The event log on disk: parts that are plain .npy files, and a manifest of how much is whole.

The manifest is written before each checkpoint. Resuming cuts the log back to the checkpoint, and
the run then makes the same events again.
"""

import bisect
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
from numpy.lib import format as npy

from cvmnet._common.errors import CvmnetError
from cvmnet._common.files import check_format, write_text
from cvmnet._common.lock import confirm_locks
from cvmnet._common.warnings import warn

FORMAT, VERSION = "cvmnet-events", 1
KINDS = "vote", "rewire", "noise"
VOTE, REWIRE, NOISE = range(3)
# As `Event` in cpp/event_log.hh.
ROW = np.dtype(
    [
        *[("steps", "<i8"), ("time", "<f8"), ("kind", "u1")],
        *[("node", "<i4"), ("other", "<i4"), ("new", "<i4")],
    ]
)

_MANIFEST = "events.json"
_PART_ROWS = 1 << 22
_HEADER_BYTES = 256  # fixed, so that a part can grow


@dataclass
class Extent:
    """The first `count` events are all those up to step `steps`. `cut` says why no more follow."""

    steps: int
    count: int = 0
    cut: str | None = None


@dataclass(frozen=True)
class Log:
    folder: Path

    @property
    def exists(self) -> bool:
        return (self.folder / _MANIFEST).exists()

    def part(self, number: int) -> Path:
        return self.folder / f"part-{number:06}.npy"

    def extent(self) -> Extent:
        path = self.folder / _MANIFEST
        try:
            stored = json.loads(path.read_bytes())
            check_format(stored, FORMAT, VERSION, path)
            return Extent(stored["steps"], stored["count"], stored["cut"])
        except (OSError, KeyError, json.JSONDecodeError) as error:
            raise CvmnetError(f"cannot read {path} ({error}); restore it from a copy") from None

    def declare(self, extent: Extent) -> None:
        manifest = {"format": FORMAT, "version": VERSION, "kinds": KINDS} | asdict(extent)
        write_text(self.folder / _MANIFEST, json.dumps(manifest, indent=2) + "\n")

    def rows(self, first: int, last: int) -> np.ndarray:
        """The events with these numbers, the last left out."""
        pieces = [np.empty(0, ROW)]
        while first < last:
            number, place = divmod(first, _PART_ROWS)
            wanted, path = min(last - first, _PART_ROWS - place), self.part(number)
            offset = _HEADER_BYTES + place * ROW.itemsize
            if not path.exists() or path.stat().st_size < offset + wanted * ROW.itemsize:
                raise CvmnetError(f"{path} is missing or cut short; restore it from a copy")
            pieces.append(np.fromfile(path, ROW, wanted, offset=offset))
            first += wanted
        return pieces[1] if len(pieces) == 2 else np.concatenate(pieces)

    def count_to(self, steps: int) -> int:
        """The number of events up to this step."""
        numbers = range(self.extent().count)
        return bisect.bisect_right(numbers, steps, key=lambda n: self.rows(n, n + 1)["steps"][0])


class Writer:
    """Hears a run's events, from the step at which that run now is."""

    def __init__(self, log: Log, steps: int, limit: int | None) -> None:
        self._log, self._room = log, None if limit is None else limit // ROW.itemsize
        self.extent = log.extent() if log.exists else Extent(steps)
        if self.extent.steps > steps:
            self.extent = Extent(steps, log.count_to(steps))
        elif self.extent.steps < steps and not self.extent.cut:
            self.extent.cut = "its end was lost"
        self._sealed = self.extent.count
        with self._writing():
            log.declare(self.extent)
            last, rows = divmod(self.extent.count, _PART_ROWS)
            for path in log.folder.glob("part-*.npy"):
                if path.name > log.part(last).name:
                    path.unlink()
            self._seal(last, rows)

    def hear(self, events: np.ndarray, steps: int) -> bool:
        rows: np.ndarray = events.view(ROW)
        extent = self.extent
        if full := self._room is not None and extent.count + len(rows) > self._room:
            steps = int(rows["steps"][max((self._room or 0) - extent.count, 0)]) - 1
            rows = rows[rows["steps"] <= steps]  # a swap's two rows stay together
        with self._writing():
            while len(rows):
                number, place = divmod(extent.count, _PART_ROWS)
                taken, rows = rows[: _PART_ROWS - place], rows[_PART_ROWS - place :]
                with self._log.part(number).open("ab") as file:
                    file.write(_header(0) * (file.tell() == 0))
                    file.write(taken.view(np.uint8).data)
                extent.count += len(taken)
        extent.steps = steps
        if full:
            self._cut("it reached its size limit")
        return not full

    def hear_of_edit(self) -> None:
        self._cut("the graph was edited")

    def _cut(self, reason: str) -> None:
        self.extent.cut = reason
        message = f"the event log ends at step {self.extent.steps:,}, as {reason}; the run goes on"
        warn(message)

    def flush(self) -> None:
        count = self.extent.count
        with self._writing():
            for number in range(self._sealed // _PART_ROWS, count // _PART_ROWS + 1):
                self._seal(number, min(count - number * _PART_ROWS, _PART_ROWS))
        self._log.declare(self.extent)
        self._sealed = count

    def _seal(self, number: int, rows: int) -> None:
        self._log.part(number).touch()
        with self._log.part(number).open("r+b") as file:
            file.write(_header(rows))
            file.truncate(_HEADER_BYTES + rows * ROW.itemsize)
            os.fsync(file.fileno())

    @contextmanager
    def _writing(self) -> Iterator[None]:
        confirm_locks()
        try:
            yield
        except OSError as error:
            raise CvmnetError(
                f"cannot write the event log in {self._log.folder}: {error.strerror}. Make room, "
                "and `cvmnet resume` goes on from the last checkpoint"
            ) from error


def _header(rows: int) -> bytes:
    text = repr({"descr": npy.dtype_to_descr(ROW), "fortran_order": False, "shape": (rows,)})
    length = _HEADER_BYTES - npy.MAGIC_LEN - 2
    return npy.magic(1, 0) + length.to_bytes(2, "little") + f"{text:{length - 1}}\n".encode()
