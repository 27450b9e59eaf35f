"""Opening and printing the results of runs and sweeps, for the commands that share this."""

from pathlib import Path
from typing import TYPE_CHECKING

import cvmnet
from cvmnet import InputError
from cvmnet.model._variants import VARIANT_DEFAULTS, without_defaults
from cvmnet_cli._output import print_json, print_message, print_record

if TYPE_CHECKING:
    import pandas as pd

    from cvmnet import Result
    from cvmnet.runs import Run
    from cvmnet.studies import Sweep


_MAX_PRINTED_SHARES = 20


def load_run_or_sweep(folder: Path) -> "Run | Sweep":
    """Open the folder of a run or of a sweep, whichever it is."""
    if (folder / "run.json").exists():
        return cvmnet.runs.load_run(folder)
    if (folder / "sweep.json").exists() or (folder / "runs").is_dir():
        return cvmnet.studies.load_sweep(folder)
    raise InputError(
        f"{folder} is not the --out folder of `cvmnet simulate` or `cvmnet sweep`; check the name"
    )


def print_run_result(result: "Result", out: Path | None, *, as_json: bool) -> None:
    """Print the result of one run, and where its files are."""
    if as_json:
        print_json(result.summary())
    else:
        values = without_defaults(result.summary())
        if len(result.shares) > _MAX_PRINTED_SHARES:
            left = sum(share > 0 for share in result.shares)
            values["shares"] = f"{left:,} of {len(result.shares):,} opinions are left; see --json"
        print_record(values)
    if out is not None:
        print_message(f"the results are in {out}, and the figure is {out / 'overview.png'}")


def parameter_columns(table: "pd.DataFrame") -> list[str]:
    """Return the columns that identify a row of a sweep's table for the reader.

    They are α and γ or a rule's parameters, the sizes and initial shares that vary, and the
    variants that are in use.
    """
    from cvmnet.rules._parameters import rule_parameter_names

    columns = rule_parameter_names(table.columns) if "rule" in table else ["alpha", "gamma"]
    for name in ("nodes", "mean_degree", "initial_share"):
        if name in table and table[name].nunique() > 1:
            columns.append(name)
    for name, default in VARIANT_DEFAULTS.items():
        if name in table and (table[name] != default).any():
            columns.append(name)
    return list(dict.fromkeys(columns))
