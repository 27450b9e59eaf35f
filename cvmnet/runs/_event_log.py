"""The event log on disk: parts that are plain .npy files, and a manifest of how much is complete.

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

FORMAT = "cvmnet-events"
VERSION = 2  # the log of a Model is still written as version 1, which has only three kinds

KINDS = "vote", "rewire", "noise", "opinion", "add", "remove"
VOTE, REWIRE, NOISE, OPINION, ADD, REMOVE = range(len(KINDS))
# The same layout as `Event` in the C++ file event_log.hh.
ROW = np.dtype(
    [
        ("steps", "<i8"),
        ("time", "<f8"),
        ("kind", "u1"),
        ("node", "<i4"),
        ("other", "<i4"),
        ("new", "<i4"),
    ]
)

_MANIFEST = "events.json"
_PART_ROWS = 2**22
_HEADER_BYTES = 256  # fixed, so that a part can grow


@dataclass
class Extent:
    """How far a log reaches.

    Attributes:
        steps: the log has every event up to this step.
        count: the number of those events.
        cut: why the log stops before the run does, or None.
    """

    steps: int
    count: int = 0
    cut: str | None = None


@dataclass(frozen=True)
class LogFiles:
    """The files of a log. Events are numbered from 0, across all parts."""

    folder: Path
    is_of_a_rule: bool = False

    @property
    def kinds(self) -> tuple[str, ...]:
        return KINDS if self.is_of_a_rule else KINDS[:3]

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

    def write_manifest(self, extent: Extent) -> None:
        version = VERSION if self.is_of_a_rule else 1
        manifest = {"format": FORMAT, "version": version, "kinds": self.kinds} | asdict(extent)
        write_text(self.folder / _MANIFEST, json.dumps(manifest, indent=2) + "\n")

    def read(self, first: int, last: int) -> np.ndarray:
        """The events from number `first` up to, but not including, number `last`."""
        pieces = []
        while first < last:
            number, row_in_part = divmod(first, _PART_ROWS)
            path = self.part(number)
            rows = min(last - first, _PART_ROWS - row_in_part)
            offset = _HEADER_BYTES + row_in_part * ROW.itemsize
            if not path.exists() or path.stat().st_size < offset + rows * ROW.itemsize:
                raise CvmnetError(f"{path} is missing or cut short; restore it from a copy")
            pieces.append(np.fromfile(path, ROW, rows, offset=offset))
            first += rows
        if len(pieces) == 1:
            return pieces[0]  # spares a copy
        return np.concatenate([np.empty(0, ROW), *pieces])

    def count_up_to(self, steps: int) -> int:
        """The number of events up to and including this step."""
        return bisect.bisect_right(range(self.extent().count), steps, key=self._step_of_event)

    def _step_of_event(self, number: int) -> int:
        return int(self.read(number, number + 1)["steps"][0])


class LogWriter:
    """Appends a run's events to its log. It implements the simulation's `EventLog`.

    Args:
        steps: the step at which the run now is. Later events in the log are removed.
        max_bytes: the log ends at this size.
    """

    def __init__(self, files: LogFiles, steps: int, max_bytes: int | None) -> None:
        self._files = files
        self._max_events = None if max_bytes is None else max_bytes // ROW.itemsize
        self.extent = files.extent() if files.exists else Extent(steps)
        if self.extent.steps > steps:
            self.extent = Extent(steps, files.count_up_to(steps))
        elif self.extent.steps < steps and not self.extent.cut:
            self.extent.cut = "its end was lost"
        self._flushed_events = self.extent.count
        with self._writing():
            files.write_manifest(self.extent)
            last_part, rows = divmod(self.extent.count, _PART_ROWS)
            for path in files.folder.glob("part-*.npy"):
                if path.name > files.part(last_part).name:
                    path.unlink()
            self._finish_part(last_part, rows)

    def append(self, events: np.ndarray, steps: int) -> bool:
        """Write the events up to this step. Return False once the log is full."""
        rows: np.ndarray = events.view(ROW)
        room = len(rows)
        if self._max_events is not None:
            room = max(self._max_events - self.extent.count, 0)
        is_full = len(rows) > room
        if is_full:
            # The log ends with a whole step, so that the two rows of a swap stay together.
            steps = int(rows["steps"][room]) - 1
            rows = rows[rows["steps"] <= steps]
        with self._writing():
            self._write(rows)
        self.extent.steps = steps
        if is_full:
            self._end_log("it reached its size limit")
        return not is_full

    def mark_interrupted(self) -> None:
        self._end_log("the graph was edited")

    def flush(self) -> None:
        """Make the files on disk complete up to the last event."""
        count = self.extent.count
        with self._writing():
            for number in range(self._flushed_events // _PART_ROWS, count // _PART_ROWS + 1):
                self._finish_part(number, min(count - number * _PART_ROWS, _PART_ROWS))
        self._files.write_manifest(self.extent)
        self._flushed_events = count

    def _write(self, rows: np.ndarray) -> None:
        while len(rows):
            number, row_in_part = divmod(self.extent.count, _PART_ROWS)
            fitting = rows[: _PART_ROWS - row_in_part]
            with self._files.part(number).open("ab") as file:
                if file.tell() == 0:
                    file.write(_npy_header(rows=0))
                file.write(fitting.view(np.uint8).data)
            self.extent.count += len(fitting)
            rows = rows[len(fitting) :]

    def _end_log(self, reason: str) -> None:
        self.extent.cut = reason
        warn(f"the event log ends at step {self.extent.steps:,}, as {reason}; the run goes on")

    def _finish_part(self, number: int, rows: int) -> None:
        """Make a part a valid .npy file of so many rows."""
        self._files.part(number).touch()
        with self._files.part(number).open("r+b") as file:
            file.write(_npy_header(rows))
            file.truncate(_HEADER_BYTES + rows * ROW.itemsize)
            os.fsync(file.fileno())

    @contextmanager
    def _writing(self) -> Iterator[None]:
        confirm_locks()
        try:
            yield
        except OSError as error:
            raise CvmnetError(
                f"cannot write the event log in {self._files.folder}: {error.strerror}. Make room, "
                "and `cvmnet resume` goes on from the last checkpoint"
            ) from error


def _npy_header(rows: int) -> bytes:
    """As numpy's documentation of the format gives it, padded with spaces to a fixed length."""
    text = repr({"descr": npy.dtype_to_descr(ROW), "fortran_order": False, "shape": (rows,)})
    length = _HEADER_BYTES - npy.MAGIC_LEN - 2
    padded = text.ljust(length - 1) + "\n"
    return npy.magic(1, 0) + length.to_bytes(2, "little") + padded.encode()
