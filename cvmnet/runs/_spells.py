"""A history as spells: when each edge was there, and when each node held each opinion."""

import warnings
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from cvmnet._common.checks import whole_number
from cvmnet._common.errors import CvmnetWarning, InputError
from cvmnet._common.graph_tool import Graph
from cvmnet._common.warnings import warn
from cvmnet.io import read_network, snapshot_parameters
from cvmnet.runs._folder import FINAL_GRAPH, INITIAL_GRAPH, Run
from cvmnet.runs._history import EVENTS, keys_of, require_memory, toggled
from cvmnet.runs._log import REWIRE, ROW, Log

_BYTES_PER_EVENT = 1000  # on their way into a file


class Spells(NamedTuple):
    """A spell lasts from `start` until just before `end`, which is NaN if it outlasts the window.

    Attributes:
        graph: as it is at the window's beginning.
        edges: `source`, `target`, `start` and `end`, sorted in that order.
        opinions: `node`, `opinion`, `start` and `end`, sorted by node and start.
    """

    graph: Graph
    edges: pd.DataFrame
    opinions: pd.DataFrame
    first: float
    last: float


def spells(run: Run, start: int, stop: int | None, clock: str) -> Spells:
    if Log(run.folder / EVENTS).exists:
        return _from_log(run, max(whole_number("start", start), run._first_step()), stop, clock)
    if not run.snapshots:
        raise InputError(
            f"the run in {run.folder} has no history; run it again with events (--events), or "
            "with snapshots"
        )
    return _from_snapshots(run, start, stop, clock)


def _from_log(run: Run, start: int, stop: int | None, clock: str) -> Spells:
    log, stop = run._log, run._last_step(stop)
    before, count = log.count_to(start), log.count_to(stop)
    require_memory(count - before, "export a window, with --start and --stop", _BYTES_PER_EVENT)
    rows = np.concatenate([np.empty(0, ROW), *run._windows(start, stop)])
    graph, span = run.graph_at(start), [float(start), float(stop)]
    if clock == "time":  # a step that changed nothing has no row, so take the one before it
        began = run._beginning()[1]
        span = [log.rows(n - 1, n)["time"][0] if n else began for n in (before, count)]
    keys, moves = toggled(rows, graph.num_vertices())
    flips = rows[rows["kind"] != REWIRE]
    return _assembled(
        graph, span, (keys, moves[clock]), (flips["node"], flips["new"], flips[clock])
    )


def _from_snapshots(run: Run, start: int, stop: int | None, clock: str) -> Spells:
    paths = [run.folder / INITIAL_GRAPH, *run.snapshots]
    paths += [run.folder / FINAL_GRAPH] * (run.result is not None)
    graph, states = None, {}
    for path in paths:
        with warnings.catch_warnings(action="ignore", category=CvmnetWarning):
            each = read_network(path)
        at = snapshot_parameters(each)
        if start <= at["steps"] and (stop is None or at["steps"] <= stop):
            graph = each if graph is None else graph
            keys = keys_of(each)
            states[at["steps"]] = at[clock], keys, each.vp["opinion"].a.copy()
    if graph is None:
        raise InputError("no snapshot lies in this window; widen it")
    warn(
        f"this run has no event log, so the history is coarser: it has {len(states):,} moments, "
        "and what came and went between two of them is missing"
    )
    edges, flips = [np.empty((2, 0))], [np.empty((3, 0))]
    moments = [states[steps] for steps in sorted(states)]
    for (_, old_keys, held), (at, keys, opinions) in pairwise(moments):
        changed, (nodes,) = np.setxor1d(old_keys, keys), np.nonzero(held != opinions)
        edges.append(np.array([changed, np.full(len(changed), at)]))
        flips.append(np.array([nodes, opinions[nodes], np.full(len(nodes), at)]))
    return _assembled(graph, [moments[0][0], moments[-1][0]], np.hstack(edges), np.hstack(flips))


def _assembled(graph: Graph, span: list[float], toggles: Any, flips: Any) -> Spells:
    """`toggles` are edge keys and times, and `flips` nodes, opinions and times, each in order."""
    nodes = graph.num_vertices()
    present = keys_of(graph)
    edges = _until_next(
        np.r_[present, toggles[0]], np.r_[np.full(len(present), span[0]), toggles[1]]
    )
    edges = edges[edges.groupby("key").cumcount() % 2 == 0]
    source, target = np.divmod(edges.pop("key").to_numpy(), nodes)
    edges = pd.DataFrame({"source": source, "target": target} | dict(edges.reset_index(drop=True)))
    opinions = _until_next(
        np.r_[np.arange(nodes), flips[0]], np.r_[np.full(nodes, span[0]), flips[2]]
    )
    held = np.r_[graph.vp["opinion"].a, flips[1]].astype(int)
    opinions.insert(1, "opinion", held[opinions.index])
    return Spells(graph, edges, opinions.rename(columns={"key": "node"}), *span)


def _until_next(keys: np.ndarray, times: np.ndarray) -> pd.DataFrame:
    table = pd.DataFrame({"key": keys.astype(np.int64), "start": times.astype(float)})
    table = table.sort_values("key", kind="stable")
    return table.assign(end=table.groupby("key")["start"].shift(-1))
