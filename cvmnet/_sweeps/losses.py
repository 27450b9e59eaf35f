"""Deciding when to give up a task whose workers keep dying.

A task that makes progress goes on, however many workers it loses. A task that loses
`MAX_ATTEMPTS` workers without a new checkpoint fails, because it is probably what kills them.

Attempts are counted in two places. Dask retries a task without telling the sweep, and also blames
tasks that only waited on a lost worker. So a worker counts its own attempts, in the folder. The
sweep counts too, for workers that cannot see the folder or that die before they start.
"""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from cvmnet._common.claims import modified_at
from cvmnet._common.errors import CvmnetError
from cvmnet._sweeps.folder import Folder
from cvmnet._sweeps.task import Task

MAX_ATTEMPTS = 3
NO_PROGRESS_MESSAGE = (
    "its worker was lost again and again, with no new checkpoint in between. If memory is short, "
    "use fewer or larger workers. If the workers have a time limit, lower checkpoint_every "
    "(--checkpoint-every), and make sure that they can see the folder"
)


@contextmanager
def counted_attempt(task: Task, folder: Folder, lease_token: str) -> Iterator[None]:
    """On a worker, log an attempt in a file that stays behind only if the worker dies.

    Raises:
        CvmnetError: if too many attempts of this call have died at the same checkpoint.
    """
    log = folder.checkpoint_folder / f".starts-{task.run.name}"
    checkpoint_time = modified_at(task.checkpoint_path(folder))
    line = f"{lease_token} {checkpoint_time}\n"
    try:
        with suppress(OSError):  # If the log cannot be written, the sweep's count still applies.
            log.parent.mkdir(exist_ok=True)
            with log.open("a+") as file:
                file.seek(0)
                if file.read().count(line) >= MAX_ATTEMPTS:
                    raise CvmnetError(NO_PROGRESS_MESSAGE)
                file.write(line)
        yield
    finally:
        with suppress(OSError):
            log.unlink()


class LostWorkers:
    """The sweep's count of the workers that each task has lost."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._counts: Counter[str] = Counter()
        self._last_activity = 0

    def count_loss(self, task: Task) -> int:
        """Count one more, and return the task's losses since any run was last started or saved."""
        times = map(modified_at, self._folder.checkpoint_folder.glob("*"))
        last_activity = max(times, default=0)
        if last_activity > self._last_activity:
            self._last_activity = last_activity
            self._counts.clear()
        self._counts[task.run.name] += 1
        return self._counts[task.run.name]
