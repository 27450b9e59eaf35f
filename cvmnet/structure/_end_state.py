"""Classifying a consensus state as shattered, segregated or hegemonic."""

from collections.abc import Sequence

import numpy as np

from cvmnet._common.checks import MAX_RULE_OPINIONS
from cvmnet._common.graph_tool import Graph
from cvmnet.model._shares import opinion_shares
from cvmnet.structure._components import labelled_components
from cvmnet.structure._opinions import l01, opinions, shares

Shares = float | Sequence[float]

_MIN_COHESION = 3 / 4  # the share of the leader's nodes that one component must hold
_MIN_SURVIVAL = 4 / 5  # the part of their initial share that the other opinions must keep


def opinion_count(num_opinions: int, initial_share: Shares | None) -> int:
    """The least number of opinions to count: `num_opinions`, or more if the start had more."""
    if initial_share is None:
        return num_opinions
    return max(num_opinions, len(opinion_shares(initial_share, MAX_RULE_OPINIONS)))


def end_state(
    graph: Graph, *, num_opinions: int = 2, initial_share: Shares | None = None
) -> str | None:
    """The kind of a consensus state: shattered, segregated or hegemonic.

    Isolated nodes are ignored. The *leader* is the most common opinion among the other nodes.

    - ``"shattered"``: no component holds 3/4 of the leader's nodes.
    - ``"segregated"``: otherwise, if the other opinions together keep 4/5 of their initial share,
      or of the share that an even start gives them if that is less.
    - ``"hegemonic"``: otherwise.

    Args:
        graph: an undirected Graph or GraphView with opinions.
        num_opinions: the least number of opinions to count, including those that have died out.
        initial_share: the shares at the start, as for `Simulation`. The default is an even start.

    Returns:
        One of the three names, or None while discordant edges remain.
    """
    count = len(shares(graph, opinion_count(num_opinions, initial_share)))
    if l01(graph) > 0:
        return None

    node_opinions = opinions(graph)
    labels, sizes = labelled_components(graph)
    has_edges = (sizes > 1)[labels]
    holders = np.bincount(node_opinions[has_edges], minlength=count)
    leader = int(holders.argmax())

    # At consensus every component is unanimous, so these hold the leader's nodes and no others.
    leader_components = labels[has_edges & (node_opinions == leader)]
    largest_size = sizes[leader_components].max(initial=0)
    if largest_size == 0 or largest_size < _MIN_COHESION * holders[leader]:
        return "shattered"

    others_now = 1 - holders[leader] / holders.sum()
    others_at_start = _initial_share_of_others(leader, count, initial_share)
    if others_now > 0 and others_now >= _MIN_SURVIVAL * others_at_start:
        return "segregated"
    return "hegemonic"


def _initial_share_of_others(leader: int, count: int, initial_share: Shares | None) -> float:
    """The initial share of all opinions but the leader, or that of an even start if it is less."""
    even_start = 1 - 1 / count
    if initial_share is None:
        return even_start
    initial_shares = opinion_shares(initial_share, MAX_RULE_OPINIONS)
    if leader >= len(initial_shares):
        return even_start
    return min(even_start, 1 - initial_shares[leader])
