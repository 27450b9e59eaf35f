"""Reading a run's event log between two steps."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from cvmnet._common.checks import whole_number
from cvmnet._common.errors import InputError
from cvmnet._common.graph_tool import Graph
from cvmnet._common.memory import memory_limit
from cvmnet._common.warnings import warn
from cvmnet.runs._event_log import ADD, REMOVE, REWIRE, LogFiles
from cvmnet.runs._folder import EVENTS, read_beginning, read_manifest, stored_rule

ROWS_AT_ONCE = 2**20


def has_event_log(folder: Path) -> bool:
    return LogFiles(folder / EVENTS).exists


class EventReader:
    """The events of the run in a folder.

    Attributes:
        files: the log itself.
        rule: the record of the run's rule, or None for a `Model`.
        first_step, first_time: those of the run's initial graph.
    """

    def __init__(self, folder: Path) -> None:
        if not has_event_log(folder):
            raise InputError(
                f"the run in {folder} has no event log; run it again with events (--events)"
            )
        self._folder = folder
        self.rule = stored_rule(read_manifest(folder))
        self.files = LogFiles(folder / EVENTS, is_of_a_rule=self.rule is not None)
        self.first_step, self.first_time = read_beginning(folder)

    def last_step(self, stop: int | None = None) -> int:
        """`stop` if the log reaches that far, or without it the step at which the log ends."""
        extent = self.files.extent()
        reason = f", as {extent.cut}" if extent.cut else ""
        if stop is None:
            if extent.cut:
                warn(
                    f"the log of {self._folder} ends before the run, at step "
                    f"{extent.steps:,}{reason}"
                )
            return extent.steps
        stop = whole_number("stop", stop)
        if stop > extent.steps:
            raise InputError(
                f"the log ends at step {extent.steps:,}{reason}; ask for an earlier step"
            )
        return stop

    def windows(
        self, start: int, stop: int | None, rows: int = ROWS_AT_ONCE
    ) -> Iterator[np.ndarray]:
        """The events of the steps after `start` up to `stop`, in arrays of so many rows."""
        start = whole_number("start", start)
        stop = self.last_step(stop)
        if start > stop:
            raise InputError(f"the window starts at step {start:,}, after its end at {stop:,}")
        first, last = self.files.count_up_to(start), self.files.count_up_to(stop)
        return (self.files.read(at, min(at + rows, last)) for at in range(first, last, rows))


def require_memory_for_events(events: int, bytes_each: int, advice: str) -> None:
    if events * bytes_each > memory_limit():
        raise InputError(f"{events:,} events are too many for this machine's memory; {advice}")


def edge_keys(one: np.ndarray, other: np.ndarray, nodes: int) -> np.ndarray:
    """One number for each undirected edge. ``divmod(key, nodes)`` gives its ends back."""
    smaller = np.minimum(one, other).astype(np.int64)
    larger = np.maximum(one, other).astype(np.int64)
    return smaller * nodes + larger


def edge_keys_of(graph: Graph) -> np.ndarray:
    one, other = graph.get_edges().T
    return edge_keys(one, other, graph.num_vertices())


def changed_edges(events: np.ndarray, nodes: int) -> tuple[np.ndarray, np.ndarray]:
    """The keys of the edges that these events remove and add, in order, and the event of each."""
    changes = events[_is_edge_change(events)]
    # An event removes the edge to `other` and adds the edge to `new`. Either can be −1, for none.
    partners = np.column_stack([changes["other"], changes["new"]]).ravel()
    changes = changes.repeat(2)[partners >= 0]
    return edge_keys(changes["node"], partners[partners >= 0], nodes), changes


def opinion_changes(events: np.ndarray) -> np.ndarray:
    """The events in which `node` took the opinion `new`."""
    return events[~_is_edge_change(events)]


def _is_edge_change(events: np.ndarray) -> np.ndarray:
    return np.isin(events["kind"], (REWIRE, ADD, REMOVE))
