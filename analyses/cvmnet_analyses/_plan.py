"""Which runs the reproduction makes. All start as in the paper and go on to consensus."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import product
from typing import Any

MEAN_DEGREE = 4
ALPHAS = tuple(tenth / 10 for tenth in range(11))
GAMMAS = ALPHAS[::2]

# For each γ, more values of α around the transition, in hundredths.
_FINE = {
    0.0: (65, 68, 72, 73, 74, 76),
    0.2: (55, 63, 66, 67, 68, 72),
    0.4: (55, 58, 61, 62, 64, 66),
    0.6: (45, 53, 55, 56, 58, 62),
    0.8: (45, 48, 52, 53, 54, 56),
    1.0: (42, 44, 46, 48, 52, 54),
}
_SEGREGATED = 0.8  # from this α up, a run takes a few steps per node
_SEGREGATED_REPLICATES = 5


@dataclass(frozen=True)
class Size:
    """`replicates` is for the long runs; `critical_runs` is for each γ and size."""

    nodes: int
    replicates: int
    critical_runs: int


SIZES = {"quick": Size(10_000, 2, 32), "paper": Size(100_000, 1, 48)}
MIN_NODES = 1000  # as `cvmnet.studies.critical` demands


def replicates(size: Size) -> dict[tuple[float, float], int]:
    """How many runs each α and γ gets."""
    fine = [(n / 100, gamma) for gamma, hundredths in _FINE.items() for n in hundredths]
    return {
        (alpha, gamma): _SEGREGATED_REPLICATES if alpha >= _SEGREGATED else size.replicates
        for alpha, gamma in (*product(ALPHAS, GAMMAS), *fine)
    }


def grid(size: Size, alphas: Collection[float] | None = None) -> dict[str, Any]:
    """Arguments of `sweep` for the runs at these α, or at all. One sweep leaves no worker idle."""
    counts = replicates(size)
    return {
        "alpha": sorted({alpha for alpha, _ in counts} if alphas is None else alphas),
        "gamma": GAMMAS,
        "nodes": size.nodes,
        "replicates": max(counts.values()),
        "only": lambda run: run["replicate"] < counts.get((run["alpha"], run["gamma"]), 0),
    }


def critical_sizes(size: Size) -> list[int]:
    return sorted({max(size.nodes * tenths // 10, MIN_NODES) for tenths in (1, 3, 10)})


def growth_batch(size: Size) -> dict[str, Any]:
    """Runs that show how the time to a segregated consensus grows with the network."""
    nodes = [size.nodes // 10, size.nodes]
    return {"alpha": 0.9, "gamma": 0.4, "nodes": nodes, "replicates": 8}
