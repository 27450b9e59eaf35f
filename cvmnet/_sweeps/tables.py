"""A sweep's results as pandas tables, and as the CSV files in its folder."""

from collections.abc import Collection, Iterable
from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cvmnet._common.checks import MAX_OPINIONS, one_of
from cvmnet._common.errors import CvmnetError
from cvmnet._common.files import write_text
from cvmnet._sweeps.axes import without_duplicates
from cvmnet._sweeps.folder import Folder
from cvmnet._sweeps.records import Record, can_end, num_opinions
from cvmnet._sweeps.settings import Settings
from cvmnet._sweeps.timeline import CLOCKS, average_over_time, read_trajectory
from cvmnet.model._ending import FINAL_STATUSES
from cvmnet.structure._catalogue import CATALOGUE, SUMMARY_MEASURES

# Every summary has the means of these columns, in this order.
_ALWAYS_AVERAGED = [
    "rho",
    "s1",
    "transitivity",
    "n1",
    "l01",
    "components",
    "isolated",
    "steps",
    "votes",
    "time",
]


class FolderContents(NamedTuple):
    """The arguments of `Tables`: the runs that a folder holds, and those that failed in a call."""

    folder: Path
    settings: Settings
    records: list[Record]
    failed: list[Record]


class Tables:
    """The tables of a sweep folder. Users get its subclass `cvmnet.studies.Sweep`."""

    def __init__(
        self,
        folder: Path,
        settings: Settings,
        records: Iterable[Record],
        failed: Iterable[Record] = (),
    ) -> None:
        self.folder = folder
        self.settings = asdict(settings)
        self.failed = _failure_table(failed, settings)
        self._labels = _labels(settings)
        self._variant_defaults = settings.variant_defaults
        # A rule may add and remove edges.
        self._averaged = [*_ALWAYS_AVERAGED, "edges"] if settings.rule else _ALWAYS_AVERAGED

        columns = [*self._labels, *self._variant_defaults, "status", "end_state", *self._averaged]
        runs = _sorted_table(records, settings, columns_if_empty=columns)
        if settings.rule:
            self._averaged = [*self._averaged, *_complete_shares(runs)]
        self.measures = optional_measures(runs.columns, settings)
        # These columns go to the end in a fixed order, whichever run or call brought them first.
        if "release" in runs:
            runs["release"] = runs.pop("release")
        measures = {name: pd.to_numeric(runs.pop(name)) for name in self.measures}  # None is NaN.
        self.runs = runs.assign(**measures)

        self._variant_axes = _variant_axes(self.runs, settings)
        self._axes = settings.main_axes + self._variant_axes

    def __repr__(self) -> str:
        return f"<Sweep of {len(self.runs):,} runs in {self.folder}>"

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        """Show the main columns of the summary in IPython and Jupyter."""
        columns = [*self._axes, "runs", "unfinished", "rho", "s1", "transitivity", *self.measures]
        table = self.summary[columns].to_string(index=False, max_rows=20)
        printer.text(f"{self!r}\n{table}")

    @cached_property
    def summary(self) -> pd.DataFrame:
        """One row per point: counts of runs, and each measure's mean with its standard error.

        The means include the `unfinished` runs, which were stopped before consensus, and the
        `idle` ones, which started at consensus. For each name in `measures`, the column
        `NAME_runs` counts the runs that have a value.
        """
        averaged = self._averaged + self.measures
        runs = self.runs.astype(dict.fromkeys(averaged, float))
        has_ended = runs["status"].isin(FINAL_STATUSES)
        runs = runs.assign(
            consensus=runs["status"] == "consensus",
            unfinished=~has_ended,
            idle=has_ended & (runs["steps"] == 0),
        )

        points = runs.groupby(self._axes, sort=False)
        columns = {"runs": points.size(), "consensus": points["consensus"].sum()}
        for name in averaged:
            columns[name] = points[name].mean()
            columns[f"{name}_se"] = points[name].sem()
            if name in self.measures:
                columns[f"{name}_runs"] = points[name].count()
        columns["unfinished"] = points["unfinished"].sum()
        columns["idle"] = points["idle"].sum()

        constants = {"network": self.settings["network"]}
        for name, default in self._variant_defaults.items():
            if name not in self._variant_axes:
                constants[name] = default
        return pd.DataFrame(columns).reset_index().assign(**constants)

    def over_time(
        self, clock: Literal["steps", "time"] = "steps", at: ArrayLike | None = None
    ) -> pd.DataFrame:
        """Average the trajectories of each point on one common grid.

        Between a run's own rows, its values are interpolated linearly. A run that has reached
        consensus goes on counting, with its final values. The rows of a point end where the first
        of its runs was stopped before consensus.

        Args:
            clock: whether the grid is in steps or in the model's time.
            at: the grid. Default: up to 200 of the moments at which the longest run was measured.

        Returns:
            A row for each point and moment, with the mean and the standard error (`_se`) of each
            column of the trajectories. `running` counts those of the point's `runs` that are still
            going, and `last_end` is when the longest of them ended.
        """
        one_of("clock", clock, CLOCKS)
        measures = self.settings["measures"]
        tables = average_over_time(
            Folder(self.folder), self.runs, self._axes, measures, {clock: at}
        )
        return tables[clock]

    def trajectory(self, run: str) -> pd.DataFrame:
        """Read the trajectory of one run.

        Args:
            run: the run's name, from the column `run` of `runs`.

        Returns:
            A row for each sample, with `steps`, `time`, `n1`, `l01` and the measures.
        """
        rows = read_trajectory(Folder(self.folder), run, self.settings["measures"]).rows
        table = pd.DataFrame(rows)
        if run in self._edge_counts:
            table.attrs["edges"] = self._edge_counts[run]  # `fit_arch` needs it for the transient.
        return table

    @cached_property
    def trajectories(self) -> pd.DataFrame:
        """All trajectories in one table, in which each row has its run's name and parameters."""
        return self._stack([self.trajectory(run) for run in self.runs["run"]])

    @cached_property
    def degrees(self) -> pd.DataFrame:
        """The final degree histograms in one table: the `count` of nodes of each `degree`.

        `unfinished` marks the rows of runs that were stopped before consensus, and `idle` those of
        runs that took no step.
        """
        folder = Folder(self.folder)
        # A run with noise never reaches consensus, so it does not count as unfinished.
        is_unfinished = ~self.runs["status"].isin(FINAL_STATUSES) & can_end(self.runs)
        is_idle = self.runs["steps"] == 0

        tables = []
        for run, unfinished, idle in zip(self.runs["run"], is_unfinished, is_idle, strict=True):
            counts = folder.read_arrays(run, "degrees")["degrees"]
            table = pd.DataFrame({"degree": np.arange(len(counts)), "count": counts})
            tables.append(table.assign(unfinished=unfinished, idle=idle))
        return self._stack(tables)

    @cached_property
    def _edge_counts(self) -> dict[str, int]:
        edges = (self.runs["nodes"] * self.runs["mean_degree"] / 2).tolist()
        return dict(zip(self.runs["run"], map(round, edges), strict=True))

    def _stack(self, tables: list[pd.DataFrame]) -> pd.DataFrame:
        """Join one table for each run, and put the run's name and parameters before each row."""
        run_of_each_row = self.runs.index.repeat([len(table) for table in tables])
        labels = self.runs[self._labels + self._variant_axes].loc[run_of_each_row]
        values = pd.concat(tables or [pd.DataFrame()], ignore_index=True)
        return pd.concat([labels.reset_index(drop=True), values], axis=1)


