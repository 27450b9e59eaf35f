"""A run's history for other programs: dynamic GEXF, or tables of timed edges and opinions."""

from contextlib import ExitStack
from os import PathLike
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from cvmnet._common.checks import one_of
from cvmnet._common.errors import InputError
from cvmnet._common.files import atomic_path, refuse_existing
from cvmnet._common.warnings import warn
from cvmnet.io._snapshots.sheet import guard_formula
from cvmnet.runs._dynamic_gexf import dynamic_gexf
from cvmnet.runs._run import Run, load_run
from cvmnet.runs._spells import Spells, node_labels, opinion_names, spells


def export(
    run: Run | str | PathLike[str],
    out: str | PathLike[str],
    *,
    start: int = 0,
    stop: int | None = None,
    clock: Literal["steps", "time"] = "steps",
    overwrite: bool = False,
) -> list[Path]:
    """Write when each edge was present, and when each node held each opinion.

    Each such period is called a spell. Without an event log, the run's snapshots are used.

    Args:
        run: a run, or its folder.
        out: NAME.gexf is a dynamic network for Gephi. NAME.csv has a row for each spell of an
            edge, and NAME.opinions.csv beside it has one for each spell of an opinion.
        start, stop: the steps between which to export. By default, the whole run.
        clock: the unit of the spells.
        overwrite: replace existing files.

    Returns:
        The files that were written.
    """
    one_of("clock", clock, ("steps", "time"))
    path = Path(out)
    suffix = path.suffix.lower()
    if suffix not in (".gexf", ".csv"):
        raise InputError(f"cannot tell the format of {path}; end its name in .gexf or .csv")
    paths = [path] if suffix == ".gexf" else [path, path.with_suffix(".opinions.csv")]
    for each in paths:
        refuse_existing(each, overwrite)
    with ExitStack() as stack:
        partials = [stack.enter_context(atomic_path(each, overwrite=overwrite)) for each in paths]
        history = spells(run if isinstance(run, Run) else load_run(run), start, stop, clock)
        if suffix == ".gexf":
            with partials[0].open("w", encoding="utf-8") as file:
                file.writelines(dynamic_gexf(history, clock))
        else:
            for table, partial in zip(_tables(history, clock), partials, strict=True):
                # With this line ending, pandas quotes a label that has either kind of line break.
                table.to_csv(partial, index=False, lineterminator="\r\n")
    return paths


def _tables(history: Spells, clock: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    labels = _safe_for_spreadsheets(node_labels(history.graph))
    edges, opinions = history.edges, history.opinions
    labels_name_the_nodes = len(set(labels) - {""}) == len(labels)
    if labels_name_the_nodes:
        edges = edges.assign(source=labels[edges["source"]], target=labels[edges["target"]])
        opinions = opinions.assign(node=labels[opinions["node"]])
    else:
        warn("some labels are repeated or empty, so nodes go by number; the opinions have both")
        opinions = opinions.assign(label=labels[opinions["node"]])
    if names := opinion_names(history):
        opinions["opinion_name"] = _safe_for_spreadsheets(names)[opinions["opinion"]]
    return _in_order_of_time(edges, clock), _in_order_of_time(opinions, clock)


def _safe_for_spreadsheets(texts: list[str]) -> np.ndarray:
    return np.array([guard_formula(text) for text in texts], object)


def _in_order_of_time(table: pd.DataFrame, clock: str) -> pd.DataFrame:
    kind = "Int64" if clock == "steps" else float
    return table.astype({"start": kind, "end": kind}).sort_values("start", kind="stable")
