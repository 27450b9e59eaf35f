"""Fitting two waves of the same people, by simulating forward from the first.

The number of steps between the waves is unknown, so it is estimated together with α and γ.
"""

import math
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cvmnet._sweeps.stages import Stages
from cvmnet.studies._fit.adequacy import check_adequacy
from cvmnet.studies._fit.regression import Estimator
from cvmnet.studies._fit.result import Fit, Interval, interval_from_draws, make_fit
from cvmnet.studies._fit.survey import Survey, Wave, measure_graph, prior

if TYPE_CHECKING:
    from cvmnet._common.graph_tool import Graph

RUNS = 700
_MEASUREMENTS_PER_RUN = 4
_MAX_STEPS_PER_EDGE = 40  # the longest gap between the waves that is simulated
_STEP_RANGE = 40  # the ratio of the longest gap to the shortest, if the waves are close
_LEAST_ALPHA = -0.005  # negative values are cut off, which puts a few runs at α = 0

# The waves are far apart if the number of changed opinions is more than this share of the number
# that unrelated waves would have.
_FAR_APART = 0.6
_FEW_NEW_EDGES = 30

# The measures that `_features` uses.
_USED_MEASURES = (
    "n1",
    "l01",
    "transitivity",
    "degree_variance",
    "changed_opinions",
    "lost_edges",
    "lost_harmonious",
    "new_closing",
    "new_in_triangles",
)


class WavesFitter:
    """Simulates from one first wave, and can then fit any second wave."""

    def __init__(self, stages: Stages, first_wave: "Graph") -> None:
        self._stages = stages
        self._graph = first_wave
        self._wave = Wave(first_wave)
        self._estimators: dict[Survey, tuple[pd.DataFrame, Estimator]] = {}

    def fit(self, second_wave: "Graph") -> Fit:
        """Estimate α, γ and the steps, and check whether the model can reproduce the changes."""
        observed = measure_graph(second_wave) | self._wave.changes(Wave(second_wave))
        changes = observed["changed_opinions"] + observed["lost_edges"]
        are_far_apart = self._are_far_apart(observed)
        survey = self._choose_survey(changes, are_far_apart)
        simulated, estimator = self._train(survey)

        neighborhood = estimator.neighborhood(_features(pd.DataFrame([observed])))
        samples = neighborhood.adjust(estimator.parameters)
        alpha = interval_from_draws(samples["alpha"])
        gamma = interval_from_draws(samples["gamma"])
        steps = _steps_interval(samples["log_steps"], changes)

        notes = []
        new_edges = observed["new_edges"]
        if changes + new_edges == 0:
            # Every simulation took a step, so none of them resembles a gap of no steps.
            alpha = alpha.extended(low=0, high=1)
            steps = Interval(0.0, 0.0, steps.high)
            notes.append("the two waves are the same, so they say nothing about alpha")
        if new_edges == 0:
            gamma = gamma.extended(low=0, high=1)
            notes.append("no edge is new in the second wave, so it says nothing about gamma")
        elif new_edges < _FEW_NEW_EDGES:
            notes.append(f"gamma rests on only {new_edges} new edges")
        if are_far_apart and steps.high > survey.last / 2:
            notes.append(
                "the waves are so far apart that little of the first is left. Gaps above "
                f"{_MAX_STEPS_PER_EDGE} steps per edge were not tried, so the true number of steps "
                "may be far higher"
            )
        if new_edges != observed["lost_edges"]:
            notes.append(
                f"{observed['lost_edges']:,} edges were lost and {new_edges:,} are new, while the "
                "model keeps the number of edges fixed. Leaving out nodes can cause that"
            )

        nodes = self._graph.num_vertices()
        return make_fit(
            "waves",
            self._graph,
            self._stages.seed,
            alpha,
            gamma,
            steps,
            check=check_adequacy(observed, simulated, _USED_MEASURES, nodes, neighborhood),
            notes=notes,
            samples=samples.drop(columns="log_steps").clip(0, 1),
        )

    def _are_far_apart(self, observed: dict[str, float]) -> bool:
        """Whether nearly as many opinions differ as they would between unrelated waves."""
        n1_before = self._wave.opinions.mean()
        n1_after = observed["n1"]
        chance_to_differ = n1_before * (1 - n1_after) + n1_after * (1 - n1_before)
        changes_by_chance = self._graph.num_vertices() * chance_to_differ
        return observed["changed_opinions"] > _FAR_APART * changes_by_chance

    def _choose_survey(self, changes: float, are_far_apart: bool) -> Survey:
        """Choose the range of steps at which the simulations are measured.

        Each change took a step, so the range starts a little below the number of changes. Few
        more steps are possible, unless the waves are so far apart that changes have been undone.
        """
        # Rounding down to a power of 4 lets similar second waves share their simulations.
        first_step = 4.0 ** math.floor(math.log(max(changes, 2) / 1.2, 4))
        last_step = _MAX_STEPS_PER_EDGE * self._graph.num_edges()
        if not are_far_apart:
            last_step = min(_STEP_RANGE * first_step, last_step)
        return Survey(first_step, last_step, _MEASUREMENTS_PER_RUN, changes=True)

    def _train(self, survey: Survey) -> tuple[pd.DataFrame, Estimator]:
        """The simulated second waves of this survey, and an estimator from them."""
        if survey not in self._estimators:
            seed = self._stages.seed
            runs = prior(RUNS, self._graph, seed, least_alpha=_LEAST_ALPHA, from_graph=True)
            rows = survey.table(self._stages, runs, self._graph)
            log_steps = np.log(rows["steps"].clip(lower=1))
            parameters = rows[["alpha", "gamma"]].assign(log_steps=log_steps)

            # A wave with few new edges says little about γ, so it gets less weight for that.
            typical_new_edges = rows["new_edges"].clip(lower=1).median()
            gamma_weights = (rows["new_edges"] / typical_new_edges).clip(0.01, 1)
            weights = {"gamma": gamma_weights.to_numpy()}

            estimator = Estimator(_features(rows), parameters, rows["run"], weights)
            self._estimators[survey] = (rows, estimator)
        return self._estimators[survey]


def _steps_interval(log_steps: pd.Series, changes: float) -> Interval:
    """The median and the central 95% of the draws. There was at least one step for each change."""
    steps = np.exp(log_steps.quantile([0.5, 0.025, 0.975]))
    return Interval(*steps.clip(lower=changes).round())


def _features(rows: pd.DataFrame) -> pd.DataFrame:
    """Transform the measures for the regression. The small constants keep the values finite."""
    changes = rows["changed_opinions"] + rows["lost_edges"] + 1
    columns = [
        np.log1p(rows["new_edges"]),  # first, because it sets how much the data can say
        np.log(changes),
        (rows["lost_edges"] + 0.5) / changes,
        rows["n1"] * (1 - rows["n1"]),
        np.log(rows["degree_variance"] + 0.1),
        rows[["l01", "transitivity", "lost_harmonious", "new_closing", "new_in_triangles"]],
    ]
    return pd.concat(columns, axis=1).fillna(0)
