"""Measures and views of the vertex property ``opinion``."""

import math
from collections.abc import Sized
from typing import Any

import numpy as np

from cvmnet._common.checks import MAX_OPINIONS, whole_number
from cvmnet._common.errors import InputError, InterpretationWarning
from cvmnet._common.graph_tool import Graph, GraphView, graph_tool, routine
from cvmnet._common.lazy_pandas import pd
from cvmnet.model._cautions import how_to_give_opinions
from cvmnet.structure._cautions import RHO, caution
from cvmnet.structure._degrees import degrees
from cvmnet.structure._graphs import shared, undirected


def opinions(graph: Graph) -> np.ndarray:
    """The opinion of each visible node, checked."""
    if "opinion" not in undirected(graph).vp:
        raise InputError(
            "the graph has no vertex property 'opinion'; a Simulation draws one. "
            f"{how_to_give_opinions(graph)}"
        )
    held = graph.vp["opinion"]
    if held.a is not None and held.a.dtype.kind in "biu":
        values = np.asarray(held.fa)
        if values.min(initial=0) >= 0 and values.max(initial=0) < MAX_OPINIONS:
            return values
    raise InputError(
        f"the vertex property 'opinion' must hold integers from 0 to {MAX_OPINIONS - 1}; "
        "cvmnet.io.read_network(..., opinions_from='opinion') numbers other labels"
    )


def shares(graph: Graph, num_opinions: int = 2) -> tuple[float, ...]:
    """The shares of nodes with opinion 0, 1, 2, …: at least `num_opinions`, extinct ones as 0."""
    least = whole_number("num_opinions", num_opinions, minimum=2)
    counts = np.bincount(opinions(graph), minlength=least)
    return tuple(map(float, counts / max(counts.sum(), 1)))


def n1(graph: Graph) -> float:
    """The share of nodes with opinion 1."""
    return shares(graph)[1]


def rho(graph: Graph, *, num_opinions: int = 2) -> float:
    """The smallest opinion's share of the nodes. It is 0 as soon as any opinion has died out.

    With more than two opinions, `outside_largest` and `opinions_left` say more.
    """
    held = shares(graph, num_opinions)
    warn_of_rho(held)
    return min(held)


def warn_of_rho(shares: Sized) -> None:
    """Say what rho means if there are more than two opinions, given one share for each."""
    if len(shares) > 2:
        caution(
            RHO,
            "with more than two opinions, rho is the share of the smallest one, so it is 0 as soon "
            "as one dies out, however divided the others are. The measure outside_largest gives "
            "the share of nodes outside the largest opinion, and opinions_left counts those held",
            InterpretationWarning,
        )


def outside_largest(graph: Graph) -> float:
    """The share of nodes outside the largest opinion. With two opinions it equals `rho`."""
    holders = np.bincount(opinions(graph), minlength=1)
    return float((holders.sum() - holders.max()) / max(holders.sum(), 1))


def opinions_left(graph: Graph) -> int:
    """The number of opinions that at least one node holds."""
    return int(np.count_nonzero(np.bincount(opinions(graph))))


@shared
def _discordant(graph: Graph) -> np.ndarray:
    """By edge index, whether the ends disagree. Hidden edges and unused indices do not."""
    opinions(graph)
    source, target = (
        graph_tool.edge_endpoint_property(graph, graph.vp["opinion"], end)
        for end in ("source", "target")
    )
    return np.asarray(source.a != target.a)


def l01(graph: Graph) -> float:
    """The share of edges whose ends disagree; by convention 0 without edges."""
    return int(np.count_nonzero(_discordant(graph))) / max(graph.num_edges(), 1)


def discordant_triples(graph: Graph) -> float:
    """The share of connected triples whose centre disagrees with both ends, if there are any."""
    marks = graph.new_ep("int32_t")
    marks.a = _discordant(graph)
    against, all_ = (graph.get_out_degrees(graph.get_vertices(), x) * 1.0 for x in (marks, None))
    triples = all_ @ (all_ - 1)
    return float(against @ (against - 1) / triples) if triples else math.nan


def opinion_assortativity(graph: Graph) -> float:
    """Newman's coefficient for categories; undefined unless linked nodes hold several opinions."""
    if np.count_nonzero(np.bincount(opinions(graph)[degrees(graph) > 0])) < 2:
        return math.nan
    return float(routine("assortativity")(graph, graph.vp["opinion"])[0])


def opinion_modularity(graph: Graph) -> float:
    """Newman's Q of the division by opinion; undefined without edges."""
    opinions(graph)
    if not graph.num_edges():
        return math.nan
    return float(routine("modularity")(graph, graph.vp["opinion"]))


def group_table(graph: Graph, labels: np.ndarray) -> "pd.DataFrame":
    """For the groups 0, 1, 2, … of the visible nodes, the `size`, and with opinions the commonest
    `opinion` (the lowest in a tie) and its `share`. A negative label is no group.
    """
    sizes = np.bincount(labels[labels >= 0])
    table = pd.DataFrame({"size": sizes})
    if "opinion" not in graph.vp:
        return table
    opinion = opinions(graph)
    commonest, most = np.zeros_like(sizes), np.zeros_like(sizes)
    for value in np.flatnonzero(np.bincount(opinion)):
        holders = np.bincount(labels[(opinion == value) & (labels >= 0)], minlength=len(sizes))
        commonest[holders > most] = value
        most = np.maximum(most, holders)
    return table.assign(opinion=commonest, share=most / sizes)


def _mask(empty: Any, chosen: np.ndarray) -> Any:
    empty.a = chosen
    return empty


def opinion_view(graph: Graph, opinion: int) -> GraphView:
    """The nodes that now hold this opinion, and the edges among them. No edge is copied."""
    opinions(graph)
    chosen = graph.vp["opinion"].a == whole_number("opinion", opinion)
    return GraphView(graph, vfilt=_mask(graph.new_vp("bool"), chosen))


def discordant_view(graph: Graph) -> GraphView:
    """All nodes, and the edges whose ends now disagree. No edge is copied."""
    chosen = _discordant(graph)
    return GraphView(graph, efilt=_mask(graph.new_ep("bool"), chosen))


def harmonious_view(graph: Graph) -> GraphView:
    chosen = ~_discordant(graph)
    return GraphView(graph, efilt=_mask(graph.new_ep("bool"), chosen))
