"""Flags for the points of a sweep whose runs did not all go from disagreement to consensus.

The mean at such a point does not describe a final state, so the plots mark it.
"""

import numpy as np
import pandas as pd

# Each flag is also its own entry in the legend.
NO_FLAG = ""
ALL_UNFINISHED = "unfinished runs"
SOME_UNFINISHED = "some runs unfinished"
STARTED_AT_CONSENSUS = "started at consensus"

# How a heat map and a line plot show each flag.
FLAG_HATCHES = {ALL_UNFINISHED: "xxxx", SOME_UNFINISHED: "////", STARTED_AT_CONSENSUS: "...."}
FLAG_MARKERS = {ALL_UNFINISHED: "X", SOME_UNFINISHED: "D", STARTED_AT_CONSENSUS: "s"}


def point_flags(summary: pd.DataFrame) -> pd.Series:
    """Return the flag of each row of a sweep's summary."""
    flags = pd.Series(NO_FLAG, summary.index)
    if "runs" in summary and "consensus" in summary:
        finished_runs = summary["consensus"]
        if "rule" in summary:  # it can also end with discordant edges
            finished_runs = summary["runs"] - summary["unfinished"]
        can_finish = summary.get("noise", 0) == 0  # a run with noise has no consensus to reach
        unfinished = (finished_runs < summary["runs"]) & can_finish
        flags[unfinished] = np.where(finished_runs[unfinished] > 0, SOME_UNFINISHED, ALL_UNFINISHED)
    if "idle" in summary:
        flags[summary["idle"] > 0] = STARTED_AT_CONSENSUS
    return flags
