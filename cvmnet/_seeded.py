"""Repeatable calls of graph-tool's random routines, which share one global generator."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from cvmnet._graph_tool import graph_tool

_LOCK = threading.Lock()


@contextmanager
def seeded_graph_tool(rng: np.random.Generator) -> Iterator[None]:
    """Seed graph-tool from `rng`, and hold it to one thread, as threads draw in any order."""
    with _LOCK:
        graph_tool.seed_rng(int(rng.integers(1, 2**63)))  # 0 would mean entropy
        if not graph_tool.openmp_enabled():
            yield
            return
        threads = graph_tool.openmp_get_num_threads()
        graph_tool.openmp_set_num_threads(1)
        try:
            yield
        finally:
            graph_tool.openmp_set_num_threads(threads)
