"""Start the master equations from a network that may have no opinions."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from cvmnet._common.errors import TheoryWarning
from cvmnet._common.warnings import warn
from cvmnet.model._cautions import warn_of_drawn_opinions
from cvmnet.theory._graph_counts import refuse_zealots
from cvmnet.theory._state import State, with_network_size


def start_from_network(graph: Any, initial_share: float | Sequence[float] | None = None) -> State:
    """The network's measured state, or its degrees with random opinions.

    Opinions are random if `initial_share` is given, or if the network has none.
    """
    if initial_share is None and "opinion" in graph.vp:
        return State.from_graph(graph)

    refuse_zealots(graph)
    degrees = graph.get_out_degrees(graph.get_vertices()).astype(int)
    shares: Any = 0.5 if initial_share is None else initial_share
    start = State.from_degrees(np.bincount(degrees), shares)
    if initial_share is None:
        warn_of_drawn_opinions(graph)
    warn(
        "with random opinions only the network's degrees count, not its triangles or communities",
        TheoryWarning,
    )
    return with_network_size(start, graph.num_vertices())
