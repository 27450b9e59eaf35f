"""What sets the rows of a table apart, so that no plot joins or pools rows of different kinds."""

import re
from collections.abc import Sequence
from typing import Any

import pandas as pd
from pandas.api.types import is_bool_dtype, is_numeric_dtype

from cvmnet._common.errors import InputError, InterpretationWarning
from cvmnet._common.warnings import warn
from cvmnet.model._variants import VARIANT_DEFAULTS
from cvmnet.plots._captions import AXES, shared
from cvmnet.structure._catalogue import CATALOGUE

_COUNTS = {"runs", "consensus", "unfinished", "idle", "running", "last_end", "degree", "count"}
_CLOCKS = {"steps", "votes", "time"}
_RECORDS = {"status", "release"}  # what `Sweep.runs` notes of a run besides its measures
_OF_ONE_RUN = {"run", "replicate", "seed"}
_MOST_KINDS = 24


def tidy(table: pd.DataFrame) -> pd.DataFrame:
    """A possibly joined table, with all that describes its rows in columns."""
    if table.empty:
        raise InputError("there are no runs to plot")
    index = table.index
    table = table.reset_index(drop=True)
    for level, name in enumerate(index.names):
        if name is None and level < index.nlevels - 1:  # from the `keys` of pandas.concat
            name = "table" if level == 0 else f"table {level + 1}"
        if name is not None and name not in table:
            table[name] = index.get_level_values(level)
    # Some of a sweep's tables have a column for a variant only if the sweep uses it.
    gaps = [name for name in VARIANT_DEFAULTS if name in table and table[name].isna().any()]
    return table.assign(
        **{name: table[name].where(table[name].notna(), VARIANT_DEFAULTS[name]) for name in gaps}
    )


def varied(table: pd.DataFrame) -> list[str]:
    """The parameters that have more than one value."""
    return [name for name in AXES if name in table and table[name].nunique(dropna=False) > 1]


def group_numbers(table: pd.DataFrame, columns: Sequence[str]) -> pd.Series:
    """The same number for rows that agree in these columns. A missing value is a value too."""
    if not columns:
        return pd.Series(0, table.index)
    codes = pd.DataFrame({place: _codes(table[name]) for place, name in enumerate(columns)})
    return codes.groupby(list(codes), sort=False).ngroup()


def describing(table: pd.DataFrame) -> list[str]:
    """The columns that are not known to hold results: the parameters, and the user's own."""
    return [name for name in table if name in AXES or not _is_result(name, table)]


def parameters(table: pd.DataFrame, *, by_run: bool = False) -> dict[str, Any]:
    """The values that describe all rows alike."""
    names = [name for name in describing(table) if not (by_run and name in _OF_ONE_RUN)]
    return shared(table[names])


def distinguishing(table: pd.DataFrame, along: str, *, by_run: bool = False) -> list[str]:
    """The columns that sort the rows into kinds, which a plot must keep apart.

    Args:
        along: the column in which the rows of one line differ, such as alpha or steps.
        by_run: whether the rows belong to single runs, whose replicates may be pooled.

    Raises:
        InputError: if two rows are about the same point, and no column tells them apart.
    """
    unknown = [
        name
        for name in describing(table)
        if name not in AXES and name != along and not (by_run and name in _OF_ONE_RUN)
        if _codes(table[name]).nunique() > 1
    ]
    numbers = [name for name in unknown if _holds_numbers(table[name])]
    kinds = [name for name in varied(table) if name != along]
    kinds += [name for name in unknown if name not in numbers]
    runs = ["run"] if by_run and "run" in table else []

    # A column of numbers may be a parameter of the user's, or a result that they have computed.
    lines = group_numbers(table, kinds + runs)
    if by_run and not runs and along in table:  # joined runs without names: each starts anew
        lines = (table[along].diff() < 0).cumsum()
    computed = [name for name in numbers if _looks_computed(table[name], lines, by_run)]
    kinds += [name for name in numbers if name not in computed]

    def is_ambiguous(*further: str) -> bool:
        return bool(group_numbers(table, [*kinds, *runs, *further, along]).duplicated().any())

    if along in table and (runs or not by_run) and is_ambiguous():
        few = [name for name in computed if table[name].nunique() <= _MOST_KINDS]
        deciding = [name for name in few if not is_ambiguous(name)]
        if not deciding:
            raise InputError(
                f"the table has several rows for the same parameters and {along}, and no column "
                "that tells them apart. If it joins several tables, give each a name first, as in "
                "table.assign(study='first'), or plot them one by one"
            )
        kinds.append(min(deciding, key=lambda name: table[name].nunique()))
    ignored = [name for name in computed if name not in kinds]
    if ignored and not by_run:
        warn(
            f"the numbers in {', '.join(map(repr, ignored))} change from row to row, so they were "
            "taken for results, and rows that differ in them are plotted together. If such a "
            "column is a parameter, turn it into text with astype(str); otherwise drop it",
            InterpretationWarning,
        )
    return kinds


