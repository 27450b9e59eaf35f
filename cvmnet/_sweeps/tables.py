"""A sweep's results as pandas tables."""

from collections.abc import Collection, Iterable
from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cvmnet._common.checks import one_of
from cvmnet._common.errors import InputError
from cvmnet._common.files import write_text
from cvmnet._sweeps.folder import Folder, Record, Settings
from cvmnet._sweeps.grid import LABELS, POINT
from cvmnet._sweeps.timeline import CLOCKS, Average, default_grid
from cvmnet.model._variants import VARIANT_DEFAULTS
from cvmnet.structure._catalogue import CATALOGUE, QUICK

# The columns that every summary has, in their order.
_AVERAGED = [
    *("rho", "s1", "transitivity", "n1", "l01"),
    *("components", "isolated", "steps", "votes", "time"),
]


class Contents(NamedTuple):
    folder: Path
    settings: Settings
    records: list[Record]
    failed: list[Record]


def further_measures(columns: Collection[str], settings: Settings) -> list[str]:
    """The end values among these columns that runs have only on request."""
    known = dict.fromkeys([*CATALOGUE, *sorted(settings.functions)])
    return [name for name in known if name in columns and name not in QUICK]


class Tables:
    """See `cvmnet.studies.Sweep`."""

    def __init__(
        self,
        folder: Path,
        settings: Settings,
        records: Iterable[Record],
        failed: Iterable[Record] = (),
    ) -> None:
        self.folder = folder
        self.settings = asdict(settings)
        runs = _table(records, [*LABELS, *VARIANT_DEFAULTS, "status", "end_state", *_AVERAGED])
        self._variants = [
            name for name, usual in VARIANT_DEFAULTS.items() if (runs[name] != usual).any()
        ]
        self._point = POINT + self._variants
        self.measures = further_measures(runs.columns, settings)
        # In one order, whichever run or call brought them first. An undefined value is None.
        further = {name: pd.to_numeric(runs.pop(name)) for name in self.measures}
        releases = {"release": runs.pop("release")} if "release" in runs else {}
        self.runs = runs.assign(**releases, **further)
        self.failed = _table(failed, [*LABELS, "error"])

    def __repr__(self) -> str:
        return f"<Sweep of {len(self.runs):,} runs in {self.folder}>"

    @cached_property
    def summary(self) -> pd.DataFrame:
        """One row per point: counts of runs, and each measure's mean with its standard error.

        The means include the `unfinished` runs, which were stopped short of consensus, and the
        `idle` ones, which started at it. For each of the further `measures`, `NAME_runs` counts
        the runs that have a value.
        """
        runs = self.runs.astype(dict.fromkeys(_AVERAGED + self.measures, float))
        ended = runs["status"] == "consensus"
        runs = runs.assign(consensus=ended, unfinished=~ended, idle=ended & (runs["steps"] == 0))
        points = runs.groupby(self._point, sort=False)
        columns = {"runs": points.size(), "consensus": points["consensus"].sum()}
        for name in _AVERAGED + self.measures:
            columns |= {name: points[name].mean(), f"{name}_se": points[name].sem()}
            if name in self.measures:
                columns[f"{name}_runs"] = points[name].count()
        columns |= {mark: points[mark].sum() for mark in ("unfinished", "idle")}
        shared = {"network": self.settings["network"]}
        shared |= {
            name: usual for name, usual in VARIANT_DEFAULTS.items() if name not in self._variants
        }
        return pd.DataFrame(columns).reset_index().assign(**shared)

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        shown = [*self._point, "runs", "unfinished", "rho", "s1", "transitivity", *self.measures]
        printer.text(f"{self!r}\n{self.summary[shown].to_string(index=False, max_rows=20)}")

    def over_time(
        self, clock: Literal["steps", "time"] = "steps", at: ArrayLike | None = None
    ) -> pd.DataFrame:
        """For each point, the trajectories' columns on one common grid, with mean and `_se`.

        `running` counts the `runs` that are still going, and `last_end` is when the longest ended.
        One at consensus goes on counting, with
        its final values. A point's rows end where the first of its runs was stopped short of
        consensus. Between a run's own rows its values are interpolated linearly.

        Args:
            at: the grid. Default: up to 200 of the moments at which the longest run was measured.
        """
        one_of("clock", clock, CLOCKS)
        return self._timelines({clock: at})[clock]

    def _timelines(self, grids: dict[str, Any]) -> dict[str, pd.DataFrame]:
        """For several clocks in one pass over the files."""
        if self.runs.empty:
            return {c: pd.DataFrame(columns=[*POINT, c, "runs", "running"]) for c in grids}
        grids = {clock: self._grid(clock, at) for clock, at in grids.items()}
        parts: dict[str, list[pd.DataFrame]] = {clock: [] for clock in grids}
        for point, runs in self.runs.groupby(self._point, sort=False):
            averages = {c: Average(grid, c, self.settings["measures"]) for c, grid in grids.items()}
            for run, status in zip(runs["run"], runs["status"], strict=True):
                samples = self._samples(run)
                for average in averages.values():
                    average.add(*samples, at_consensus=status == "consensus")
            labels = dict(zip(self._point, point, strict=True))
            for clock, average in averages.items():
                parts[clock].append(pd.DataFrame(labels | average.columns()))
        return {clock: pd.concat(tables, ignore_index=True) for clock, tables in parts.items()}

    def _grid(self, clock: str, at: Any) -> np.ndarray:
        if at is None:
            return default_grid(*self._samples(self.runs["run"][self.runs[clock].idxmax()]), clock)
        grid = np.asarray(at)
        if grid.dtype.kind not in "iuf" or not grid.size or not (grid >= 0).all():
            raise InputError(f"at takes values of {clock} from 0 up, not {at!r}")
        return np.unique(grid)

    def _samples(self, run: str) -> tuple[np.ndarray, np.ndarray]:
        """A run's trajectory, and which rows were measured."""
        stored = Folder(self.folder).arrays(run, "trajectory", "measured")
        rows, measures = stored["trajectory"], self.settings["measures"]
        if not measures:
            return rows, np.ones(len(rows), bool)
        # Version 1 does not say, but its measures are defined wherever they were taken.
        return rows, stored["measured"] if "measured" in stored else np.isfinite(rows[measures[0]])

    @cached_property
    def trajectories(self) -> pd.DataFrame:
        """All trajectories in long form, each row with its run's name and parameters."""
        return self._long(self.runs, [self.trajectory(run) for run in self.runs["run"]])

    @cached_property
    def degrees(self) -> pd.DataFrame:
        """The final degree histograms in long form: the `count` of nodes of each `degree`.

        `unfinished` marks those of runs that were stopped short of consensus, and `idle` those of
        runs that took no step.
        """
        counts = (Folder(self.folder).arrays(run, "degrees")["degrees"] for run in self.runs["run"])
        tables = [pd.DataFrame({"degree": np.arange(len(c)), "count": c}) for c in counts]
        cut = (self.runs["status"] != "consensus") & (self.runs["noise"] == 0)
        marks = zip(tables, cut, self.runs["steps"] == 0, strict=True)
        tables = [table.assign(unfinished=short, idle=idle) for table, short, idle in marks]
        return self._long(self.runs, tables)

    def trajectory(self, run: str) -> pd.DataFrame:
        """The trajectory of the run of this name."""
        table = pd.DataFrame(self._samples(run)[0])
        if run in self._edges:
            table.attrs["edges"] = self._edges[run]  # for `fit_arch`
        return table

    @cached_property
    def _edges(self) -> dict[str, int]:
        edges = (self.runs["nodes"] * self.runs["mean_degree"] / 2).tolist()
        return dict(zip(self.runs["run"], map(round, edges), strict=True))

    def _long(self, runs: pd.DataFrame, tables: list[pd.DataFrame]) -> pd.DataFrame:
        labels = runs[LABELS + self._variants].loc[
            runs.index.repeat([len(table) for table in tables])
        ]
        values = pd.concat(tables or [pd.DataFrame()], ignore_index=True)
        return pd.concat([labels.reset_index(drop=True), values], axis=1)

    def _write(self) -> None:
        write_text(self.folder / "runs.csv", self.runs.to_csv(index=False))
        write_text(self.folder / "summary.csv", self.summary.to_csv(index=False))
        if len(self.failed):
            write_text(self.folder / "failed.csv", self.failed.to_csv(index=False))
        else:
            (self.folder / "failed.csv").unlink(missing_ok=True)

    def _write_timelines(self) -> None:
        for clock, table in self._timelines(dict.fromkeys(CLOCKS)).items():
            write_text(self.folder / f"over_{clock}.csv", table.to_csv(index=False))


def forget_timelines(folder: Path) -> None:
    """They take a pass over all runs, so they are gone while a sweep is under way."""
    for clock in CLOCKS:
        (folder / f"over_{clock}.csv").unlink(missing_ok=True)


def _table(records: Iterable[dict[str, Any]], columns_if_empty: list[str]) -> pd.DataFrame:
    def order(record: dict[str, Any]) -> list[Any]:
        return [
            (isinstance(record[key], str), record[key])
            for key in (*POINT, *VARIANT_DEFAULTS, "replicate")
        ]

    rows = sorted(records, key=order)
    return pd.DataFrame(rows) if rows else pd.DataFrame(columns=columns_if_empty)
