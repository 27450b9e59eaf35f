"""One network, taken as a settled state of the paper's model."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cvmnet._sweeps.stages import Stages
from cvmnet.studies._fit.regression import Estimator
from cvmnet.studies._fit.result import Fit, interval, verdict
from cvmnet.studies._fit.survey import FITTED, Survey, measured, prior

if TYPE_CHECKING:
    from cvmnet._common.graph_tool import Graph

_YOUNGEST, _OLDEST = 20, 80  # steps per edge
_LIFETIME = 0.12  # in N² steps: by then, many runs of a small network have ended
_LEAST_ALPHA = 0.025  # below it, too few edges are rewired in that time to show γ
_MOST_ROWS = 3000
_FEWEST_ROWS = 40


def run_count(edges: int) -> int:
    """Small networks get more, as they are cheap and most of them end early."""
    return int(np.clip(3e6 / edges, 1000, 2500))


class NetworkFit:
    """Simulations of one size, which serve any network of that size."""

    def __init__(self, stages: Stages, like: "Graph") -> None:
        self._nodes, self._edges, self._seed = like.num_vertices(), like.num_edges(), stages.seed
        self._first = max(round(min(_YOUNGEST * self._edges, _LIFETIME * self._nodes**2)), 1)
        survey = Survey(self._first, self._first * _OLDEST / _YOUNGEST, 4, changes=False)
        runs = prior(
            run_count(self._edges), like, stages.seed, least_alpha=_LEAST_ALPHA, from_graph=False
        )
        self._table = survey.table(stages, runs, None)
        self._trained: dict[bool, tuple[pd.DataFrame, Estimator]] = {}

    def _train(self, ended: bool) -> tuple[pd.DataFrame, Estimator]:
        if ended not in self._trained:
            rows = self._table[(self._table["l01"] == 0) == ended]
            rows = (rows if len(rows) >= _FEWEST_ROWS else self._table).head(_MOST_ROWS)
            estimator = Estimator(_features(rows), rows[["alpha", "gamma"]], rows["run"])
            self._trained[ended] = rows, estimator
        return self._trained[ended]

    def __call__(self, graph: "Graph") -> Fit:
        observed, notes = measured(graph), []
        rows, estimator = self._train(ended := observed["l01"] == 0)
        near = estimator.near(_features(pd.DataFrame([observed])))
        samples = near.adjusted(estimator.parameters)
        alpha, gamma = interval(samples["alpha"]), interval(samples["gamma"])
        if ended:
            alpha, gamma = (alpha[0], 0, 1), (gamma[0], 0, 1)
            notes.append(
                "the network is at consensus, where the model stands still. Its state then depends "
                "on a start and a history that are unknown, so no alpha or gamma can be ruled out"
            )
        elif alpha[1] < 1.4 * _LEAST_ALPHA:
            alpha, gamma = (alpha[0], 0, alpha[2]), (gamma[0], gamma[1], 1)
            notes.append(
                "alpha may be near 0, and then too few edges have been rewired to show how high "
                "gamma is"
            )
        if self._first < _YOUNGEST * self._edges / 2:
            notes.append(
                "at this size and density the model reaches consensus before it settles, so the "
                f"network is compared with runs of {self._first / self._edges:.2g} to "
                f"{self._first / self._edges * _OLDEST / _YOUNGEST:.2g} steps per edge"
            )
        del observed["n1"]  # it is no prediction of the model
        check = verdict(observed, rows, FITTED, self._nodes, near)
        about: tuple[Any, Any, Any, Any] = "network", self._nodes, self._edges, self._seed
        return Fit(*about, *alpha, *gamma, check=check, notes=notes, samples=samples.clip(0, 1))


def _features(rows: pd.DataFrame) -> pd.DataFrame:
    """In forms that are nearly linear in α and γ, and the same if the opinions swap names."""
    mixed = rows["n1"] * (1 - rows["n1"])
    columns = [
        mixed,
        rows["l01"] / mixed.clip(1e-9),
        rows["discordant_triples"] / rows["l01"].clip(1e-9),
        rows["transitivity"],
        np.log(rows["degree_variance"] + 0.1),
        np.sqrt(rows["isolated"]),
    ]
    return pd.concat(columns, axis=1).fillna(0)
