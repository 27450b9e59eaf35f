"""Studies whose later runs depend on earlier ones, such as the search for a critical point.

Such a study has a folder with a sweep folder for each stage. All stages share a seed, a set of
workers and one count of progress.
"""

import os
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from cvmnet._common.lock import locked_folder
from cvmnet._common.progress import describe_many_runs, progress_in_notebook
from cvmnet._common.seeds import resolve_seed
from cvmnet._sweeps.dispatch import Progress
from cvmnet._sweeps.executors import open_executor
from cvmnet._sweeps.fill import Execution, Study, fill_folder
from cvmnet._sweeps.folder import Folder, has_visible_files, other_files_error
from cvmnet._sweeps.plan import Request
from cvmnet._sweeps.tables import Tables, require_no_failures


@dataclass
class Stages:
    """An open study in stages. `open_stages` makes it.

    Attributes:
        expected_runs: the number of runs in all stages, as far as it is known beforehand.
        finished_runs: the number of runs in the calls of `run` so far.
    """

    folder: Path
    seed: int
    executor: Executor
    progress: Progress | None
    expected_runs: int
    finished_runs: int = 0

    def run(
        self, stage_name: str, study: Study, request: Request | None = None
    ) -> tuple[pd.DataFrame, Tables]:
        """Add the study's runs to the stage of this name, unless it has them already.

        Returns:
            The rows of these runs, and the tables of the whole stage.

        Raises:
            CvmnetError: if a run fails, since the next stage would rest on incomplete results.
        """
        study = replace(study, settings=replace(study.settings, seed=self.seed))
        execution = Execution(self.executor, self._report_progress)
        contents = fill_folder(self.folder / stage_name, study, request or Request(), execution)
        require_no_failures(contents)
        self.finished_runs += len(study.runs)

        tables = Tables(*contents)
        names = {run.name for run in contents.settings.name_runs(study.runs)}
        return tables.runs[tables.runs["run"].isin(names)], tables

    def _report_progress(self, done: int, total: int, _seconds_left: float | None) -> None:
        """Turn the progress of one stage into that of the study, whose end cannot be predicted."""
        if self.progress:
            study_total = max(self.expected_runs, self.finished_runs + total)
            self.progress(self.finished_runs + done, study_total, None)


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
    """Lock the study's folder and start its workers.

    Args:
        out: the folder, or None for a temporary one.
        seed, jobs, scheduler, executor, progress: as in `studies.sweep`.
        total: the number of runs to expect, or 0 if it is not known.
    """
    with ExitStack() as stack:
        if not out:
            out = stack.enter_context(TemporaryDirectory(prefix="cvmnet-"))
        folder = Path(out)
        workers = stack.enter_context(open_executor(jobs, scheduler, executor))
        stack.enter_context(locked_folder(folder))
        progress = stack.enter_context(progress_in_notebook(progress, describe_many_runs))

        stored_seed = _seed_of_earlier_stages(folder)
        if seed is None:
            seed = stored_seed
        yield Stages(folder, resolve_seed(seed), workers, progress, total)


def _seed_of_earlier_stages(folder: Path) -> int | None:
    """The seed of the stages in the folder, if it has any. A folder of other files is refused."""
    seeds = []
    for path in sorted(folder.glob("[!.]*")):
        settings = Folder(path).read_settings()
        if settings is not None:
            seeds.append(settings.seed)
        elif path.is_file() or has_visible_files(path):
            raise other_files_error(folder)
    return seeds[0] if seeds else None
