"""What the commands that make or read many runs share."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import cvmnet
from cvmnet import InputError
from cvmnet._common.progress import describe_many_runs
from cvmnet.model._variants import VARIANT_DEFAULTS
from cvmnet_cli._output import print_table
from cvmnet_cli._progress import interruptible, progress_line

if TYPE_CHECKING:
    import pandas as pd

    from cvmnet.runs import Run
    from cvmnet.studies import Sweep

Jobs = Annotated[int | None, typer.Option(help="Local worker processes. Default: one per core.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler instead.")
]
Keep = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Keep the runs here, so that the same command resumes."),
]
FigureFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Also draw it, as .png, .pdf or .svg.")
]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace existing figures.")]


@contextmanager
def following(out: Path | None) -> Iterator[Callable[[int, int, float | None], None]]:
    """Yield a study's `progress`."""

    def progress(done: int, total: int, seconds_left: float | None) -> None:
        show(describe_many_runs(done, total, seconds_left), done / total)

    advice = "the same command goes on from here" if out else "with --out it could be resumed"
    with interruptible(advice), progress_line() as show:
        yield progress


def load_results(folder: Path) -> "Run | Sweep":
    if (folder / "run.json").exists():
        return cvmnet.runs.load_run(folder)
    if (folder / "sweep.json").exists() or (folder / "runs").is_dir():
        return cvmnet.studies.load_sweep(folder)
    raise InputError(f"{folder} is not the --out folder of `cvmnet simulate` or `cvmnet sweep`")


def print_frame(table: "pd.DataFrame", columns: Sequence[str]) -> None:
    print_table([columns, *table[list(columns)].itertuples(index=False)])


def point_columns(table: "pd.DataFrame") -> list[str]:
    """α, γ, the sizes and shares that vary, and the variants in use."""
    sizes = (name for name in ("nodes", "mean_degree", "initial_share") if name in table)
    variants = (
        name for name, x in VARIANT_DEFAULTS.items() if name in table and (table[name] != x).any()
    )
    return ["alpha", "gamma", *(name for name in sizes if table[name].nunique() > 1), *variants]
