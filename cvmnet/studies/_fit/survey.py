"""Simulated data sets: runs at known parameters, measured as the observed data are."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.stats import qmc

import cvmnet
from cvmnet._common.seeds import generator
from cvmnet._sweeps.folder import Folder, Settings
from cvmnet._sweeps.given_network import fingerprint
from cvmnet._sweeps.grid import GIVEN, Run
from cvmnet._sweeps.stages import Stages

if TYPE_CHECKING:
    from cvmnet._common.graph_tool import Graph

FITTED = "n1", "l01", "discordant_triples", "transitivity", "degree_variance", "isolated"
HELD_OUT = "mean_clustering", "degree_assortativity", "max_degree", "max_core", "s1"


def measured(graph: "Graph") -> dict[str, float]:
    return cvmnet.structure.measure(graph, FITTED + HELD_OUT)


class Wave:
    """A graph's edges and opinions, to hold a later graph against."""

    def __init__(self, graph: "Graph") -> None:
        ends, nodes = np.sort(graph.get_edges().astype(np.int64), axis=1), graph.num_vertices()
        self.opinions = graph.vp["opinion"].a.copy()
        self._upper = sparse.csr_matrix((np.ones(len(ends), np.int8), ends.T), (nodes, nodes))
        self._adjacency = self._upper + self._upper.T

    def changes(self, later: "Wave") -> dict[str, float]:
        """Counts of nodes and edges, and shares of the lost and of the new edges."""
        difference = later._upper - self._upper
        lost, new = (difference < 0).nonzero(), (difference > 0).nonzero()
        return {
            "changed_opinions": np.count_nonzero(self.opinions != later.opinions),
            "lost_edges": len(lost[0]),
            "new_edges": len(new[0]),
            "lost_harmonious": _share(self.opinions[lost[0]] == self.opinions[lost[1]]),
            "new_harmonious": _share(later.opinions[new[0]] == later.opinions[new[1]]),
            "new_closing": _share(self._have_common_neighbours(*new)),
            "new_in_triangles": _share(later._have_common_neighbours(*new)),
        }

    def _have_common_neighbours(self, one: np.ndarray, other: np.ndarray) -> np.ndarray:
        return self._adjacency[one].multiply(self._adjacency[other]).getnnz(axis=1) > 0


def _share(marks: np.ndarray) -> float:
    return float(marks.mean()) if len(marks) else 0.0


@dataclass(frozen=True)
class Survey:
    """Measures a run once in each of `moments` equal factors from step `first` to step `last`.

    It stops at consensus. With `changes`, it also holds each graph against the start.
    """

    first: float
    last: float
    moments: int
    changes: bool

    def __call__(self, simulation: "cvmnet.Simulation") -> pd.DataFrame:
        start = Wave(simulation.graph) if self.changes else None
        offset, rows = generator(simulation.seed, "moments").random(), []
        for moment in range(self.moments):
            due = self.first * (self.last / self.first) ** ((moment + offset) / self.moments)
            simulation.advance(max(round(due) - simulation.steps, 0))
            row = {"steps": simulation.steps} | measured(simulation.graph)
            rows.append(row | start.changes(Wave(simulation.graph)) if start else row)
            if simulation.status == "consensus":
                break
        return pd.DataFrame(rows)

    def table(self, stages: Stages, runs: Sequence[Run], start: "Graph | None") -> pd.DataFrame:
        """A row for each moment of each run, with its `run` number, `alpha` and `gamma`."""
        settings = Settings(max_steps=0, sample_every=10**15)
        name = f"n{runs[0].nodes}-k{runs[0].mean_degree:g}-steps-{self.first:g}-{self.last:g}"
        if start is not None:
            mark = fingerprint(start)
            settings = replace(settings, network=GIVEN, network_options={"fingerprint": mark})
            name += f"-{mark}"
        done, sweep = stages.run(name, settings, list(runs), graph=start, survey=self)
        folder, done = Folder(sweep.folder), done.sort_values("replicate")
        parts = [folder.arrays(run, "survey")["survey"] for run in done["run"]]
        labels: Any = (
            done[["replicate", "alpha", "gamma"]].to_numpy().repeat(list(map(len, parts)), 0)
        )
        rows = pd.DataFrame(
            [row for part in parts for row in part.tolist()], columns=parts[0].dtype.names
        )
        return rows.assign(**dict(zip(("run", "alpha", "gamma"), labels.T, strict=True)))


def prior(
    count: int, graph: "Graph", seed: int, *, least_alpha: float, from_graph: bool
) -> list[Run]:
    """Evenly spread over α, γ and the initial share, with a few at γ = 0."""
    points = qmc.Halton(3, seed=generator(seed, "prior")).random(count)
    points = qmc.scale(points, [least_alpha, -0.02, 0.03], [1, 1, 0.5]).clip(0).round(5)
    return [
        Run(alpha, gamma, *size_of(graph), GIVEN if from_graph else share, number)
        for number, (alpha, gamma, share) in enumerate(points.tolist())
    ]


def size_of(graph: "Graph") -> tuple[int, float]:
    return graph.num_vertices(), round(2 * graph.num_edges() / graph.num_vertices(), 12)
