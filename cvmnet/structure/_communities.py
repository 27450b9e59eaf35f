"""Communities, and how they line up with the opinions. The searches never see the opinions."""

import math
from typing import Any

import numpy as np

from cvmnet._common.graph_tool import Graph, routine, seeded_graph_tool
from cvmnet._common.lazy_pandas import pd
from cvmnet._common.seeds import generator, resolve_seed
from cvmnet.structure import _search
from cvmnet.structure._cautions import warn_of_modularity, warn_of_one_community
from cvmnet.structure._degrees import degrees
from cvmnet.structure._graphs import bare_copy, shared
from cvmnet.structure._opinions import group_table, opinions

NO_COMMUNITY = -1


def modularity(graph: Graph, *, seed: int | None = 0) -> float:
    """The highest Newman's Q that a search finds; undefined without edges.

    Sparse random networks score high too, so hold it against a null model.
    """
    linked = bare_copy(graph, degrees(graph) > 0)
    if not linked.num_edges():
        return math.nan
    warn_of_modularity()
    with seeded_graph_tool(generator(resolve_seed(seed), "modularity")):
        return _search.highest_modularity(linked)


def _labels(graph: Graph, seed: int | None) -> np.ndarray:
    """The community of each visible node, numbered from the largest."""
    labels = _search_labels(graph, seed)
    if labels.max(initial=NO_COMMUNITY) == 0:
        warn_of_one_community()
    return labels


@shared
def _search_labels(graph: Graph, seed: int | None) -> np.ndarray:
    linked = degrees(graph) > 0
    labels = np.full(len(linked), NO_COMMUNITY)
    if linked.any():
        with seeded_graph_tool(generator(resolve_seed(seed), "communities")):
            groups = _search.shortest_description(bare_copy(graph, linked))
        by_size = np.argsort(-np.bincount(groups), kind="stable")
        labels[linked] = np.argsort(by_size)[groups]
    return labels


def communities(graph: Graph, *, seed: int | None = 0) -> int | float:
    """The number of groups that the planted partition model supports, by description length: 1 for
    a random network, and often for a small one such as the karate club. Isolated nodes are in none,
    and it is undefined without edges.

    The model is Zhang and Peixoto's, Phys. Rev. Research 2, 043271 (2020).
    """
    return int(_labels(graph, seed).max(initial=NO_COMMUNITY)) + 1 or math.nan


def community_alignment(graph: Graph, *, seed: int | None = 0) -> float:
    """The share of the opinions' entropy that the communities explain: 1 if each is unanimous, and
    0 if all have the same mix. It is undefined unless the linked nodes hold several opinions.
    """
    opinion, labels = opinions(graph), _labels(graph, seed)
    held, groups = (each[labels != NO_COMMUNITY].astype(np.int32) for each in (opinion, labels))
    if len(np.unique(held)) < 2:
        return math.nan
    information = routine("mutual_information")
    explained = information(groups, held) / information(held, held)
    return float(np.clip(round(explained, 12), 0, 1)) + 0.0  # without rounding errors and -0.0


def community_membership(graph: Graph, *, seed: int | None = 0) -> Any:
    """A new vertex property with each node's community: 0 is the largest, and -1 none.

    With the same seed, these are the groups that `communities` counts.
    """
    labels = _labels(graph, seed)
    membership = graph.new_vp("int32_t", val=NO_COMMUNITY)
    membership.a[graph.get_vertices()] = labels
    return membership


def community_table(graph: Graph, *, seed: int | None = 0) -> "pd.DataFrame":
    """One row per `community`, with its `size`, its commonest `opinion` and that one's `share`."""
    return group_table(graph, _labels(graph, seed)).rename_axis("community").reset_index()
