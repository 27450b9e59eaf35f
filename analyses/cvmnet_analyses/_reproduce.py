"""`reproduce`, which makes the runs, then the figures, and then the table of claims."""

import os
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from cvmnet import InputError, plots
from cvmnet_analyses import _arch_figures as arch_figures
from cvmnet_analyses import _structure_figures as structure_figures
from cvmnet_analyses._claims import claims_table
from cvmnet_analyses._data import Data
from cvmnet_analyses._paper import AME_ALPHA
from cvmnet_analyses._plan import MIN_NODES, SIZES
from cvmnet_analyses._record import open_record, write_atomically, write_record
from cvmnet_analyses._report import claims_report
from cvmnet_analyses._structure_figures import DEGREE_ALPHAS, TRANSITIVITY_ALPHAS


class _FigureRecipe(NamedTuple):
    """The function that draws a figure, and the α of the grid that it needs. None means all."""

    draw: Callable[[Data], Figure]
    alphas: tuple[float, ...] | None = None


_FIGURES = {
    "1": _FigureRecipe(structure_figures.phase_diagrams),
    "2": _FigureRecipe(structure_figures.transitivity_without_votes, alphas=(1.0,)),
    "3": _FigureRecipe(structure_figures.degrees, alphas=DEGREE_ALPHAS),
    "4": _FigureRecipe(arch_figures.arches),
    "5": _FigureRecipe(arch_figures.ame_against_arches, alphas=(AME_ALPHA,)),
    "S1": _FigureRecipe(structure_figures.transitivity_at_each_alpha, alphas=TRANSITIVITY_ALPHAS),
    "S2": _FigureRecipe(structure_figures.degree_fits, alphas=DEGREE_ALPHAS),
    "S3": _FigureRecipe(structure_figures.weibull_shapes),
    "S4": _FigureRecipe(arch_figures.coefficients),
    "S5": _FigureRecipe(arch_figures.coefficient_ratio),
    "S6": _FigureRecipe(arch_figures.rival_scalings),
    "S8": _FigureRecipe(arch_figures.ame_against_runs, alphas=(AME_ALPHA,)),
    "critical": _FigureRecipe(structure_figures.critical_points, alphas=()),
}


@dataclass(frozen=True)
class Reproduction:
    """The result of `reproduce`.

    Attributes:
        files: the figures and tables that were written.
        claims: a row for each test of a claim, or None if `figures` or `runs_only` was given. A
            claim `holds` if `ours` ± 2 `ours_se` lies between `low` and `high`.
    """

    files: list[Path]
    claims: pd.DataFrame | None


def reproduce(
    out: str | os.PathLike[str],
    size: str = "quick",
    *,
    figures: str | Iterable[str] | None = None,
    nodes: int | None = None,
    seed: int = 1,
    runs_only: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int, float | None], object] | None = None,
) -> Reproduction:
    """Make the figures of the paper, and check its claims against new runs.

    Runs that the folder already holds are not repeated. The figures and tables are always made
    again from them.

    Args:
        out: the folder for the runs, figures and tables.
        size: ``"quick"`` for networks of 10,000 nodes, or ``"paper"`` for 100,000.
        figures: make only these, such as ``["2", "S1"]``, and only the runs that they need. The
            claims are then not checked.
        nodes: another network size than that of `size`, from 1,000 up.
        seed: the seed of all runs.
        runs_only: stop before the figures and tables.
        jobs, scheduler, progress: as in `cvmnet.studies.sweep`. Progress restarts for each study.

    Returns:
        The files that were written, and the table of claims.
    """
    if size not in SIZES:
        raise InputError(f"size must be one of {', '.join(SIZES)}, not {size!r}")
    if nodes is None:
        nodes = SIZES[size].nodes
    _require_integer("nodes", nodes, minimum=MIN_NODES)
    _require_integer("seed", seed, minimum=0)
    if jobs is not None:
        _require_integer("jobs", jobs, minimum=1)
    with_claims = figures is None
    figure_names = list(_FIGURES) if figures is None else _parse_figure_names(figures)

    folder = Path(out)
    record = open_record(folder, size, nodes, seed)
    data = Data(
        folder=folder / "runs",
        size=replace(SIZES[size], nodes=nodes),
        alphas=_required_alphas(figure_names),
        study_options={"seed": seed, "jobs": jobs, "scheduler": scheduler, "progress": progress},
    )
    with _recording_time(folder, record, data):
        run_count = _make_runs(data, figure_names, with_claims)
    if runs_only:
        return Reproduction(files=[], claims=None)

    files = _write_figures(folder / "figures", data, figure_names)
    if not with_claims:
        return Reproduction(files, claims=None)
    claims = claims_table(data)
    report = claims_report(record, claims, run_count)
    files += _write_tables(folder / "tables", data, claims, report)
    return Reproduction(files, claims)


