"""Measures and views of the vertex property ``opinion``.

An edge is discordant if its ends disagree, and harmonious if they agree.
"""

import math
from collections.abc import Sized

import numpy as np

from cvmnet._common.checks import MAX_RULE_OPINIONS, whole_number
from cvmnet._common.errors import InputError, InterpretationWarning
from cvmnet._common.graph_tool import Graph, GraphView, graph_tool, routine
from cvmnet._common.lazy_pandas import pd
from cvmnet.model._cautions import how_to_give_opinions
from cvmnet.structure._cautions import RHO, warn_once
from cvmnet.structure._degrees import degrees
from cvmnet.structure._graphs import cached_per_graph, require_undirected


def opinions(graph: Graph) -> np.ndarray:
    """The opinion of each node. Missing or invalid opinions are an error."""
    if "opinion" not in require_undirected(graph).vp:
        raise InputError(
            "the graph has no vertex property 'opinion'. A Simulation draws one at random. "
            f"{how_to_give_opinions(graph)}"
        )
    property_map = graph.vp["opinion"]
    array = property_map.a  # None for a property that holds text or vectors
    if array is not None and array.dtype.kind in "biu":  # booleans or integers
        node_opinions = np.asarray(property_map.fa)
        if node_opinions.min(initial=0) >= 0 and node_opinions.max(initial=0) < MAX_RULE_OPINIONS:
            return node_opinions
    raise InputError(
        f"the vertex property 'opinion' must hold integers from 0 to {MAX_RULE_OPINIONS - 1}. "
        "To turn "
        "other labels into numbers, use cvmnet.io.read_network(..., opinions_from='opinion')"
    )


def require_opinions(graph: Graph) -> None:
    """Refuse a graph whose opinions are missing or invalid."""
    opinions(graph)


def shares(graph: Graph, num_opinions: int = 2) -> tuple[float, ...]:
    """The share of nodes that holds each opinion.

    Args:
        graph: an undirected Graph or GraphView with opinions.
        num_opinions: the least number of opinions to count, including those that have died out.

    Returns:
        The shares of the opinions 0, 1, 2, …

    Example:
        >>> import cvmnet
        >>> graph = cvmnet.networks.generate("two-block", 100, seed=1)
        >>> cvmnet.structure.shares(graph, num_opinions=3)
        (0.5, 0.5, 0.0)
    """
    num_opinions = whole_number("num_opinions", num_opinions, minimum=2)
    holders = np.bincount(opinions(graph), minlength=num_opinions)
    return tuple((holders / max(holders.sum(), 1)).tolist())


def n1(graph: Graph) -> float:
    """The share of nodes with opinion 1.

    Args:
        graph: an undirected Graph or GraphView with opinions.

    Returns:
        The share, or 0 if there are no nodes.
    """
    return shares(graph)[1]


def rho(graph: Graph, *, num_opinions: int = 2) -> float:
    """The share of nodes with the least common opinion.

    With more than two opinions, `outside_largest` and `opinions_left` say more.

    Args:
        graph: an undirected Graph or GraphView with opinions.
        num_opinions: the least number of opinions to count, including those that have died out.

    Returns:
        The share, which is 0 as soon as any opinion has died out.
    """
    opinion_shares = shares(graph, num_opinions)
    warn_of_rho(opinion_shares)
    return min(opinion_shares)


def warn_of_rho(shares: Sized) -> None:
    """Say what rho means if there are more than two opinions, given one share for each."""
    if len(shares) > 2:
        warn_once(
            RHO,
            "with more than two opinions, rho is the share of the smallest one, so it is 0 as soon "
            "as one dies out, however divided the others are. The measure outside_largest gives "
            "the share of nodes outside the largest opinion, and opinions_left counts the opinions "
            "that remain",
            InterpretationWarning,
        )


def outside_largest(graph: Graph) -> float:
    """The share of nodes that do not hold the most common opinion.

    Args:
        graph: an undirected Graph or GraphView with opinions.

    Returns:
        The share. With two opinions it equals `rho`.
    """
    holders = np.bincount(opinions(graph), minlength=1)
    return float((holders.sum() - holders.max()) / max(holders.sum(), 1))


def opinions_left(graph: Graph) -> int:
    """The number of opinions that at least one node holds.

    Args:
        graph: an undirected Graph or GraphView with opinions.

    Returns:
        The number, which is 1 if all nodes agree.
    """
    return _count_distinct(opinions(graph))


def _count_distinct(node_opinions: np.ndarray) -> int:
    return int(np.count_nonzero(np.bincount(node_opinions)))


@cached_per_graph
def _is_discordant(graph: Graph) -> np.ndarray:
    """For each edge index, whether the ends disagree. Hidden edges and unused indices get False."""
    require_opinions(graph)
    source_opinions = graph_tool.edge_endpoint_property(graph, graph.vp["opinion"], "source")
    target_opinions = graph_tool.edge_endpoint_property(graph, graph.vp["opinion"], "target")
    return np.asarray(source_opinions.a != target_opinions.a)