def optional_measures(columns: Collection[str], settings: Settings) -> list[str]:
    """Those of these columns that are measures which a run has only on request."""
    measure_names = without_duplicates([*CATALOGUE, *sorted(settings.functions)])
    return [name for name in measure_names if name in columns and name not in SUMMARY_MEASURES]


def require_no_failures(contents: FolderContents) -> None:
    """Raise the error of the first run that failed, for studies that need all their runs."""
    if contents.failed:
        raise CvmnetError(
            f"a run failed: {_failure_table(contents.failed, contents.settings)['error'][0]}"
        )


def write_tables(contents: FolderContents) -> None:
    """Write runs.csv and summary.csv, and failed.csv if a run failed."""
    tables = Tables(*contents)
    write_text(contents.folder / "runs.csv", tables.runs.to_csv(index=False))
    write_text(contents.folder / "summary.csv", tables.summary.to_csv(index=False))
    if contents.failed:
        write_text(contents.folder / "failed.csv", tables.failed.to_csv(index=False))
    else:
        (contents.folder / "failed.csv").unlink(missing_ok=True)


def write_time_averages(contents: FolderContents) -> None:
    """Write over_steps.csv and over_time.csv. That reads every run file, so it is done last."""
    runs = Tables(*contents).runs
    axes = contents.settings.main_axes + _variant_axes(runs, contents.settings)
    default_grids = dict.fromkeys(CLOCKS)
    tables = average_over_time(
        Folder(contents.folder), runs, axes, contents.settings.measures, default_grids
    )
    for clock, table in tables.items():
        write_text(contents.folder / f"over_{clock}.csv", table.to_csv(index=False))


def remove_time_averages(folder: Path) -> None:
    """Remove the files of `write_time_averages`, which new runs would make out of date."""
    for clock in CLOCKS:
        (folder / f"over_{clock}.csv").unlink(missing_ok=True)


def _complete_shares(runs: pd.DataFrame) -> list[str]:
    """Fill in the shares of opinions that only some runs have, and list those other than n1."""
    count = max(map(num_opinions, runs.to_dict("records")), default=2)
    if "n2" not in runs or count > MAX_OPINIONS:
        return []
    runs["n0"] = runs["n0"].fillna(1 - runs["n1"])  # runs with two opinions record only n1
    others = [f"n{opinion}" for opinion in range(2, count)]
    runs[others] = runs[others].fillna(0.0)
    return ["n0", *others]


def _labels(settings: Settings) -> list[str]:
    """The first columns of a table of runs."""
    return ["run", *settings.main_axes, "replicate"]


def _variant_axes(runs: pd.DataFrame, settings: Settings) -> list[str]:
    """The variant parameters that differ from their default in some run."""
    defaults = settings.variant_defaults
    return [name for name, default in defaults.items() if (runs[name] != default).any()]


def _failure_table(failed: Iterable[Record], settings: Settings) -> pd.DataFrame:
    return _sorted_table(failed, settings, columns_if_empty=[*_labels(settings), "error"])


def _sorted_table(
    records: Iterable[Record], settings: Settings, columns_if_empty: list[str]
) -> pd.DataFrame:
    """Sorted by the parameters. On each axis, text such as "given" comes after the numbers."""
    names = [*settings.main_axes, *settings.variant_defaults, "replicate"]

    def sort_key(record: Record) -> list[tuple[bool, Any]]:
        return [(isinstance(record[name], str), record[name]) for name in names]

    rows = sorted(records, key=sort_key)
    if not rows:
        return pd.DataFrame(columns=columns_if_empty)
    return pd.DataFrame(rows)
