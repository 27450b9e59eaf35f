"""The state in which a run starts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cvmnet._common.errors import InputError, InterpretationWarning
from cvmnet._common.graph_tool import Graph
from cvmnet._common.memory import require_memory_for_network
from cvmnet._common.seeds import generator
from cvmnet._common.warnings import warn
from cvmnet.model._shares import opinion_shares
from cvmnet.model._start import Start
from cvmnet.simulation import _graph
from cvmnet.simulation._engines import State
from cvmnet.structure._centrality import ranked

_OPINION = "zealot_opinion (--zealot-opinion)"


def initial_state(
    graph: Graph,
    seed: int,
    initial_share: float | Sequence[float] | None,
    start: Start,
    *,
    own_zealots: bool,
) -> State:
    """The graph's edges, with its own opinions and zealots or with drawn ones."""
    _graph.check_graph(graph)
    require_memory_for_network(graph.num_vertices(), graph.num_edges())
    ends = _graph.read_ends(graph)
    # The edges count too, or a restart with a run's own seed would draw the very opinions that
    # its network was sorted by.
    rng = generator(seed, f"opinions {ends.prod(axis=1, dtype=np.uint64).sum()}")
    if initial_share is None and "opinion" in graph.vp:
        opinions = _graph.read_opinions(graph)
        shares = _held(opinions)
    else:
        shares = np.array(opinion_shares(0.5 if initial_share is None else initial_share))
        opinions = rng.choice(len(shares), graph.num_vertices(), p=shares).astype(np.uint8)
    if start.minority_on != "random":
        minority = len(shares) - 1 - np.where(shares > 0, shares, 1)[::-1].argmin()
        others = rng.permutation(opinions[opinions != minority])
        placed = np.append(np.full(len(opinions) - len(others), minority), others)
        opinions[ranked(graph, start.minority_on, rng)] = placed
    state = State(ends, opinions, len(shares))
    if own_zealots:
        state = replace(state, zealots=_graph.read_zealots(graph))
        if start.zealots_on != "random" or (
            start.zealot_opinion != "own" and not state.has_zealots
        ):
            name = "zealots_on (--zealots-on)" if start.zealots_on != "random" else _OPINION
            raise InputError(f"{name} needs a share of zealots (--zealots)")
    elif start.zealots:
        state = replace(state, zealots=_drawn_zealots(graph, opinions, start, rng))
    if start.zealot_opinion != "own":
        if int(start.zealot_opinion) >= len(shares):
            raise InputError(f"{_OPINION} must be one of the opinions 0 to {len(shares) - 1}")
        opinions[np.flatnonzero(state.zealots)] = start.zealot_opinion
    return state


def _held(opinions: np.ndarray) -> np.ndarray:
    holders = np.bincount(opinions, minlength=2)
    if len(holders) > 2 and not holders.all():
        message = f"opinions count from 0 and no node holds opinion {holders.argmin()}, so rho is 0"
        warn(message, InterpretationWarning)
    return holders


def _drawn_zealots(
    graph: Graph, opinions: np.ndarray, start: Start, rng: np.random.Generator
) -> np.ndarray:
    """Random ones are the same share of each opinion, as a slight excess would tilt the run."""
    nodes = len(opinions)
    count = round(start.zealots * nodes)
    start.caution(nodes)
    if count == 0:
        return np.empty(0, np.uint8)
    if start.zealots_on == "random":
        order = np.lexsort([rng.permutation(nodes), opinions])
        chosen = order[(np.arange(count) * nodes + rng.integers(nodes)) // count]
    else:
        chosen = ranked(graph, start.zealots_on, rng)[:count]
    return np.bincount(chosen, minlength=nodes).astype(np.uint8)
