"""Warnings about a sweep's runs, which are given once for all of them."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from cvmnet._common.errors import InterpretationWarning, StatisticsWarning, UnfinishedRunWarning
from cvmnet._common.warnings import warn
from cvmnet._sweeps.records import Record, can_end, num_opinions
from cvmnet.model._cautions import warn_of_consensus
from cvmnet.model._ending import why_stuck


def warn_about_runs(runs: pd.DataFrame, measures: list[str]) -> None:
    """Warn of the values in this table of runs that do not mean what they seem to."""
    from cvmnet.structure._cautions import warn_about_measures
    from cvmnet.structure._opinions import warn_of_rho

    if runs.empty:
        return
    _warn_of_idle_runs(runs)
    _warn_of_stopped_runs(runs)
    _warn_of_stuck_runs(runs)
    warn_of_rho(range(max(map(num_opinions, runs.to_dict("records")))))
    if "rule" in runs:
        _warn_of_new_opinions(runs)
    if "rule" in runs and runs["steps"].any() and not runs["votes"].any():
        warn(
            f"the rule {runs['rule'].iloc[0]} has changed no opinion, so n1, rho and l01 are about "
            "the opinions that the nodes had at the start",
            InterpretationWarning,
        )
    warn_about_measures({name: runs[name].tolist() for name in ("nodes", "s1", *measures)})
    _warn_of_missing_values(runs, measures)


def warn_of_mixed_releases(folder: Path, records: Iterable[Record]) -> None:
    """Warn if the runs of a folder were made by different releases of cvmnet."""
    releases = Counter(record["release"] for record in records)
    if len(releases) > 1:
        counts = ", ".join(f"{count:,} of {release}" for release, count in sorted(releases.items()))
        warn(
            f"{folder} mixes runs from several releases of cvmnet ({counts}). Each is a valid run, "
            "but its seed repeats it only in the release that made it. See the column release"
        )


def _warn_of_new_opinions(runs: pd.DataFrame) -> None:
    shares = runs.filter(regex=r"^n\d+$")
    # Tables fills in a share of 0 for an opinion that a run has never seen. Its rho ignores it.
    is_rho_over_fewer = (shares.min(axis=1) == 0) & (runs["rho"] > 0)
    if runs["opinions"].nunique() == 1 and is_rho_over_fewer.any():
        warn(
            "the rule has brought in new opinions in only some runs, so rho is not over the same "
            "opinions in all. Declare how many there are, as in @rule(num_opinions=3)",
            InterpretationWarning,
        )


def _warn_of_idle_runs(runs: pd.DataFrame) -> None:
    count = ((runs["status"] == "consensus") & (runs["steps"] == 0)).sum()
    if count:
        warn_of_consensus(
            "so those runs took no step, and say nothing about alpha or gamma",
            f"the start of {count:,} of the {len(runs):,} runs",
        )


def _warn_of_stopped_runs(runs: pd.DataFrame) -> None:
    # A run with noise never ends by itself, so stopping it is nothing to warn of.
    count = ((runs["status"] == "max_steps") & can_end(runs)).sum()
    if count and "rule" in runs:
        warn(
            f"{count:,} of the {len(runs):,} runs were stopped by max_steps (--max-steps), so "
            "their values are those at that step, and may not be final. The means include them. "
            "The column unfinished counts them, and figures mark those points",
            UnfinishedRunWarning,
        )
    elif count:
        warn(
            f"{count:,} of the {len(runs):,} runs were stopped by max_steps (--max-steps) before "
            "consensus, so their rho and s1 are not final. The means include them. The column "
            "unfinished counts them, and figures mark those points",
            UnfinishedRunWarning,
        )


def _warn_of_stuck_runs(runs: pd.DataFrame) -> None:
    stuck_runs = runs[runs["status"] == "stuck"].to_dict("records")
    for reason, count in Counter(map(why_stuck, stuck_runs)).items():
        warn(
            f"{count:,} of the runs can never reach consensus, and are stuck: {reason}",
            UnfinishedRunWarning,
        )


def _warn_of_missing_values(runs: pd.DataFrame, measures: list[str]) -> None:
    for name in measures:
        count = runs[name].isna().sum()
        if count:
            warn(
                f"{name} is undefined or was not measured in {count:,} of the runs. Its mean is "
                f"over the other runs, which the column {name}_runs counts",
                StatisticsWarning,
            )