def l01(graph: Graph) -> float:
    """The share of edges whose ends disagree.

    Args:
        graph: an undirected Graph or GraphView with opinions.

    Returns:
        The share. By convention it is 0 if there are no edges.
    """
    discordant_edges = int(np.count_nonzero(_is_discordant(graph)))
    return discordant_edges / max(graph.num_edges(), 1)


def discordant_triples(graph: Graph) -> float:
    """The share of connected triples whose centre disagrees with both ends.

    Args:
        graph: an undirected Graph or GraphView with opinions.

    Returns:
        The share, or NaN if there is no connected triple.
    """
    edge_weights = graph.new_ep("int32_t")
    edge_weights.a = _is_discordant(graph)
    nodes = graph.get_vertices()
    discordant_degrees = graph.get_out_degrees(nodes, edge_weights).astype(float)
    all_degrees = graph.get_out_degrees(nodes).astype(float)
    # A node of degree k is the centre of k(k − 1) ordered triples.
    triples = all_degrees @ (all_degrees - 1)
    if triples == 0:
        return math.nan
    return float(discordant_degrees @ (discordant_degrees - 1) / triples)


def opinion_assortativity(graph: Graph) -> float:
    """Newman's assortativity coefficient, with the opinions as categories.

    Args:
        graph: an undirected Graph or GraphView with opinions.

    Returns:
        1 if all edges are harmonious, and about 0 if the edges ignore the opinions. It is NaN
        unless the nodes with edges hold several opinions.
    """
    linked_opinions = opinions(graph)[degrees(graph) > 0]
    if _count_distinct(linked_opinions) < 2:
        return math.nan
    coefficient, _error = routine("assortativity")(graph, graph.vp["opinion"])
    return float(coefficient)


def opinion_modularity(graph: Graph) -> float:
    """The modularity Q of the partition by opinion.

    Args:
        graph: an undirected Graph or GraphView with opinions.

    Returns:
        Newman's Q, or NaN if there are no edges.
    """
    require_opinions(graph)
    if graph.num_edges() == 0:
        return math.nan
    return float(routine("modularity")(graph, graph.vp["opinion"]))


def group_table(graph: Graph, labels: np.ndarray) -> "pd.DataFrame":
    """A table of groups of nodes, such as components or communities.

    Args:
        graph: an undirected Graph or GraphView.
        labels: the group of each node, from 0. A node with a negative label is in no group.

    Returns:
        One row per group, with its `size`. If the graph has opinions, the row also has the group's
        most common `opinion` (the lowest in a tie) and the `share` of its nodes that hold it.
    """
    in_a_group = labels >= 0
    sizes = np.bincount(labels[in_a_group])
    table = pd.DataFrame({"size": sizes})
    if "opinion" not in graph.vp:
        return table

    node_opinions = opinions(graph)
    most_common_opinion = np.zeros_like(sizes)
    most_holders = np.zeros_like(sizes)
    for opinion in np.flatnonzero(np.bincount(node_opinions)):
        holders = np.bincount(labels[in_a_group & (node_opinions == opinion)], minlength=len(sizes))
        most_common_opinion[holders > most_holders] = opinion
        most_holders = np.maximum(most_holders, holders)
    return table.assign(opinion=most_common_opinion, share=most_holders / sizes)


def opinion_view(graph: Graph, opinion: int) -> GraphView:
    """A view of the nodes that hold one opinion, and of the edges among them.

    Args:
        graph: an undirected Graph or GraphView with opinions.
        opinion: the opinion to keep.

    Returns:
        A GraphView, which copies no edge. It does not follow later changes of the opinions.

    Example:
        >>> import cvmnet
        >>> graph = cvmnet.networks.generate("two-block", 100, seed=1)
        >>> cvmnet.structure.nodes(cvmnet.structure.opinion_view(graph, 1))
        50
    """
    require_opinions(graph)
    opinion = whole_number("opinion", opinion)
    node_filter = graph.new_vp("bool")
    node_filter.a = graph.vp["opinion"].a == opinion
    return GraphView(graph, vfilt=node_filter)


def discordant_view(graph: Graph) -> GraphView:
    """A view of all nodes, and of the edges whose ends disagree.

    Args:
        graph: an undirected Graph or GraphView with opinions.

    Returns:
        A GraphView, which copies no edge. It does not follow later changes of the opinions.
    """
    return _view_of_edges(graph, _is_discordant(graph))


def harmonious_view(graph: Graph) -> GraphView:
    """A view of all nodes, and of the edges whose ends agree."""
    return _view_of_edges(graph, ~_is_discordant(graph))


def _view_of_edges(graph: Graph, edge_mask: np.ndarray) -> GraphView:
    edge_filter = graph.new_ep("bool")
    edge_filter.a = edge_mask
    return GraphView(graph, efilt=edge_filter)
