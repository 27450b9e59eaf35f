"""The searches for communities, made of graph-tool's. The caller seeds graph-tool.

On sparse networks, one call of `minimize_blockmodel_dl` often stops far from the best division:
it cuts two separate components into dozens of groups, or leaves two plain camps as one. So the
block model's description length is minimised over whole ladders of divisions, from fine to coarse.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from cvmnet._common.graph_tool import Graph, minimize, routine
from cvmnet.structure._components import labelled_components

_RESOLUTIONS = 1, 4  # of the modularity searches that ladders start from
_KEPT_PER_RUNG = 0.85  # the share of groups
_FINALISTS = 3  # of each ladder
_RESTART_EDGES, _MAX_RESTARTS = 5000, 8  # small networks can afford several searches


def highest_modularity(graph: Graph) -> float:
    found = (_modular_division(graph, 1) for _ in range(_restarts(graph)))
    return max(0.0, *(_modularity(graph, groups) for groups in found))  # one group gives 0


def shortest_description(graph: Graph) -> np.ndarray:
    """Each node's group, from 0, in a graph without isolated nodes."""
    starts = [labelled_components(graph)[0]]
    for _ in range(_restarts(graph)):
        starts += [_modular_division(graph, resolution) for resolution in _RESOLUTIONS]
        starts.append(_fine_division(graph))
    best = np.zeros(graph.num_vertices(), int)
    least = _block_model(graph, best).entropy()
    for start in starts:
        for groups in _finalists(graph, start):
            for length, polished in _polished(graph, groups):
                # The model can also gain by groups that shun themselves, such as a star's rays.
                if length < least - 1e-6 and _modularity(graph, polished) > 0:
                    least, best = length, polished
    return _renumbered(best)


def _restarts(graph: Graph) -> int:
    return min(max(_RESTART_EDGES // graph.num_edges(), 1), _MAX_RESTARTS)


def _modularity(graph: Graph, groups: np.ndarray) -> float:
    return float(routine("modularity")(graph, graph.new_vp("int64_t", vals=groups)))


def _renumbered(groups: np.ndarray) -> np.ndarray:
    return np.unique(groups, return_inverse=True)[1]


def _modular_division(graph: Graph, resolution: float) -> np.ndarray:
    state = minimize(graph, routine("ModularityState"), entropy_args={"gamma": resolution})
    return _renumbered(state.b.a)


def _fine_division(graph: Graph) -> np.ndarray:
    """The block model's own search, while the groups are small: there it is good, and quick."""
    fewest_groups = math.isqrt(graph.num_vertices() // 4) + 1
    state = minimize(graph, routine("PPBlockState"), B_min=fewest_groups)
    return _renumbered(state.b.a)


def _block_model(graph: Graph, groups: np.ndarray) -> Any:
    # graph-tool 3 does not convert a property map to its integer type, but does convert an array.
    return routine("PPBlockState")(graph, b=groups)


def _move_nodes(state: Any, sweeps: int, beta: float = math.inf) -> tuple[float, np.ndarray]:
    """Offer each node its neighbours' groups. Returns the description length and the division."""
    state.mcmc_sweep(beta=beta, niter=sweeps, c=0.01, d=0)
    return state.entropy(), np.array(state.b.a)


def _finalists(graph: Graph, start: np.ndarray) -> list[np.ndarray]:
    """The most promising rungs of the ladder that starts here."""
    best: list[tuple[float, np.ndarray]] = []
    for groups in _ladder(graph.get_edges(), start):
        best.append(_move_nodes(_block_model(graph, groups), 2))
        best = sorted(best, key=lambda rung: rung[0])[:_FINALISTS]
    return [groups for _, groups in best]


def _polished(graph: Graph, groups: np.ndarray) -> Iterator[tuple[float, np.ndarray]]:
    """Downhill, and downhill again after moves at random, which leave shallow minima."""
    state = _block_model(graph, groups)
    yield _move_nodes(state, 8)
    _move_nodes(state, 15, beta=1)
    yield _move_nodes(state, 8)


def _ladder(edges: np.ndarray, groups: np.ndarray) -> Iterator[np.ndarray]:
    """This division and ever coarser ones, down to two groups."""
    while (count := int(groups.max()) + 1) > 1:
        yield groups
        merges = max(1, int(count * (1 - _KEPT_PER_RUNG)))
        groups = _merged(groups[edges], count, merges)[groups]


def _merged(ends: np.ndarray, count: int, merges: int) -> np.ndarray:
    """Each group's new number, after the disjoint merges that cost the least modularity."""
    weight = np.bincount(ends.ravel(), minlength=count) / ends.size
    between = np.sort(ends[ends[:, 0] != ends[:, 1]], axis=1).astype(np.int64)
    # Groups without a link are best merged with one of like size.
    by_weight = np.argsort(weight, kind="stable")
    alike = np.sort(np.column_stack([by_weight[:-1], by_weight[1:]]), axis=1)
    keys = np.concatenate([between, alike]) @ [count, 1]
    pairs, which = np.unique(keys, return_inverse=True)
    links = np.bincount(which[: len(between)], minlength=len(pairs)) / ends.size
    first, second = np.divmod(pairs, count)
    order = np.argsort(weight[first] * weight[second] - links, kind="stable")
    target, taken = np.arange(count), set()
    for one, other in zip(first[order].tolist(), second[order].tolist(), strict=True):
        if one not in taken and other not in taken:
            target[other] = one
            taken |= {one, other}
            if len(taken) == 2 * merges:
                break
    return _renumbered(target)