def _require_integer(name: str, value: object, minimum: int) -> None:
    if not isinstance(value, int) or value < minimum:
        raise InputError(f"{name} must be an integer, {minimum} or more, not {value!r}")


def _parse_figure_names(figures: str | Iterable[str]) -> list[str]:
    """Return the names as `_FIGURES` spells them, without repeats."""
    names_by_lower_case = {name.lower(): name for name in _FIGURES}
    requests = figures.split(",") if isinstance(figures, str) else list(figures)
    keys = [str(request).strip().lower() for request in requests]
    if not keys or any(key not in names_by_lower_case for key in keys):
        raise InputError(f"the figures are {', '.join(_FIGURES)}, not {figures!r}")
    return [names_by_lower_case[key] for key in dict.fromkeys(keys)]


def _required_alphas(figure_names: list[str]) -> set[float] | None:
    """Return the α of the grid that these figures need, or None if they need all."""
    required: set[float] = set()
    for name in figure_names:
        alphas = _FIGURES[name].alphas
        if alphas is None:
            return None
        required.update(alphas)
    return required


def _make_runs(data: Data, figure_names: list[str], with_claims: bool) -> int:
    """Complete the studies that are needed, and return how many runs they have.

    Using a study of `data` for the first time makes its missing runs.
    """
    run_count = 0
    if data.alphas is None or len(data.alphas) > 0:
        run_count += len(data.grid.runs)
    if "critical" in figure_names:
        run_count += len(data.critical.runs)
    if with_claims:
        run_count += len(data.growth.runs)
    return run_count


@contextmanager
def _recording_time(folder: Path, record: dict[str, Any], data: Data) -> Iterator[None]:
    """Add the duration of the block to the record, even if the block is interrupted.

    The time does not count if the block only reads runs that were stored before.
    """
    write_record(folder, record)
    files_before = _visible_files(data.folder)
    start_time = time.monotonic()
    try:
        yield
    finally:
        made_runs = _visible_files(data.folder) != files_before
        if made_runs or "workers" not in record:
            options = data.study_options
            record["workers"] = _describe_workers(options["jobs"], options["scheduler"])
            record["seconds"] = round(record["seconds"] + time.monotonic() - start_time, 1)
            write_record(folder, record)


def _visible_files(folder: Path) -> set[Path]:
    return set(folder.rglob("[!.]*"))


def _describe_workers(jobs: int | None, scheduler: str | None) -> str:
    if scheduler:
        return "a Dask cluster"
    if jobs is None:
        return "all local cores"
    return "1 local worker" if jobs == 1 else f"{jobs} local workers"


def _write_figures(folder: Path, data: Data, names: list[str]) -> list[Path]:
    paths = []
    for name in names:
        with plots.style():
            figure = _FIGURES[name].draw(data)
        for suffix in ("png", "pdf"):
            path = folder / f"figure-{name}.{suffix}"
            plots.save(figure, path, overwrite=True)
            paths.append(path)
    return paths


def _write_tables(folder: Path, data: Data, claims: pd.DataFrame, report: str) -> list[Path]:
    texts = {
        folder / "claims.csv": _as_csv(claims),
        folder / "points.csv": _as_csv(data.points),
        folder / "critical.csv": _as_csv(data.critical.table),
        folder / "claims.md": report,
    }
    for path, text in texts.items():
        write_atomically(path, text)
    return list(texts)


def _as_csv(table: pd.DataFrame) -> str:
    return table.to_csv(index=False, float_format="%.5g")
