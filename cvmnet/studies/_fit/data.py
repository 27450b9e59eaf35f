"""Reading and checking the observed data, and matching the nodes of two waves."""

import os
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

import cvmnet
from cvmnet._common.errors import InputError, InterpretationWarning
from cvmnet._common.graph_tool import Graph
from cvmnet._common.warnings import warn
from cvmnet.io._snapshots.metadata import OPINION_NAMES
from cvmnet.model._cautions import how_to_give_opinions
from cvmnet.model._zealots import read_zealots
from cvmnet.structure._opinions import opinions

if TYPE_CHECKING:
    from cvmnet.runs import Run

_OPINIONS_LISTED = 6  # in a message


def require_log(run: "Run", later: Any) -> None:
    """Refuse a run that has no event log, or that comes with a second wave."""
    if later is not None:
        raise InputError("a run folder is fitted alone. To fit two waves, give two network files")
    if not (run.folder / "events").is_dir():
        raise InputError(
            f"the run in {run.folder} has no event log. Simulate it again with --events, or fit "
            f"{run.folder / 'final.gt'}, alone or as the wave after {run.folder / 'initial.gt'}"
        )


def read_observed(source: Any, description: str) -> Graph:
    """Read a file or convert a graph, and check that it can be fitted.

    `description` is what the messages call the network, such as "the first wave".
    """
    if isinstance(source, str | os.PathLike):
        graph = cvmnet.io.read_network(source)
    else:
        graph = cvmnet.io.as_graph(source)
    if rule := cvmnet.io.snapshot_parameters(graph).get("rule"):
        warn(
            f"{description} was made by the rule {rule}. fit estimates the alpha and gamma of the "
            "paper's model, and those need not be the rule's parameters",
            InterpretationWarning,
        )
    if "opinion" not in graph.vp:
        raise InputError(f"{description} has no opinions. {how_to_give_opinions(graph)}")
    if len(read_zealots(graph)) > 0:
        raise InputError(
            f"{description} has zealots, and fit is for the paper's model, which has none"
        )
    if graph.num_edges() == 0:
        raise InputError(f"{description} has no edges, so there is nothing to fit")
    return graph


def prepare_network(graph: Graph) -> Graph:
    """A plain copy of a single network, with its opinions numbered 0 and 1."""
    node_opinions = _number_two_opinions(_opinion_names(graph), "the network has")
    return _plain_graph(graph.get_edges(), node_opinions)


def match_waves(first: Graph, second: Graph) -> tuple[Graph, Graph, list[str]]:
    """Match the nodes of two waves by their labels, and the opinions by their names.

    Returns:
        Plain copies of both waves on the nodes that they share, in the same order, and a note if
        any nodes were left out.
    """
    first_labels = _node_labels(first)
    second_labels = _node_labels(second)
    shared_labels = first_labels.intersection(second_labels).sort_values()
    if shared_labels.empty:
        raise InputError(
            f"the waves share no node: the first has labels such as {first_labels[0]!r}, and the "
            f"second such as {second_labels[0]!r}. Give each person the same label in both"
        )

    first_edges, first_names = _restrict_to_labels(first, first_labels, shared_labels)
    second_edges, second_names = _restrict_to_labels(second, second_labels, shared_labels)
    # The opinions are numbered together, so that a number means the same in both waves.
    numbers = _number_two_opinions(np.concatenate([first_names, second_names]), "the waves have")
    first_opinions, second_opinions = np.split(numbers, 2)
    first = _plain_graph(first_edges, first_opinions)
    second = _plain_graph(second_edges, second_opinions)
    if cvmnet.structure.l01(first) == 0:
        raise InputError(
            "the first wave has no edge between people who disagree, so under the model nothing "
            "can change after it. Fit each wave alone"
        )

    notes = []
    only_in_first = len(first_labels) - len(shared_labels)
    only_in_second = len(second_labels) - len(shared_labels)
    if only_in_first or only_in_second:
        notes.append(
            f"some nodes are in one wave only: {only_in_first:,} in the first and "
            f"{only_in_second:,} in the second. They are left out with their edges, and the fit "
            f"uses the other {len(shared_labels):,}"
        )
    return first, second, notes


def _node_labels(graph: Graph) -> pd.Index:
    """The label of each node as text. Without labels, the nodes go by their numbers."""
    values = graph.vp.get("label", range(graph.num_vertices()))
    labels = pd.Index([str(value) for value in values])
    if labels.has_duplicates:
        raise InputError(
            f"several nodes of one wave have the label {labels[labels.duplicated()][0]!r}, so the "
            "waves cannot be matched. Give each node a label of its own"
        )
    return labels


def _restrict_to_labels(
    graph: Graph, labels: pd.Index, shared_labels: pd.Index
) -> tuple[np.ndarray, np.ndarray]:
    """The edges and opinion names of the shared nodes, numbered in the order of `shared_labels`."""
    new_numbers = shared_labels.get_indexer(labels)  # -1 for a node that is not shared
    edges = new_numbers[graph.get_edges()]
    has_shared_ends = (edges >= 0).all(axis=1)
    old_numbers = labels.get_indexer(shared_labels)
    return edges[has_shared_ends], _opinion_names(graph)[old_numbers]


def _opinion_names(graph: Graph) -> np.ndarray:
    """The opinion of each node as text: its name in the data if that is known, or its number."""
    node_opinions = opinions(graph)
    names = list(graph.gp.get(OPINION_NAMES, ()))
    if node_opinions.max() < len(names):
        return np.array(names)[node_opinions]
    return node_opinions.astype(str)


def _number_two_opinions(opinion_names: np.ndarray, start_of_message: str) -> np.ndarray:
    names, numbers = np.unique(opinion_names, return_inverse=True)
    if len(names) > 2:
        raise InputError(
            f"{start_of_message} {len(names)} opinions ({', '.join(names[:_OPINIONS_LISTED])}), "
            "but fit needs two. Give each side one name throughout, or take the other nodes out of "
            "the data"
        )
    return numbers


def _plain_graph(edges: np.ndarray, node_opinions: np.ndarray) -> Graph:
    """A graph with only opinions. Its edges are sorted, so their order in a file has no effect."""
    graph = Graph(directed=False)
    graph.add_vertex(len(node_opinions))
    if len(edges) > 0:
        edges = np.sort(edges, axis=1)
        graph.add_edge_list(edges[np.lexsort(edges.T)])
    graph.vp["opinion"] = graph.new_vp("int32_t", vals=node_opinions)
    return graph
