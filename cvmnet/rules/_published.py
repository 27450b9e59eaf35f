"""Three rules from the literature. They use only the public interface, so copy one to begin."""

from typing import Any

import numpy as np

from cvmnet.rules._net import Net
from cvmnet.rules._rule import rule

_PROBABILITY = (0.0, 1.0)


def no_discordant_edge(net: Net) -> bool:
    return net.num_discordant_edges() == 0


@rule(until=no_discordant_edge, limits={"alpha": _PROBABILITY, "gamma": _PROBABILITY})
def paper(net: Net, alpha: float = 0.5, gamma: float = 0.0) -> None:
    """The model of Malik, Shi, Lee and Mucha (2016). `cvmnet.Model` is the same, and faster.

    One end of a discordant edge copies the other, or moves the edge to a new partner.

    Args:
        alpha: the probability of rewiring.
        gamma: the probability that a rewiring seeks a friend of a friend.
    """
    a, b = net.random_discordant_pair()
    if net.random() >= alpha:
        net.set_opinion(a, net.opinion(b))
        return
    w = net.new_partner(a, b, gamma)
    if w >= 0:
        net.rewire(a, b, w)


@rule(until=no_discordant_edge, limits={"alpha": _PROBABILITY, "gamma": _PROBABILITY})
def holme_newman(net: Net, alpha: float = 0.5, gamma: float = 0.0) -> None:
    """The model of Holme and Newman (2006), on a graph without loops or repeated edges.

    A node copies a neighbour, or moves their edge to a node of its own opinion. It does so whether
    they agree or not. Give the number of opinions to `Simulation`, as `opinions`.

    Args:
        alpha: the probability of rewiring, which they call φ.
        gamma: the probability that a rewiring seeks a friend of a friend. The original has 0.
    """
    a = net.random_node()
    if net.degree(a) == 0:
        return
    b = net.random_neighbor(a)
    if net.random() >= alpha:
        net.set_opinion(a, net.opinion(b))
        return
    w = net.new_partner(a, b, gamma, same_opinion=True)
    if w >= 0:
        net.rewire(a, b, w)


def uniform_positions(rng: np.random.Generator, nodes: int) -> np.ndarray:
    return rng.random(nodes)


def move(net: Any, a: int, position: float) -> None:
    net.set_position(a, position)
    net.set_opinion(a, 1 if position >= 0.5 else 0)


def take_sides(net: Any) -> None:
    for a in range(net.num_nodes()):
        move(net, a, net.position(a))


@rule(
    values={"position": uniform_positions},
    start=take_sides,
    limits={"alpha": _PROBABILITY, "gamma": _PROBABILITY, "tolerance": (0.0, np.inf)},
)
def bounded_confidence(
    net: Any, alpha: float = 0.5, gamma: float = 0.0, tolerance: float = 0.15
) -> None:
    """Bounded confidence on an adaptive network, after Kozma and Barrat (2008).

    Each node has a `position` from 0 to 1. Neighbours that are close meet halfway, and those that
    are far apart may part. A run needs a step limit. A node's opinion only shows on which side of
    ½ it is, so that n1, l01 and drawings have a meaning; it plays no part in the rule.

    Args:
        alpha: the probability that a step tries to rewire, and not to compromise.
        gamma: the probability that a rewiring seeks a friend of a friend. The original has 0.
        tolerance: positions that differ by less than this are close.
    """
    a = net.random_node()
    if net.degree(a) == 0:
        return
    b = net.random_neighbor(a)
    are_close = abs(net.position(a) - net.position(b)) < tolerance
    if net.random() < alpha:
        if not are_close:
            w = net.new_partner(a, b, gamma)
            if w >= 0:
                net.rewire(a, b, w)
    elif are_close:
        middle = (net.position(a) + net.position(b)) / 2
        move(net, a, middle)
        move(net, b, middle)
