"""The methods of a `Run` that read its event log."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from numbers import Integral
from pathlib import Path

import numpy as np
import pandas as pd

from cvmnet._common.checks import whole_number
from cvmnet._common.edges import write_ends
from cvmnet._common.errors import InputError
from cvmnet._common.graph_tool import Graph
from cvmnet._common.warnings import warn
from cvmnet.runs._event_log import ROW, VOTE
from cvmnet.runs._event_reader import (
    ROWS_AT_ONCE,
    EventReader,
    changed_edges,
    edge_keys_of,
    opinion_changes,
    require_memory_for_events,
)


class History(ABC):
    """The base class of `Run`. These methods need a run that was recorded with ``events=True``."""

    folder: Path

    @abstractmethod
    def initial_graph(self) -> Graph:
        """The graph with which the record begins."""

    @property
    def events(self) -> pd.DataFrame:
        """Each change: `steps`, `time`, `kind` (vote, rewire or noise), `node`, `other`, `new`.

        `node` acted, on its neighbour `other`, which is −1 for noise. `new` is the opinion that it
        took, or its new partner. A swap is two rewirings in one step.

        A rule has the kinds opinion, rewire, add and remove. There `other` is the neighbour that
        `node` lost, and `new` the one that it gained or its new opinion. What does not apply is −1.
        """
        reader = EventReader(self.folder)
        count = reader.files.count_up_to(reader.last_step())
        require_memory_for_events(count, 3 * ROW.itemsize, "read it with event_windows")
        return _as_table(reader.files.read(0, count), reader.files.kinds)

    def event_windows(
        self, start: int = 0, stop: int | None = None, *, rows: int = ROWS_AT_ONCE
    ) -> Iterator[pd.DataFrame]:
        """Read the `events` piece by piece, for a log that is larger than the memory.

        Args:
            start, stop: read the events of the steps after `start`, up to and including `stop`.
            rows: the most rows in one table.

        Returns:
            An iterator over tables like `events`.
        """
        rows = whole_number("rows", rows, 1)
        reader = EventReader(self.folder)
        windows = reader.windows(start, stop, rows)
        return (_as_table(events, reader.files.kinds) for events in windows)

    def graph_at(self, steps: int) -> Graph:
        """Rebuild the graph as it was after a step.

        Args:
            steps: the step.

        Returns:
            A new Graph with its opinions and its other vertex properties, but no edge properties.
        """
        steps = whole_number("steps", steps)
        reader = EventReader(self.folder)
        if steps < reader.first_step:
            raise InputError(f"the record of this run begins at step {reader.first_step:,}")
        graph = self.initial_graph()
        nodes = graph.num_vertices()
        opinions = graph.vp["opinion"].a
        edges = edge_keys_of(graph)
        for events in reader.windows(0, steps):
            latest_first = opinion_changes(events)[::-1]
            changed_nodes, latest = np.unique(latest_first["node"], return_index=True)
            opinions[changed_nodes] = latest_first["new"][latest]
            # An edge is added and removed in turn, so it is present if it occurs an odd number of
            # times among the edges before the window and the changes in it.
            changes, _ = changed_edges(events, nodes)
            keys, occurrences = np.unique(np.concatenate([edges, changes]), return_counts=True)
            edges = keys[occurrences % 2 == 1]
        _replace_edges(graph, edges)
        if reader.rule and reader.rule.values:
            for name in reader.rule.values:
                del graph.vp[name]
            warn(
                f"the event log does not follow the rule's node values "
                f"({', '.join(reader.rule.values)}), so they are left out. Snapshots have them"
            )
        return graph

    def opinion_history(self, node: int | str) -> pd.DataFrame:
        """Follow the opinion of one node.

        Args:
            node: its number, or its label as text.

        Returns:
            A row for the start and for each change, with `steps`, `time`, `opinion`, and the node
            that it was `copied_from`, or −1.
        """
        graph = self.initial_graph()
        number = _node_number(graph, node)
        reader = EventReader(self.folder)
        start = (
            reader.first_step,
            reader.first_time,
            VOTE,
            number,
            -1,
            graph.vp["opinion"][number],
        )
        rows = [np.array([start], ROW)]
        for events in reader.windows(0, None):
            rows.append(opinion_changes(events[events["node"] == number]))
        table = pd.DataFrame(np.concatenate(rows)[["steps", "time", "new", "other"]])
        return table.rename(columns={"new": "opinion", "other": "copied_from"})

    def influence(self, start: int = 0, stop: int | None = None) -> Graph:
        """Find out who influenced whom.

        Args:
            start, stop: count the votes of the steps after `start`, up to and including `stop`.

        Returns:
            A directed graph with the vertex properties of the start. Its edge b → a has the
            `count` of the votes in which a copied b.
        """
        reader = EventReader(self.folder)
        if reader.rule is not None:
            raise InputError(
                f"the rule {reader.rule.name} sets opinions without saying whom a node copies, so "
                "its log cannot tell who influenced whom"
            )
        graph = self.initial_graph()
        nodes = graph.num_vertices()
        pairs = np.empty(0, np.int64)  # as b × nodes + a
        counts: np.ndarray = np.empty(0)
        for events in reader.windows(start, stop, 4 * ROWS_AT_ONCE):
            votes = events[events["kind"] == VOTE]
            new_pairs = votes["other"].astype(np.int64) * nodes + votes["node"]
            weights = np.concatenate([counts, np.ones(len(new_pairs))])
            pairs, positions = np.unique(np.concatenate([pairs, new_pairs]), return_inverse=True)
            counts = np.bincount(positions, weights)
        graph.set_directed(True)
        _replace_edges(graph, pairs)
        graph.ep["count"] = graph.new_ep("int64_t")
        graph.ep["count"].a = counts
        return graph


def _as_table(events: np.ndarray, kinds: tuple[str, ...]) -> pd.DataFrame:
    return pd.DataFrame(events).assign(kind=pd.Categorical.from_codes(events["kind"], kinds))


def _replace_edges(graph: Graph, keys: np.ndarray) -> None:
    for name in list(graph.ep.keys()):  # the log does not say which edge has which values
        del graph.ep[name]
    write_ends(graph, np.column_stack(np.divmod(keys, graph.num_vertices())))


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
