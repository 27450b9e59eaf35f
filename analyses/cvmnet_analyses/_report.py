"""The table of claims as Markdown, for tables/claims.md and the manual."""

import math
from typing import Any

import pandas as pd

from cvmnet_analyses._record import settings_as_flags

_MAX_DECIMALS = 6


def claims_report(record: dict[str, Any], claims: pd.DataFrame, run_count: int) -> str:
    """Return the table, below the command that makes it again and the time that this took."""
    minutes = record["seconds"] / 60
    lines = [
        f"From `cvmnet reproduce {settings_as_flags(record)}` with cvmnet {record['cvmnet']}:",
        f"{run_count:,} runs, which took {minutes:.1f} minutes on {record['workers']}.",
        "",
        "| Claim | Measure | Paper | Ours | Accepted | Holds |",
        "|---|---|---|---|---|---|",
    ]
    for row, is_repeat in zip(claims.itertuples(), claims["claim"].duplicated(), strict=True):
        cells = [
            "" if is_repeat else row.claim,
            row.measure,
            row.paper,
            _format_estimate(row.ours, row.ours_se),
            _format_range(row.low, row.high),
            "**no**" if row.holds == "no" else row.holds,
        ]
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines) + "\n"


def _format_estimate(value: float, error: float) -> str:
    """Round the value and its error to the second significant digit of the error."""
    if not (math.isfinite(value) and math.isfinite(error)):
        return "too few points"
    decimals = _MAX_DECIMALS
    if error > 0:
        second_digit = 1 - math.floor(math.log10(error))
        decimals = min(max(second_digit, 0), _MAX_DECIMALS)
    return f"{value:.{decimals}f} ± {error:.{decimals}f}"


def _format_range(low: float, high: float) -> str:
    if math.isinf(low):
        return f"< {high:.3g}"
    if math.isinf(high):
        return f"> {low:.3g}"
    return f"{low:.4g} to {high:.4g}"
