"""Hands runs to an executor, longest first, and stores what comes back."""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from contextlib import suppress
from queue import Empty, SimpleQueue
from signal import SIGINT
from typing import Any

from cvmnet._common.errors import CvmnetError, MissingDependencyError
from cvmnet._common.lock import confirm_locks
from cvmnet._common.warnings import warn
from cvmnet._sweeps.executors import WorkerDied
from cvmnet._sweeps.folder import FolderError
from cvmnet._sweeps.installations import unusable
from cvmnet._sweeps.job import Job, Outcome, other_release
from cvmnet._sweeps.losses import ATTEMPTS, NO_PROGRESS, Losses
from cvmnet._sweeps.plan import Task
from cvmnet._sweeps.tables import Contents, Tables
from cvmnet.model._duration import can_estimate_steps

Progress = Callable[[int, int, float | None], object]

_FAILURES_NOTED = 5
_BATCH_COST = 5e6  # about a tenth of a second
_MIN_BATCHES = 64  # so that a small sweep still spreads over the workers
_TICK_SECONDS = 0.2
_GRACE_SECONDS = 60  # for the last checkpoints
_TABLES_SECONDS = 10


class Dispatch:
    """One call's work on a folder. `signals` fills up as Ctrl-C or SIGTERM arrive."""

    def __init__(
        self, job: Job, records: dict[str, dict[str, Any]], executor: Executor, signals: list[int]
    ) -> None:
        self._job, self._records, self._executor, self._signals = job, records, executor, signals
        self._failed: list[dict[str, Any]] = []
        self._costs: dict[Task, float] = {}
        self._cost_done = 0.0
        self._settled = 0
        self._pauses: Counter[Task] = Counter()
        self._losses = Losses(job.folder)
        self._pending: dict[Future[list[Outcome]], list[Task]] = {}
        self._returned: SimpleQueue[Future[list[Outcome]]] = SimpleQueue()

    def complete(self, tasks: list[Task], total: int, progress: Progress | None) -> Contents:
        """Do what is left of `total` runs. However this ends, the tables are current."""
        self._costs = {task: task.cost(self._job.settings) for task in tasks}
        confirm_locks()
        self._job.lease.grant()
        try:
            for batch in _batches(self._costs):
                self._submit(batch)
            self._follow(total, progress)
        except BaseException:
            with suppress(CvmnetError):  # a full disk must not hide the first error
                self._pause()
                self._write_tables()
            raise
        finally:
            self._job.lease.revoke()
        return self._write_tables()

    def _keep_going(self) -> None:
        if self._signals:
            raise CvmnetError("the sweep was interrupted; start it again to go on")
        confirm_locks()
        self._job.lease.renew()

    def _submit(self, batch: list[Task]) -> None:
        self._keep_going()
        try:
            future = self._executor.submit(self._job, batch)
        except RuntimeError as error:
            raise _lost(error) from error
        self._pending[future] = batch
        future.add_done_callback(self._returned.put)

    def _follow(self, total: int, progress: Progress | None) -> None:
        started, cost = time.monotonic(), sum(self._costs.values())
        tables_due = started + _TABLES_SECONDS
        done, end = 0.0, None
        foreseen = all(can_estimate_steps(task.run.further) for task in self._costs)
        while True:
            now = time.monotonic()
            if self._cost_done > done and foreseen:
                done = self._cost_done
                end = started + (now - started) * cost / done
            if progress:
                left = None if end is None else max(end - now, 0)
                progress(total - len(self._costs) + self._settled, total, left)
            if not self._pending:
                return
            if now > tables_due:  # more rarely as they grow, to keep the cost per run level
                self._write_tables()
                tables_due = now + max(_TABLES_SECONDS, 100 * (time.monotonic() - now))
            self._keep_going()
            for outcome in self._next_outcomes():
                self._settle(outcome)

    def _next_outcomes(self) -> list[Outcome]:
        try:
            future = self._returned.get(timeout=_TICK_SECONDS)
        except Empty:
            return []
        batch = self._pending.pop(future, [])
        try:
            return future.result()
        except (BrokenExecutor, CancelledError) as error:
            raise _lost(error) from error
        except Exception as error:
            return [Outcome(task, error=self._in_our_words(error)) for task in batch]

    def _in_our_words(self, error: Exception) -> Exception:
        if type(error).__name__ == "KilledWorker":  # Dask's, after it has tried a few workers
            return WorkerDied("the cluster gave it to several")
        if "deserialization of the task graph" in str(error):  # Dask raises a plain RuntimeError
            return unusable("the Dask scheduler", "cannot load the sweep's tasks")
        if isinstance(error, MissingDependencyError):
            return unusable("a worker", f"reports: {error}")
        if isinstance(error, ImportError | AttributeError) and "cvmnet" in str(error):
            return other_release("another release of cvmnet, or none", self._job.release)
        return error

    def _settle(self, outcome: Outcome) -> None:
        task, error = outcome.task, outcome.error
        for note in outcome.notes:
            warn(note)
        if isinstance(error, FolderError):
            raise error
        if not self._store(outcome) or error:
            if error is None or isinstance(error, WorkerDied):
                if self._losses.allow_another(task) if error else self._may_pause_again(task):
                    self._submit([task])
                    return
                lost = f"{NO_PROGRESS} ({error})"
                error = CvmnetError(
                    lost if error else "its worker keeps losing touch with the sweep"
                )
            reason = str(error)
            self._failed.append(task.run.columns() | {"error": reason})
            if len(self._failed) <= _FAILURES_NOTED:
                warn(f"run {task.run.name} failed: {reason}")
        self._settled += 1
        self._cost_done += self._costs[task]

    def _may_pause_again(self, task: Task) -> bool:
        self._pauses[task] += 1
        return self._pauses[task] < ATTEMPTS

    def _store(self, outcome: Outcome) -> bool:
        job, task = self._job, outcome.task
        if outcome.record is None:
            return False
        if task.earlier:
            job.folder.amend(job.settings, outcome.record)
        else:
            job.folder.store(task.run.name, outcome.packed)
        self._records[task.run.name] = outcome.record
        return True

    def _pause(self) -> None:
        """Let the runs in progress checkpoint, and keep those that finish meanwhile."""
        for future in reversed(list(self._pending)):
            if future.cancel():
                del self._pending[future]
        self._job.lease.revoke()
        deadline = time.monotonic() + _GRACE_SECONDS
        while time.monotonic() < deadline and self._pending and self._signals.count(SIGINT) < 2:
            for future in [future for future in self._pending if future.done()]:
                del self._pending[future]
                if not future.cancelled() and future.exception() is None:
                    for outcome in future.result():
                        self._store(outcome)
            time.sleep(0.02)

    def _write_tables(self) -> Contents:
        job = self._job
        contents = Contents(job.folder.path, job.settings, [*self._records.values()], self._failed)
        Tables(*contents)._write()
        return contents


def _batches(costs: dict[Task, float]) -> Iterator[list[Task]]:
    """Longest first. Tiny runs travel together, which spares the executor."""
    limit = min(_BATCH_COST, sum(costs.values()) / _MIN_BATCHES)
    batch, cost = [], 0.0
    for task in sorted(costs, key=costs.__getitem__, reverse=True):
        batch.append(task)
        cost += costs[task]
        if cost >= limit:
            yield batch
            batch, cost = [], 0.0
    if batch:
        yield batch


def _lost(error: BaseException) -> CvmnetError:
    return CvmnetError(
        f"the executor or scheduler stopped working ({type(error).__name__}); finished runs are "
        "kept, so start it and the sweep again. A script that makes a ProcessPoolExecutor needs "
        'an `if __name__ == "__main__":` guard'
    )