def require_one(table: pd.DataFrame, *but: str, along: str, by_run: bool = False) -> None:
    """Refuse rows that differ in anything `but` what the plot tells apart."""
    for column in distinguishing(table, along, by_run=by_run):
        if column not in but:
            raise InputError(
                f"the table has several values of {column}; select one to plot, or drop that "
                "column if it does not describe the runs"
            )


def require_one_map(summary: pd.DataFrame) -> None:
    """Refuse a summary whose rows cannot be the cells of one map over α and γ.

    A map neither joins nor pools its cells. So a column of the user's, which may only classify
    the results, gets a warning as long as each cell has one row.
    """
    kinds = [name for name in distinguishing(summary, "alpha") if name != "gamma"]
    if not kinds:
        return
    is_parameter = any(name in AXES or name == "network" for name in kinds)
    if is_parameter or summary.duplicated(["alpha", "gamma"]).any():
        raise InputError(f"the table has several values of {kinds[0]}; select one to plot")
    warn(
        f"the cells of this map differ in {', '.join(map(repr, kinds))}, which it does not show. "
        "If that is a parameter, select one of its values; otherwise drop the column",
        InterpretationWarning,
    )


def require_one_run(trajectory: pd.DataFrame) -> None:
    """Refuse a table of several runs, which one line would join end to start."""
    mixed = [name for name in varied(trajectory) if name not in CATALOGUE]
    if mixed:
        raise InputError(f"the table has several values of {mixed[0]}; select one run to plot")
    several = "run" in trajectory and trajectory["run"].nunique() > 1
    clock = next((name for name in ("steps", "time") if name in trajectory), None)
    if clock is not None and not several:
        moments = trajectory[clock]
        in_order = moments.is_monotonic_increasing or moments.is_monotonic_decreasing
        different_rows = ~group_numbers(trajectory, list(trajectory)).duplicated()
        repeats = clock == "steps" and moments[different_rows].duplicated().any()
        several = repeats or not in_order
    if several:
        raise InputError(
            "the table has several runs, or its rows are out of order; select one run, plot them "
            "one by one, or use Sweep.over_time"
        )


def _codes(column: pd.Series) -> pd.Series:
    try:
        codes, _ = pd.factorize(column)
    except TypeError:  # lists and dicts cannot be hashed
        codes, _ = pd.factorize(column.astype(str))
    return pd.Series(codes, column.index)


def _holds_numbers(column: pd.Series) -> bool:
    return is_numeric_dtype(column) and not is_bool_dtype(column)


def _is_result(name: object, table: pd.DataFrame) -> bool:
    measure = re.sub("_(se|runs)$", "", str(name))
    is_share = re.fullmatch(r"n\d+", measure) is not None
    is_known = name in _COUNTS | _CLOCKS | _RECORDS or name in CATALOGUE
    return is_known or is_share or f"{measure}_se" in table


def _looks_computed(column: pd.Series, lines: pd.Series, by_run: bool) -> bool:
    by_line = column.groupby(lines)
    values = by_line.nunique()
    if by_run:  # a parameter does not change during a run
        return bool((values > 1).any())
    is_mostly_new = (values > 1) & (values > by_line.size() / 2)
    return bool(column.nunique() > 2 and is_mostly_new.any())
