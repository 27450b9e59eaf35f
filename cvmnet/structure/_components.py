"""Measures of the connected components. An isolated node is one."""

import math

import numpy as np

from cvmnet._common.graph_tool import Graph, routine
from cvmnet._common.lazy_pandas import pd
from cvmnet.structure._graphs import shared, undirected, values
from cvmnet.structure._opinions import group_table


@shared
def labelled_components(graph: Graph) -> tuple[np.ndarray, np.ndarray]:
    """Each node's component, and each component's size."""
    labels, sizes = routine("label_components")(undirected(graph))
    return values(labels), np.array(sizes, dtype=np.int64)


def component_sizes(graph: Graph) -> np.ndarray:
    """The sizes of the components, largest first. An isolated node is a component."""
    return np.sort(labelled_components(graph)[1])[::-1]


def component_table(graph: Graph) -> "pd.DataFrame":
    """One row per component, largest first, with its `size`.

    With opinions, also its commonest `opinion` (the lowest in a tie) and that opinion's `share`
    of the component, which is 1 at consensus.
    """
    table = group_table(graph, labelled_components(graph)[0])
    return table.sort_values("size", ascending=False, kind="stable", ignore_index=True)


def components(graph: Graph) -> int:
    """The number of components. An isolated node is one."""
    return len(labelled_components(graph)[1])


def _share_in(graph: Graph, rank: int) -> float:
    sizes = component_sizes(graph)
    return float(sizes[rank] / sizes.sum()) if len(sizes) > rank else 0.0


def s1(graph: Graph) -> float:
    """The share of nodes in the largest component."""
    return _share_in(graph, 0)


def s2(graph: Graph) -> float:
    """The share of nodes in the second largest component; 0 in a connected network."""
    return _share_in(graph, 1)


def mean_fragment_size(graph: Graph) -> float:
    """Σs²/Σs over the sizes s of all components but the largest; undefined if there are none."""
    sizes = component_sizes(graph)[1:]
    return float(sizes @ sizes / sizes.sum()) if len(sizes) else math.nan
