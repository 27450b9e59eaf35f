"""Studies whose later runs depend on earlier ones: a folder of sweeps, on one set of workers."""

import os
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from cvmnet._common.errors import CvmnetError, InputError
from cvmnet._common.lock import locked_folder
from cvmnet._common.progress import describe_many_runs, progress_in_notebook
from cvmnet._common.seeds import resolve_seed
from cvmnet._sweeps.complete import complete
from cvmnet._sweeps.dispatch import Progress
from cvmnet._sweeps.executors import open_executor
from cvmnet._sweeps.folder import Folder, Settings
from cvmnet._sweeps.grid import Run
from cvmnet._sweeps.tables import Tables


@dataclass
class Stages:
    folder: Path
    seed: int
    executor: Executor
    progress: Progress | None
    total: int
    done: int = 0

    def run(
        self, name: str, settings: Settings, runs: list[Run], **how: Any
    ) -> tuple[pd.DataFrame, Tables]:
        """The rows of these runs, and the sweep of this name that now holds them."""
        settings = replace(settings, seed=self.seed)
        held = complete(
            self.folder / name, settings, runs, self.executor, progress=self._report, **how
        )
        sweep, runs = Tables(*held), held.settings.named(runs)
        if len(sweep.failed):
            raise CvmnetError(f"a run failed: {sweep.failed['error'][0]}")
        self.done += len(runs)
        return sweep.runs[sweep.runs["run"].isin({run.name for run in runs})], sweep

    def _report(self, done: int, total: int, _: float | None) -> None:
        if self.progress:
            self.progress(self.done + done, max(self.total, self.done + total), None)


@contextmanager
def open_stages(
    out: str | os.PathLike[str] | None,
    seed: int | None,
    jobs: int | None,
    scheduler: str | None,
    executor: Executor | None,
    progress: Progress | None,
    total: int,
) -> Iterator[Stages]:
    with ExitStack() as stack:
        folder = Path(out or stack.enter_context(TemporaryDirectory(prefix="cvmnet-")))
        workers = stack.enter_context(open_executor(jobs, scheduler, executor))
        stack.enter_context(locked_folder(folder))
        progress = stack.enter_context(progress_in_notebook(progress, describe_many_runs))
        for path in sorted(folder.glob("[!.]*")):
            if stored := Folder(path).settings():
                seed = stored.seed if seed is None else seed
            elif path.is_file() or any(path.glob("[!.]*")):
                raise InputError(f"{folder} holds other files; choose a new or empty folder")
        yield Stages(folder, resolve_seed(seed), workers, progress, total)
