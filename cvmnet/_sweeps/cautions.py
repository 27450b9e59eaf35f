"""Warnings about a sweep's runs, given once for all of them."""

from collections import Counter

import pandas as pd

from cvmnet._common.errors import StatisticsWarning, UnfinishedRunWarning
from cvmnet._common.warnings import warn
from cvmnet.model._cautions import warn_of_consensus
from cvmnet.model._ending import why_stuck


def warn_about_runs(runs: pd.DataFrame, measures: list[str]) -> None:
    """Warn of the values in this table of runs that do not mean what they seem to."""
    from cvmnet.structure._cautions import warn_about_measures
    from cvmnet.structure._opinions import warn_of_rho

    if runs.empty:
        return
    _warn_of_unfinished_runs(runs)
    if "n2" in runs:
        warn_of_rho(runs.filter(regex=r"^n\d+$").columns)
    warn_about_measures({name: runs[name].tolist() for name in ("nodes", "s1", *measures)})
    for name in measures:
        if lacking := runs[name].isna().sum():
            warn(
                f"{name} is undefined or was not taken in {lacking:,} of the runs. Its mean is "
                f"over the others, which {name}_runs counts",
                StatisticsWarning,
            )


def _warn_of_unfinished_runs(runs: pd.DataFrame) -> None:
    if idle := ((runs["status"] == "consensus") & (runs["steps"] == 0)).sum():
        warn_of_consensus(
            "so those runs took no step, and say nothing about alpha or gamma",
            f"the start of {idle:,} of the {len(runs):,} runs",
        )
    if stopped := ((runs["status"] == "max_steps") & (runs["noise"] == 0)).sum():
        warn(
            f"{stopped:,} of the {len(runs):,} runs were stopped by max_steps (--max-steps) before "
            "consensus, so their rho and s1 are not final. The means include them; the column "
            "unfinished counts them, and figures mark those points",
            UnfinishedRunWarning,
        )
    reasons = Counter(map(why_stuck, runs[runs["status"] == "stuck"].to_dict("records")))
    for reason, stuck in reasons.items():
        warn(
            f"{stuck:,} of the runs can never reach consensus, and are stuck: {reason}",
            UnfinishedRunWarning,
        )
