"""Each routine of graph-tool that cvmnet calls, on two cliques of six that one edge joins.

Where cvmnet passes options, the call goes through cvmnet, so that the options are tested too.
"""

from collections.abc import Callable
from itertools import combinations
from typing import Any

import numpy as np

from cvmnet import networks, plots, structure
from cvmnet._check import expect
from cvmnet._common.graph_tool import Graph, routine
from cvmnet.structure._centrality import ranked

_SIDES = np.repeat([0, 1], 6)
_Q = 30 / 31 - 1 / 2


def barbell() -> Graph:
    graph = Graph(directed=False)
    graph.add_edge_list([*combinations(range(6), 2), *combinations(range(6, 12), 2), (5, 6)])
    graph.vp["opinion"] = graph.new_vp("int32_t", vals=_SIDES)
    return graph


def _measure(name: str) -> Callable[[Graph], Any]:
    return lambda graph: structure.measure(graph, name)[name]


def _components(graph: Graph) -> Any:
    graph.add_vertex()
    return structure.measure(graph, "components")["components"]


def _shuffled(graph: Graph) -> list[Any]:
    kept = []
    for null in ("degrees", "mixing"):
        (sample,) = structure.null_graphs(graph, null, samples=1, seed=1)
        kept.append(np.array_equal(*(g.get_out_degrees(range(12)) for g in (sample, graph))))
        kept.append((structure.transitivity(sample) < 0.7, sample.num_edges())[null == "mixing"])
    return kept


def _grown(_: Graph) -> list[int]:
    graph = networks.generate("preferential", 200, 4, seed=1)
    return [graph.num_edges(), structure.degree_histogram(graph).nonzero()[0].min()]


def _laid_out(graph: Graph) -> bool:
    (places,) = plots.layouts([graph])
    centres = np.array([places[side == _SIDES].mean(axis=0) for side in (0, 1)])
    nearest = np.linalg.norm(places[:, None] - centres, axis=2).argmin(axis=1)
    return bool((nearest == _SIDES).all() and len(np.unique(places, axis=0)) == 12)


def _aligned(_: Graph) -> Any:
    return routine("align_partition_labels")(*(x.astype(np.int32) for x in (1 - _SIDES, _SIDES)))


def _information(_: Graph) -> float:
    sides = _SIDES.astype(np.int32)
    return float(routine("mutual_information")(sides, sides))


def _most_central(name: str) -> Callable[[Graph], Any]:
    return lambda graph: sorted(ranked(graph, name, np.random.default_rng(1))[:2])


# Each routine, how it is called, and what must come out.
KNOWN: dict[str, tuple[Callable[[Graph], Any], Any]] = {
    "vertex_hist": (structure.degree_histogram, [0, 0, 0, 0, 0, 10, 2]),
    "label_components": (_components, 2),
    "global_clustering": (_measure("transitivity"), 120 / 130),
    "local_clustering": (_measure("mean_clustering"), (10 + 2 * 10 / 15) / 12),
    "kcore_decomposition": (_measure("max_core"), 5),
    "shortest_distance": (_measure("mean_distance"), (30 + 1 + 10 * 2 + 25 * 3) / 66),
    "assortativity": (_measure("opinion_assortativity"), 29 / 31),
    "scalar_assortativity": (_measure("degree_assortativity"), -1 / 30),
    "modularity": (_measure("opinion_modularity"), _Q),
    "minimize_blockmodel_dl": (_measure("modularity"), _Q),
    "ModularityState": (_measure("modularity"), _Q),
    "PPBlockState": (_measure("communities"), 2),
    "mutual_information": (_information, np.log(2)),
    "align_partition_labels": (_aligned, _SIDES),
    "random_rewire": (_shuffled, [True, True, True, 31]),
    "price_network": (_grown, [400, 2]),
    "sfdp_layout": (_laid_out, True),
    **{
        name: (_most_central(name), [5, 6])
        for name in ("betweenness", "closeness", "eigenvector", "pagerank")
    },
}


def test(name: str) -> None:
    routine(name)
    call, known = KNOWN[name]
    expect(call(barbell()), known)
