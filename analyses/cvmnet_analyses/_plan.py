"""Which runs the reproduction makes. All of them start as in the paper."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import product
from typing import Any

ALPHAS = tuple(tenths / 10 for tenths in range(11))  # 0, 0.1, … 1
GAMMAS = ALPHAS[::2]  # 0, 0.2, … 1

# For each γ, further values of α around the transition.
_ALPHAS_NEAR_TRANSITION = {
    0.0: (0.65, 0.68, 0.72, 0.73, 0.74, 0.76),
    0.2: (0.55, 0.63, 0.66, 0.67, 0.68, 0.72),
    0.4: (0.55, 0.58, 0.61, 0.62, 0.64, 0.66),
    0.6: (0.45, 0.53, 0.55, 0.56, 0.58, 0.62),
    0.8: (0.45, 0.48, 0.52, 0.53, 0.54, 0.56),
    1.0: (0.42, 0.44, 0.46, 0.48, 0.52, 0.54),
}

# From this α up, a run takes only a few steps per node, so more replicates are cheap.
_SHORT_RUN_ALPHA = 0.8
_SHORT_RUN_REPLICATES = 5

MIN_NODES = 1000  # the smallest network that `cvmnet.studies.critical` accepts


@dataclass(frozen=True)
class Size:
    """How large a reproduction is.

    Attributes:
        nodes: the size of the networks.
        replicates: the number of runs at each point of the grid where runs are long.
        critical_runs: the number of runs for each γ and size in the search for α_c.
    """

    nodes: int
    replicates: int
    critical_runs: int


SIZES = {
    "quick": Size(nodes=10_000, replicates=2, critical_runs=32),
    "paper": Size(nodes=100_000, replicates=1, critical_runs=48),
}


def grid_arguments(size: Size, alphas: Collection[float] | None = None) -> dict[str, Any]:
    """Return the arguments of `cvmnet.studies.sweep` for the runs at these α, or at all α.

    The points have different numbers of replicates, but one sweep keeps the workers busier than
    several would. So this asks for a full grid, and selects from it with `only`.
    """
    replicates = _replicates_by_point(size)
    if alphas is None:
        alphas = {alpha for alpha, _ in replicates}

    def is_planned(run: dict[str, Any]) -> bool:
        return run["replicate"] < replicates.get((run["alpha"], run["gamma"]), 0)

    return {
        "alpha": sorted(alphas),
        "gamma": GAMMAS,
        "nodes": size.nodes,
        "replicates": max(replicates.values()),
        "only": is_planned,
    }


def _replicates_by_point(size: Size) -> dict[tuple[float, float], int]:
    """Return the number of runs for each pair of α and γ."""
    points = list(product(ALPHAS, GAMMAS))
    for gamma, alphas in _ALPHAS_NEAR_TRANSITION.items():
        points += [(alpha, gamma) for alpha in alphas]
    return {
        (alpha, gamma): _SHORT_RUN_REPLICATES if alpha >= _SHORT_RUN_ALPHA else size.replicates
        for alpha, gamma in points
    }


def critical_sizes(size: Size) -> list[int]:
    """Return the network sizes from which α_c is extrapolated: N/10, 3N/10 and N."""
    sizes = [size.nodes // 10, 3 * size.nodes // 10, size.nodes]
    return sorted({max(nodes, MIN_NODES) for nodes in sizes})


def growth_arguments(size: Size) -> dict[str, Any]:
    """Return the arguments of the sweep that shows how the time to segregation grows with N."""
    return {"alpha": 0.9, "gamma": 0.4, "nodes": [size.nodes // 10, size.nodes], "replicates": 8}
