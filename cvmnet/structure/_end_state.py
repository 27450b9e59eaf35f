"""The name of a consensus state."""

from collections.abc import Sequence

import numpy as np

from cvmnet._common.graph_tool import Graph
from cvmnet.model._shares import opinion_shares
from cvmnet.structure._components import labelled_components
from cvmnet.structure._opinions import l01, opinions, shares

Shares = float | Sequence[float]

_COHESION = 3 / 4  # of the leading opinion's nodes must be in one component
_SURVIVAL = 4 / 5  # of the other opinions' initial share must be left


def opinion_count(num_opinions: int, initial_share: Shares | None) -> int:
    """The least number of opinions to count."""
    if initial_share is None:
        return num_opinions
    return max(num_opinions, len(opinion_shares(initial_share)))


def end_state(
    graph: Graph, *, num_opinions: int = 2, initial_share: Shares | None = None
) -> str | None:
    """The name of a consensus state; undefined while discordant edges remain.

    Isolated nodes are set aside. The *leader* is the commonest opinion among the other nodes.

    - ``"shattered"``: no component holds 3/4 of the leader's nodes.
    - ``"segregated"``: otherwise, if the other opinions together keep 4/5 of their initial share,
      or of the share that an even start gives them if that is less.
    - ``"hegemonic"``: otherwise.

    Without `initial_share`, the start is taken to have been even.
    """
    count = len(shares(graph, opinion_count(num_opinions, initial_share)))
    if l01(graph):
        return None
    opinion, (labels, sizes) = opinions(graph), labelled_components(graph)
    linked = (sizes > 1)[labels]
    holders = np.bincount(opinion[linked], minlength=count)
    leader = holders.argmax()
    bloc = sizes[labels[linked & (opinion == leader)]].max(initial=0)
    if bloc == 0 or bloc < _COHESION * holders[leader]:
        return "shattered"
    expected = 1 - 1 / count
    if initial_share is not None and leader < len(initial := opinion_shares(initial_share)):
        expected = min(expected, 1 - initial[leader])
    dissent = 1 - holders[leader] / holders.sum()
    return "segregated" if dissent > 0 and dissent >= _SURVIVAL * expected else "hegemonic"
