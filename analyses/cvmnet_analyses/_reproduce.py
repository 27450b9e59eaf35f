"""From the runs to the figures and the table of claims."""

import os
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from cvmnet import InputError, plots
from cvmnet_analyses import _arch_figures as arch
from cvmnet_analyses import _record
from cvmnet_analyses import _structure_figures as structure
from cvmnet_analyses._claims import claims
from cvmnet_analyses._data import AME_ALPHA, Data
from cvmnet_analyses._plan import MIN_NODES, SIZES


class _Recipe(NamedTuple):
    draw: Callable[[Data], Figure]
    alphas: tuple[float, ...] | None = None  # the part of the grid that it needs; None is all


_CRITICAL = "critical"
_FIGURES = {
    "1": _Recipe(structure.phase_diagrams),
    "2": _Recipe(structure.transitivity_without_votes, (1.0,)),
    "3": _Recipe(structure.degrees, structure.SHOWN_ALPHAS),
    "4": _Recipe(arch.arches),
    "5": _Recipe(arch.ame_against_arches, (AME_ALPHA,)),
    "S1": _Recipe(structure.transitivity_at_each_alpha, structure.SHOWN_ALPHAS[1:-1]),
    "S2": _Recipe(structure.degree_fits, structure.SHOWN_ALPHAS),
    "S3": _Recipe(structure.weibull_shapes),
    "S4": _Recipe(arch.coefficients),
    "S5": _Recipe(arch.coefficient_ratio),
    "S6": _Recipe(arch.rival_scalings),
    "S8": _Recipe(arch.ame_against_runs, (AME_ALPHA,)),
    _CRITICAL: _Recipe(structure.critical_points, ()),
}


@dataclass(frozen=True)
class Reproduction:
    """The `files` written, and the table of `claims` if everything was asked for."""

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
    """Make the paper's figures and check its claims, in the folder `out`.

    Runs that the folder holds are not repeated. Figures and tables are made afresh from them.

    Args:
        size: ``"quick"`` or ``"paper"``.
        figures: only these, such as ``["2", "S1"]``, from only the runs that they need.
        nodes: another network size than that of `size`.
        runs_only: stop before the figures and tables.
        jobs, scheduler, progress: as in `cvmnet.studies.sweep`. Progress restarts for each study.
    """
    if size not in SIZES:
        raise InputError(f"size must be one of {', '.join(SIZES)}, not {size!r}")
    nodes = SIZES[size].nodes if nodes is None else nodes
    counts = {
        "nodes": (nodes, MIN_NODES),
        "seed": (seed, 0),
        "jobs": (1 if jobs is None else jobs, 1),
    }
    for name, (value, least) in counts.items():
        if not isinstance(value, int) or value < least:
            raise InputError(f"{name} must be an integer, {least} or more, not {value!r}")
    names = list(_FIGURES) if figures is None else _figure_names(figures)
    needs = [_FIGURES[name].alphas for name in names]
    alphas = None if None in needs else {alpha for need in needs for alpha in need or ()}

    folder = Path(out)
    record = _record.open_record(folder, size, nodes, seed)
    where = {"seed": seed, "jobs": jobs, "scheduler": scheduler, "progress": progress}
    data = Data(folder / "runs", replace(SIZES[size], nodes=nodes), alphas, where)
    wanted = {"grid": alphas != set(), "critical": _CRITICAL in names, "growth": figures is None}
    runs = _make_runs(folder, record, data, [study for study in wanted if wanted[study]])
    if runs_only:
        return Reproduction([], None)

    files = []
    for name in names:
        with plots.style():
            figure = _FIGURES[name].draw(data)
        for suffix in ("png", "pdf"):
            files.append(folder / "figures" / f"figure-{name}.{suffix}")
            plots.save(figure, files[-1], overwrite=True)
    if figures is not None:
        return Reproduction(files, None)
    table = claims(data)
    tables = {"claims": table, "points": data.points, "critical": data.critical.table}
    texts = {
        f"{name}.csv": t.to_csv(index=False, float_format="%.5g") for name, t in tables.items()
    }
    for name, text in (texts | {"claims.md": _record.report(record, table, runs)}).items():
        files.append(folder / "tables" / name)
        _record.write_text(files[-1], text)
    return Reproduction(files, table)


def _figure_names(figures: str | Iterable[str]) -> list[str]:
    known = {name.lower(): name for name in _FIGURES}
    given = figures.split(",") if isinstance(figures, str) else list(figures)
    names = [known.get(str(name).strip().lower(), "") for name in given]
    if not names or not all(names):
        raise InputError(f"the figures are {', '.join(_FIGURES)}, not {figures!r}")
    return list(dict.fromkeys(names))


def _make_runs(folder: Path, record: dict[str, Any], data: Data, studies: list[str]) -> int:
    """Complete these studies, add the time to the record, and count their runs."""

    def stored() -> set[Path]:
        return set(data.folder.rglob("[!.]*"))

    _record.write_record(folder, record)
    before, started = stored(), time.monotonic()
    try:
        return sum(len(getattr(data, study).runs) for study in studies)
    finally:
        if stored() != before or "workers" not in record:  # merely reading runs is not making them
            jobs, scheduler = data.where["jobs"], data.where["scheduler"]
            local = f"{jobs} local worker{'s' * (jobs != 1)}" if jobs else "all local cores"
            record["workers"] = "a Dask cluster" if scheduler else local
            record["seconds"] = round(record["seconds"] + time.monotonic() - started, 1)
            _record.write_record(folder, record)
