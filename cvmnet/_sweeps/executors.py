"""Where runs happen: local worker processes, a Dask cluster, or the caller's Executor."""

import os
import pickle
import signal
import subprocess
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from itertools import count
from queue import SimpleQueue
from typing import Any

from cvmnet._common.checks import whole_number
from cvmnet._common.errors import CvmnetError, CvmnetWarning, InputError, MissingDependencyError
from cvmnet._common.warnings import warn
from cvmnet._sweeps.installations import check_cluster

_THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",  # Apple's BLAS
)
_CONNECT_SECONDS = 10


class WorkerDied(CvmnetError):
    """The task may well succeed on another worker."""


@contextmanager
def open_executor(
    jobs: int | None, scheduler: str | None, executor: Executor | None
) -> Iterator[Executor]:
    if sum(choice is not None for choice in (jobs, scheduler, executor)) > 1:
        raise InputError("jobs, scheduler and executor each say where to run; give only one")
    if executor is not None:
        yield executor
    elif scheduler is not None:
        with _connect(scheduler) as client:
            check_cluster(client)
            if not client.nthreads():
                message = f"waiting for workers to join {scheduler}"
                warn(message)
            yield _InOrder(client.get_executor(pure=False))
    else:
        with LocalWorkers(_cores() if jobs is None else whole_number("jobs", jobs, 1)) as workers:
            yield workers


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise MissingDependencyError(
            "a scheduler needs Dask: pip install distributed, or conda install distributed"
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address} ({error}); start one with `dask scheduler` "
            "and give its address, such as tcp://127.0.0.1:8786"
        ) from None
    return client


class _InOrder(Executor):
    """Dask starts tasks in an order of its own unless they have priorities."""

    def __init__(self, executor: Executor) -> None:
        self._executor: Any = executor  # its submit takes Dask's own options too
        self._priorities = count(0, -1)

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        # A worker that cannot unpickle a task exits, and the sweep would wait for ever. So the
        # task is unpickled as it runs, by a nested function, which travels without cvmnet.
        def cvmnet_task(pickled: bytes) -> Any:
            return pickle.loads(pickled)()

        task = pickle.dumps(partial(fn, *args, **kwargs))
        return self._executor.submit(cvmnet_task, task, priority=next(self._priorities))


class LocalWorkers(ThreadPoolExecutor):
    """Each thread feeds a spawned Python process of its own, through pipes.

    Unlike ProcessPoolExecutor's, these workers do not import the user's script, so it needs no
    `__main__` guard; the death of one does not break the pool; and they end with their parent.
    """

    def __init__(self, jobs: int) -> None:
        # Workers inherit the mask. A signal to the whole group is then the parent's to handle.
        blocked = (signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM})
        super().__init__(jobs, initializer=signal.pthread_sigmask, initargs=blocked)
        self._workers: dict[int, Any] = {}

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return super().submit(self._call, pickle.dumps((fn, args, kwargs)))

    def _call(self, task: bytes) -> Any:
        thread = threading.get_ident()
        if thread not in self._workers:
            self._workers[thread] = _spawn()
        worker = self._workers[thread]
        try:
            pickle.dump(task, worker.stdin)
            worker.stdin.flush()
            value, error = pickle.load(worker.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            code = _end(self._workers.pop(thread))
            cause = f"signal {-code}" if code < 0 else f"exit code {code}"
            raise WorkerDied(f"its worker died with {cause}; is memory short?") from None
        if error is not None:
            raise error
        return value

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """End the workers now. Whoever wants their results has waited for them."""
        super().shutdown(wait=False, cancel_futures=True)
        for worker in list(self._workers.values()):
            worker.kill()
        super().shutdown()
        for worker in self._workers.values():
            _end(worker)


def _spawn() -> subprocess.Popen[bytes]:
    environment = os.environ | dict.fromkeys(_THREAD_LIMITS, "1")
    environment["PYTHONPATH"] = os.pathsep.join(map(str, sys.path))
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=environment,
    )


def _end(worker: subprocess.Popen[bytes]) -> int:
    with suppress(OSError), worker:  # closes the pipes and waits
        pass
    return worker.wait()


def serve() -> None:
    """A worker's life: answer tasks until the parent's end of the pipe closes."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a stray print must not get into the answers
    warnings.simplefilter("ignore", CvmnetWarning)  # the parent has given them once
    tasks: SimpleQueue[bytes] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                tasks.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        answer: tuple[Any, Exception | None]
        try:
            fn, args, kwargs = pickle.loads(tasks.get())
            answer = fn(*args, **kwargs), None
        except Exception as error:
            answer = None, error
        try:
            pickle.dump(answer, answers)
            answers.flush()
        except BrokenPipeError:
            os._exit(0)
