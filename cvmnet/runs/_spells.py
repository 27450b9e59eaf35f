"""A history as spells: the periods in which an edge was present, or a node held an opinion."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from cvmnet._common.checks import whole_number
from cvmnet._common.errors import CvmnetWarning, InputError
from cvmnet._common.graph_tool import Graph
from cvmnet._common.warnings import silenced, warn
from cvmnet.io import read_network, snapshot_parameters
from cvmnet.io._snapshots.metadata import OPINION_NAMES
from cvmnet.rules._stored import StoredRule
from cvmnet.runs._event_log import ROW
from cvmnet.runs._event_reader import (
    EventReader,
    changed_edges,
    edge_keys_of,
    has_event_log,
    opinion_changes,
    require_memory_for_events,
)
from cvmnet.runs._folder import FINAL_GRAPH, INITIAL_GRAPH
from cvmnet.runs._run import Run

_BYTES_PER_EVENT = 1000  # on their way into a file


class Spells(NamedTuple):
    """A spell lasts from `start` until just before `end`, which is NaN if it outlasts the window.

    Attributes:
        graph: as it is at the window's beginning.
        edges: `source`, `target`, `start` and `end`, sorted in that order.
        opinions: `node`, `opinion`, `start` and `end`, sorted by node and start.
        first, last: the window's beginning and end.
    """

    graph: Graph
    edges: pd.DataFrame
    opinions: pd.DataFrame
    first: float
    last: float


class _EdgeChanges(NamedTuple):
    """Each edge that appeared or disappeared, in the order of time."""

    keys: np.ndarray
    times: np.ndarray


class _OpinionChanges(NamedTuple):
    """Each node that took a new opinion, in the order of time."""

    nodes: np.ndarray
    opinions: np.ndarray
    times: np.ndarray


class _Moment(NamedTuple):
    """One snapshot."""

    time: float
    edge_keys: np.ndarray
    opinions: np.ndarray


def node_labels(graph: Graph) -> list[str]:
    """The label of each node, or its number if the graph has no labels."""
    labels = graph.vp["label"] if "label" in graph.vp else range(graph.num_vertices())
    return [str(label) for label in labels]


def opinion_names(history: Spells) -> list[str]:
    """The names of the opinions. The list is empty unless every opinion has one."""
    names = list(history.graph.gp.get(OPINION_NAMES, ()))
    return names if len(names) > history.opinions["opinion"].max() else []


def spells(run: Run, start: int, stop: int | None, clock: str) -> Spells:
    """The spells between two steps, with their starts and ends in "steps" or in "time"."""
    if has_event_log(run.folder):
        return _from_log(run, whole_number("start", start), stop, clock)
    if not run.snapshots:
        raise InputError(
            f"the run in {run.folder} has no history; run it again with events (--events), or "
            "with snapshots"
        )
    return _from_snapshots(run, start, stop, clock)


def _from_log(run: Run, start: int, stop: int | None, clock: str) -> Spells:
    reader = EventReader(run.folder)
    start = max(start, reader.first_step)
    stop = reader.last_step(stop)
    count = reader.files.count_up_to(stop) - reader.files.count_up_to(start)
    require_memory_for_events(count, _BYTES_PER_EVENT, "export a window, with --start and --stop")
    events = np.concatenate([np.empty(0, ROW), *reader.windows(start, stop)])
    graph = run.graph_at(start)
    if clock == "time":
        first, last = _time_of_step(reader, start), _time_of_step(reader, stop)
    else:
        first, last = float(start), float(stop)
    keys, rewirings = changed_edges(events, graph.num_vertices())
    votes = opinion_changes(events)
    return _build_spells(
        graph,
        first,
        last,
        _EdgeChanges(keys, rewirings[clock]),
        _OpinionChanges(votes["node"], votes["new"], votes[clock]),
    )


def _time_of_step(reader: EventReader, steps: int) -> float:
    """A step that changed nothing has no event, so it gets the time of the event before it."""
    count = reader.files.count_up_to(steps)
    return reader.files.read(count - 1, count)["time"][0] if count else reader.first_time


def _from_snapshots(run: Run, start: int, stop: int | None, clock: str) -> Spells:
    paths = [run.folder / INITIAL_GRAPH, *run.snapshots]
    if run.result is not None:
        paths.append(run.folder / FINAL_GRAPH)
    first_graph = None
    by_step = {}
    for path in paths:
        with silenced(CvmnetWarning):
            graph = read_network(path)
        parameters = snapshot_parameters(graph)
        steps = parameters["steps"]
        if start <= steps and (stop is None or steps <= stop):
            if first_graph is None:
                first_graph = graph
            opinions = graph.vp["opinion"].a.copy()
            by_step[steps] = _Moment(parameters[clock], edge_keys_of(graph), opinions)
    if first_graph is None:
        raise InputError("no snapshot lies in this window; widen it")
    warn(
        f"this run has no event log, so the history is coarser: it has {len(by_step):,} moments, "
        "and what came and went between two of them is missing"
    )

    for name in run.model.values if isinstance(run.model, StoredRule) else ():
        del first_graph.vp[name]  # they change, but would be written as constants
    moments = [by_step[steps] for steps in sorted(by_step)]
    edge_changes = [np.empty((2, 0))]
    new_opinions = [np.empty((3, 0))]
    for before, after in pairwise(moments):
        keys = np.setxor1d(before.edge_keys, after.edge_keys)
        edge_changes.append(np.array([keys, np.full(len(keys), after.time)]))
        nodes = np.flatnonzero(before.opinions != after.opinions)
        times = np.full(len(nodes), after.time)
        new_opinions.append(np.array([nodes, after.opinions[nodes], times]))
    return _build_spells(
        first_graph,
        moments[0].time,
        moments[-1].time,
        _EdgeChanges(*np.hstack(edge_changes)),
        _OpinionChanges(*np.hstack(new_opinions)),
    )


def _build_spells(
    graph: Graph, first: float, last: float, edges: _EdgeChanges, opinions: _OpinionChanges
) -> Spells:
    edge_spells = _edge_spells(graph, first, edges)
    return Spells(graph, edge_spells, _opinion_spells(graph, first, opinions), first, last)


def _edge_spells(graph: Graph, first: float, changes: _EdgeChanges) -> pd.DataFrame:
    present = edge_keys_of(graph)
    periods = _periods(
        np.concatenate([present, changes.keys]),
        np.concatenate([np.full(len(present), first), changes.times]),
    )
    # An edge's periods are in turn those with it and those without it.
    periods = periods[periods.groupby("key").cumcount() % 2 == 0].reset_index(drop=True)
    source, target = np.divmod(periods["key"].to_numpy(), graph.num_vertices())
    return pd.DataFrame(
        {"source": source, "target": target, "start": periods["start"], "end": periods["end"]}
    )


def _opinion_spells(graph: Graph, first: float, changes: _OpinionChanges) -> pd.DataFrame:
    nodes = graph.num_vertices()
    periods = _periods(
        np.concatenate([np.arange(nodes), changes.nodes]),
        np.concatenate([np.full(nodes, first), changes.times]),
    )
    opinions = np.concatenate([graph.vp["opinion"].a, changes.opinions]).astype(int)
    periods.insert(1, "opinion", opinions[periods.index])
    return periods.rename(columns={"key": "node"})


def _periods(keys: np.ndarray, times: np.ndarray) -> pd.DataFrame:
    """Each time `start`s a period for its key, and the key's next time is the period's `end`."""
    table = pd.DataFrame({"key": keys.astype(np.int64), "start": times.astype(float)})
    table = table.sort_values("key", kind="stable")
    return table.assign(end=table.groupby("key")["start"].shift(-1))
