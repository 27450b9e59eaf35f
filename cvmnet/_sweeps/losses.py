"""Lost workers. A run that gets further goes on, however often; one that does not is given up.

Dask also blames the runs that only waited on a lost worker, and tries again without telling the
sweep. So it is the worker that counts a run's starts, in the folder.
"""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from cvmnet._common.claims import modified_at
from cvmnet._common.errors import CvmnetError
from cvmnet._sweeps.folder import Folder
from cvmnet._sweeps.plan import Task

ATTEMPTS = 3
NO_PROGRESS = (
    "its worker was lost again and again with no new checkpoint in between. If memory is short, "
    "use fewer or larger workers; if they have a time limit, lower checkpoint_every "
    "(--checkpoint-every), and let them see the folder"
)


@contextmanager
def attempt(folder: Folder, task: Task, call: str) -> Iterator[None]:
    """On a worker. Only its death leaves the note of this start behind."""
    notes = folder.starts(task.run.name)
    start = f"{call} {modified_at(folder.checkpoint(task.run.name, task.earlier is not None))}\n"
    try:
        with suppress(OSError):  # the sweep's own count still ends it
            notes.parent.mkdir(exist_ok=True)
            with notes.open("a+") as file:
                file.seek(0)
                if file.read().count(start) >= ATTEMPTS:
                    raise CvmnetError(NO_PROGRESS)
                file.write(start)
        yield
    finally:
        with suppress(OSError):
            notes.unlink()


class Losses:
    """The sweep's own count, for workers that do not see the folder or die before they start."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._counts: Counter[tuple[Task, int]] = Counter()
        self._latest = 0

    def allow_another(self, task: Task) -> bool:
        """Count one. It starts anew whenever any run has been taken up or saved since."""
        times = map(modified_at, (self._folder.path / "checkpoints").glob("*"))
        self._latest = max(self._latest, max(times, default=0))
        self._counts[task, self._latest] += 1
        return self._counts[task, self._latest] < ATTEMPTS
