"""What a run's event log can tell."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from numbers import Integral
from pathlib import Path

import numpy as np
import pandas as pd

from cvmnet._common.checks import whole_number
from cvmnet._common.errors import InputError
from cvmnet._common.graph_tool import Graph
from cvmnet._common.memory import memory_limit
from cvmnet._common.warnings import warn
from cvmnet.runs._log import KINDS, REWIRE, ROW, VOTE, Log

EVENTS = "events"

_WINDOW = 1 << 20  # rows


class History(ABC):
    """A window from `start` to `stop` has the events of the steps after `start`, up to `stop`."""

    folder: Path

    @abstractmethod
    def initial_graph(self) -> Graph: ...

    @property
    def events(self) -> pd.DataFrame:
        """Each change: `steps`, `time`, `kind` (vote, rewire or noise), `node`, `other`, `new`.

        `node` acted, on its neighbour `other`, which is −1 for noise. `new` is the opinion that it
        took, or its new partner. A swap is two rewirings in one step.
        """
        log = self._log
        count = log.count_to(self._last_step(None))
        require_memory(count, "read it with event_windows")
        return _frame(log.rows(0, count))

    def event_windows(
        self, start: int = 0, stop: int | None = None, *, rows: int = _WINDOW
    ) -> Iterator[pd.DataFrame]:
        """`events` in tables of so many rows, for a log that is larger than the memory."""
        return map(_frame, self._windows(start, stop, whole_number("rows", rows, 1)))

    def graph_at(self, steps: int) -> Graph:
        """The graph after this step, with its opinions and the other vertex properties."""
        graph = self.initial_graph()
        nodes, opinions = graph.num_vertices(), graph.vp["opinion"].a
        if whole_number("steps", steps) < self._first_step():
            raise InputError(f"the record of this run begins at step {self._first_step():,}")
        edges = keys_of(graph)
        for rows in self._windows(0, steps):
            flips = rows[rows["kind"] != REWIRE][::-1]
            node, last = np.unique(flips["node"], return_index=True)
            opinions[node] = flips["new"][last]
            keys, times = np.unique(np.r_[edges, toggled(rows, nodes)[0]], return_counts=True)
            edges = keys[times % 2 == 1]
        return _with_edges(graph, np.column_stack(np.divmod(edges, nodes)), directed=False)

    def opinion_history(self, node: int | str) -> pd.DataFrame:
        """`steps`, `time` and `opinion` at the start and at each change, with the node that it
        was `copied_from`, or −1. A node is given by its number or, as text, by its label.
        """
        graph = self.initial_graph()
        number, (steps, time) = _node_number(graph, node), self._beginning()
        first = np.array([(steps, time, VOTE, number, -1, graph.vp["opinion"][number])], ROW)
        own = [x[(x["node"] == number) & (x["kind"] != REWIRE)] for x in self._windows(0, None)]
        table = pd.DataFrame(np.concatenate([first, *own])[["steps", "time", "new", "other"]])
        return table.rename(columns={"new": "opinion", "other": "copied_from"})

    def influence(self, start: int = 0, stop: int | None = None) -> Graph:
        """Who influenced whom: a directed graph with the vertex properties of the start. Its edge
        b → a has the `count` of the votes in which a copied b.
        """
        graph = self.initial_graph()
        nodes, pairs = graph.num_vertices(), np.empty(0, np.int64)
        counts: np.ndarray = np.empty(0)
        for rows in self._windows(start, stop, 4 * _WINDOW):
            votes = rows[rows["kind"] == VOTE]
            new = votes["other"].astype(np.int64) * nodes + votes["node"]
            pairs, which = np.unique(np.r_[pairs, new], return_inverse=True)
            counts = np.bincount(which, np.r_[counts, np.ones(len(new))])
        graph = _with_edges(graph, np.column_stack(np.divmod(pairs, nodes)), directed=True)
        graph.ep["count"] = graph.new_ep("int64_t")
        graph.ep["count"].a = counts
        return graph

    @property
    def _log(self) -> Log:
        if not (log := Log(self.folder / EVENTS)).exists:
            raise InputError(
                f"the run in {self.folder} has no event log; run it again with events (--events)"
            )
        return log

    @abstractmethod
    def _beginning(self) -> tuple[int, float]:
        """The steps and the time of the initial graph."""

    def _first_step(self) -> int:
        return self._beginning()[0]

    def _last_step(self, stop: int | None) -> int:
        extent = self._log.extent()
        why = f", as {extent.cut}" if extent.cut else ""
        if stop is None and extent.cut:
            message = f"the log of {self.folder} ends before the run, at step {extent.steps:,}{why}"
            warn(message)
        if stop is not None and whole_number("stop", stop) > extent.steps:
            raise InputError(f"the log ends at step {extent.steps:,}{why}; ask for an earlier step")
        return extent.steps if stop is None else int(stop)

    def _windows(self, start: int, stop: int | None, rows: int = _WINDOW) -> Iterator[np.ndarray]:
        log, start, stop = self._log, whole_number("start", start), self._last_step(stop)
        if start > stop:
            raise InputError(f"the window starts at step {start:,}, after its end at {stop:,}")
        first, last = log.count_to(start), log.count_to(stop)
        return (log.rows(at, min(at + rows, last)) for at in range(first, last, rows))


def require_memory(events: int, mend: str, bytes_each: int = 3 * ROW.itemsize) -> None:
    if events * bytes_each > memory_limit():
        raise InputError(f"{events:,} events are too many for this machine's memory; {mend}")


def edge_keys(one: np.ndarray, other: np.ndarray, nodes: int) -> np.ndarray:
    return np.minimum(one, other).astype(np.int64) * nodes + np.maximum(one, other).astype(np.int64)


def keys_of(graph: Graph) -> np.ndarray:
    one, other = graph.get_edges().T
    return edge_keys(one, other, graph.num_vertices())


def toggled(rows: np.ndarray, nodes: int) -> tuple[np.ndarray, np.ndarray]:
    """The keys of the edges that go and come, in their order, and the event of each."""
    moves = rows[rows["kind"] == REWIRE]
    keys = [edge_keys(moves["node"], moves[end], nodes) for end in ("other", "new")]
    return np.column_stack(keys).ravel(), moves.repeat(2)


def _frame(rows: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame(rows).assign(kind=pd.Categorical.from_codes(rows["kind"], KINDS))


def _with_edges(graph: Graph, edges: np.ndarray, *, directed: bool) -> Graph:
    for name in list(graph.ep.keys()):
        del graph.ep[name]
    graph.clear_edges()
    graph.reindex_edges()
    graph.set_directed(directed)
    if len(edges):
        graph.add_edge_list(edges)
    return graph


def _node_number(graph: Graph, node: int | str) -> int:
    if isinstance(node, Integral) and 0 <= int(node) < graph.num_vertices():
        return int(node)
    labels = graph.vp.get("label", ())
    found = [number for number, label in enumerate(labels) if str(label) == node]
    if len(found) != 1:
        raise InputError(
            f"{len(found)} nodes go by {node!r}; give a label as text, or a number from 0 to "
            f"{graph.num_vertices() - 1:,}"
        )
    return found[0]
