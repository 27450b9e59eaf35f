"""The searches for communities, built from graph-tool's routines.

A partition is an array with the group of each node. The graphs here have no isolated nodes, and
the caller seeds graph-tool.

On sparse networks, one call of `minimize_blockmodel_dl` often stops far from the best partition.
It cuts two separate components into dozens of groups, or leaves two obvious groups as one. So
`best_block_partition` takes these steps:

1. Find several partitions into many small groups.
2. Merge the groups of each, a few at a time, until two are left.
3. Keep the few stages of each merging that have the shortest description length.
4. Refine those by moving single nodes, and return the best.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from cvmnet._common.graph_tool import Graph, minimize, routine
from cvmnet.structure._components import labelled_components

_RESOLUTIONS = 1, 4  # of the modularity searches in step 1
_SHARE_OF_GROUPS_KEPT = 0.85  # by one round of merging in step 2
_STAGES_KEPT = 3  # in step 3
_LEAST_IMPROVEMENT = 1e-6  # a smaller gain in description length is a floating-point error

# A small network can afford several searches, with about this many edges in total.
_EDGES_IN_ALL_SEARCHES = 5000
_MAX_SEARCHES = 8


class _Candidate(NamedTuple):
    """A partition and its score under the planted partition model. Shorter is better."""

    description_length: float
    partition: np.ndarray


def highest_modularity(graph: Graph) -> float:
    """The highest modularity that a few searches find."""
    highest = 0.0  # the modularity of a single group
    for _ in range(_number_of_searches(graph)):
        partition = _modularity_partition(graph, resolution=1)
        highest = max(highest, _modularity(graph, partition))
    return highest


def best_block_partition(graph: Graph) -> np.ndarray:
    """The partition with the shortest description that the search finds. Groups count from 0."""
    starts = _starting_partitions(graph)
    one_group = np.zeros(graph.num_vertices(), int)
    best = _Candidate(_block_state(graph, one_group).entropy(), one_group)
    for start in starts:
        for stage in _best_merging_stages(graph, start):
            for candidate in _refine(graph, stage.partition):
                if _is_better(graph, candidate, best):
                    best = candidate
    return _renumber(best.partition)


def _is_better(graph: Graph, candidate: _Candidate, best: _Candidate) -> bool:
    is_shorter = candidate.description_length < best.description_length - _LEAST_IMPROVEMENT
    # A group whose nodes avoid each other, such as the leaves of a star, shortens the description
    # too. It is no community, so the modularity must be positive.
    return is_shorter and _modularity(graph, candidate.partition) > 0


def _starting_partitions(graph: Graph) -> list[np.ndarray]:
    """The components, and partitions into many small groups."""
    component_labels, _sizes = labelled_components(graph)
    partitions = [component_labels]
    for _ in range(_number_of_searches(graph)):
        for resolution in _RESOLUTIONS:
            partitions.append(_modularity_partition(graph, resolution))
        partitions.append(_fine_block_partition(graph))
    return partitions


def _number_of_searches(graph: Graph) -> int:
    affordable = _EDGES_IN_ALL_SEARCHES // graph.num_edges()
    return min(max(affordable, 1), _MAX_SEARCHES)


def _modularity_partition(graph: Graph, resolution: float) -> np.ndarray:
    state = minimize(graph, routine("ModularityState"), entropy_args={"gamma": resolution})
    return _renumber(state.b.a)


def _fine_block_partition(graph: Graph) -> np.ndarray:
    """Run graph-tool's search only while the groups are small, where it is good and quick."""
    fewest_groups = math.isqrt(graph.num_vertices() // 4) + 1
    state = minimize(graph, routine("PPBlockState"), B_min=fewest_groups)
    return _renumber(state.b.a)


def _best_merging_stages(graph: Graph, start: np.ndarray) -> list[_Candidate]:
    """The stages with the shortest description, after a quick refinement of each."""
    best: list[_Candidate] = []
    for partition in _merging_stages(graph.get_edges(), start):
        best.append(_move_nodes(_block_state(graph, partition), sweeps=2))
        best.sort(key=lambda candidate: candidate.description_length)
        del best[_STAGES_KEPT:]
    return best


def _merging_stages(edges: np.ndarray, partition: np.ndarray) -> Iterator[np.ndarray]:
    """This partition and ever coarser ones, down to two groups."""
    while partition.max() > 0:
        yield partition
        group_count = int(partition.max()) + 1
        merge_count = max(1, int(group_count * (1 - _SHARE_OF_GROUPS_KEPT)))
        new_numbers = _merge_groups(partition[edges], group_count, merge_count)
        partition = new_numbers[partition]


def _merge_groups(end_groups: np.ndarray, group_count: int, merge_count: int) -> np.ndarray:
    """Merge the pairs of groups that cost the least modularity. No group is merged twice.

    Args:
        end_groups: for each edge, the groups of its two ends.
        group_count: the number of groups.
        merge_count: the number of pairs to merge.

    Returns:
        The new number of each group.
    """
    new_numbers = np.arange(group_count)
    merged_groups: set[int] = set()
    for first, second in _pairs_by_merging_cost(end_groups, group_count):
        if first in merged_groups or second in merged_groups:
            continue
        new_numbers[second] = first
        merged_groups.update((first, second))
        if len(merged_groups) == 2 * merge_count:
            break
    return _renumber(new_numbers)


def _pairs_by_merging_cost(end_groups: np.ndarray, group_count: int) -> Iterator[tuple[int, int]]:
    """Pairs of groups, starting with the one whose merging lowers the modularity least."""
    edge_ends = end_groups.size
    degree_share = np.bincount(end_groups.ravel(), minlength=group_count) / edge_ends

    # The candidates are the pairs that an edge joins. A group without an edge to another one is
    # best merged with a group of similar size, so those pairs are candidates too.
    joins_two_groups = end_groups[:, 0] != end_groups[:, 1]
    linked_pairs = np.sort(end_groups[joins_two_groups], axis=1).astype(np.int64)
    by_size = np.argsort(degree_share, kind="stable")
    similar_pairs = np.sort(np.column_stack([by_size[:-1], by_size[1:]]), axis=1)
    pairs = np.concatenate([linked_pairs, similar_pairs])

    # Each pair is encoded as one number, so that numpy can count the edges of each.
    keys, key_index = np.unique(pairs[:, 0] * group_count + pairs[:, 1], return_inverse=True)
    link_share = np.bincount(key_index[: len(linked_pairs)], minlength=len(keys)) / edge_ends
    first, second = np.divmod(keys, group_count)

    cost = degree_share[first] * degree_share[second] - link_share  # half the modularity lost
    order = np.argsort(cost, kind="stable")
    return zip(first[order].tolist(), second[order].tolist(), strict=True)


def _refine(graph: Graph, partition: np.ndarray) -> Iterator[_Candidate]:
    """Improve a partition greedily, and again after random moves that escape shallow minima."""
    state = _block_state(graph, partition)
    yield _move_nodes(state, sweeps=8)
    _move_nodes(state, sweeps=15, beta=1)
    yield _move_nodes(state, sweeps=8)


def _move_nodes(state: Any, sweeps: int, beta: float = math.inf) -> _Candidate:
    """Try to move each node to a neighbour's group, `sweeps` times.

    `beta` is the inverse temperature. At infinity, only improvements are accepted.
    """
    # A small c proposes the groups of neighbours, and d = 0 never proposes a new group.
    state.mcmc_sweep(beta=beta, niter=sweeps, c=0.01, d=0)
    return _Candidate(state.entropy(), np.array(state.b.a))


def _block_state(graph: Graph, partition: np.ndarray) -> Any:
    # graph-tool 3 does not convert a property map to its integer type, but does convert an array.
    return routine("PPBlockState")(graph, b=partition)


def _modularity(graph: Graph, partition: np.ndarray) -> float:
    return float(routine("modularity")(graph, graph.new_vp("int64_t", vals=partition)))


def _renumber(partition: np.ndarray) -> np.ndarray:
    """Number the groups 0, 1, 2, … without gaps."""
    return np.unique(partition, return_inverse=True)[1]
