"""Two waves of the same people: simulate forward from the first."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cvmnet._sweeps.stages import Stages
from cvmnet.studies._fit.regression import Estimator
from cvmnet.studies._fit.result import Fit, interval, verdict
from cvmnet.studies._fit.survey import Survey, Wave, measured, prior

if TYPE_CHECKING:
    from cvmnet._common.graph_tool import Graph

RUNS = 700
_LONGEST = 40  # steps per edge
_USED = (
    *("n1", "l01", "transitivity", "degree_variance", "changed_opinions", "lost_edges"),
    *("lost_harmonious", "new_closing", "new_in_triangles"),
)


class WavesFit:
    """Simulations from one first wave, which serve any second."""

    def __init__(self, stages: Stages, first: "Graph") -> None:
        self._stages, self._graph, self._wave = stages, first, Wave(first)
        self._nodes, self._edges = first.num_vertices(), first.num_edges()
        self._trained: dict[Survey, tuple[pd.DataFrame, Estimator]] = {}

    def _survey(self, observed: dict[str, float]) -> tuple[Survey, bool]:
        """Each change took a step, and not many more unless the opinions have forgotten them."""
        changes = max(observed["changed_opinions"] + observed["lost_edges"], 2)
        first, longest = 4.0 ** math.floor(math.log(changes / 1.2, 4)), _LONGEST * self._edges
        before, after = self._wave.opinions.mean(), observed["n1"]
        by_chance = self._nodes * (before * (1 - after) + after * (1 - before))
        forgotten = observed["changed_opinions"] > 0.6 * by_chance
        return Survey(first, longest if forgotten else min(40 * first, longest), 4, True), forgotten

    def _train(self, survey: Survey) -> tuple[pd.DataFrame, Estimator]:
        if survey not in self._trained:
            runs = prior(RUNS, self._graph, self._stages.seed, least_alpha=-0.005, from_graph=True)
            rows = survey.table(self._stages, runs, self._graph)
            parameters = rows[["alpha", "gamma"]].assign(log_steps=np.log(rows["steps"].clip(1)))
            weights = np.ones(parameters.shape)
            weights[:, 1] = (rows["new_edges"] / rows["new_edges"].clip(1).median()).clip(0.01, 1)
            self._trained[survey] = (
                rows,
                Estimator(_features(rows), parameters, rows["run"], weights),
            )
        return self._trained[survey]

    def __call__(self, later: "Graph") -> Fit:
        observed, notes = measured(later) | self._wave.changes(Wave(later)), []
        survey, forgotten = self._survey(observed)
        rows, estimator = self._train(survey)
        near = estimator.near(_features(pd.DataFrame([observed])))
        samples = near.adjusted(estimator.parameters)
        alpha, gamma = interval(samples["alpha"]), interval(samples["gamma"])
        least = observed["changed_opinions"] + observed["lost_edges"]
        steps = np.exp(samples.pop("log_steps").quantile([0.5, 0.025, 0.975])).clip(least).round()
        if least + observed["new_edges"] == 0:
            # Every simulation took a step, so none of them can speak for a gap of no steps.
            alpha = alpha[0], 0, 1
            steps.iloc[:2] = 0
            notes.append("the two waves are the same, so they say nothing of alpha")
        if observed["new_edges"] == 0:
            gamma = gamma[0], 0, 1
            notes.append("no edge is new in the second wave, so it says nothing of gamma")
        elif observed["new_edges"] < 30:
            notes.append(f"gamma rests on only {observed['new_edges']} new edges")
        if forgotten and steps.iloc[2] > survey.last / 2:
            notes.append(
                "the waves are so far apart that little of the first is left; gaps above "
                f"{_LONGEST} steps per edge were not tried, so the steps may be far more"
            )
        if observed["new_edges"] != observed["lost_edges"]:
            notes.append(
                f"{observed['lost_edges']:,} edges were lost and {observed['new_edges']:,} are "
                "new, while the model keeps their number; leaving out nodes can cause that"
            )
        check = verdict(observed, rows, _USED, self._nodes, near)
        about: tuple[Any, Any, Any, Any] = "waves", self._nodes, self._edges, self._stages.seed
        return Fit(
            *about, *alpha, *gamma, *steps, check=check, notes=notes, samples=samples.clip(0, 1)
        )


def _features(rows: pd.DataFrame) -> pd.DataFrame:
    changes = rows["changed_opinions"] + rows["lost_edges"] + 1
    columns = [
        np.log1p(rows["new_edges"]),
        np.log(changes),
        (rows["lost_edges"] + 0.5) / changes,
        rows["n1"] * (1 - rows["n1"]),
        np.log(rows["degree_variance"] + 0.1),
        rows[["l01", "transitivity", "lost_harmonious", "new_closing", "new_in_triangles"]],
    ]
    return pd.concat(columns, axis=1).fillna(0)
