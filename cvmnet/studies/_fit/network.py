"""Fitting one network, which is taken to be a settled state of the paper's model."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cvmnet._sweeps.stages import Stages
from cvmnet.studies._fit.adequacy import check_adequacy
from cvmnet.studies._fit.regression import Estimator
from cvmnet.studies._fit.result import Fit, interval_from_draws, make_fit
from cvmnet.studies._fit.survey import FITTED, Survey, measure_graph, prior

if TYPE_CHECKING:
    from cvmnet._common.graph_tool import Graph

# Each simulation is measured four times between these numbers of steps per edge.
_FIRST_STEPS_PER_EDGE = 20
_LAST_STEPS_PER_EDGE = 80
_MEASUREMENTS_PER_RUN = 4
# Many runs of a small network reach consensus within this many N² steps, so measuring starts
# no later than that.
_LIFETIME = 0.12

_LEAST_ALPHA = 0.025  # below it, too few edges are rewired in that time to show γ
_ALPHA_NEAR_ZERO = 1.4 * _LEAST_ALPHA  # an interval that gets so low may extend below the prior

_MIN_TRAINING_ROWS = 40
_MAX_TRAINING_ROWS = 3000  # the regression inverts a matrix with this many rows


def run_count(edges: int) -> int:
    """The number of simulations. Small networks get more, as they are cheap and often end early."""
    return int(np.clip(3e6 / edges, 1000, 2500))


class NetworkFitter:
    """Simulates networks of the size of `graph`, and can then fit any network of that size."""

    def __init__(self, stages: Stages, graph: "Graph") -> None:
        self._seed = stages.seed
        edges = graph.num_edges()
        first_step = min(_FIRST_STEPS_PER_EDGE * edges, _LIFETIME * graph.num_vertices() ** 2)
        self._first_step = max(round(first_step), 1)
        self._last_step = self._first_step * _LAST_STEPS_PER_EDGE / _FIRST_STEPS_PER_EDGE
        survey = Survey(self._first_step, self._last_step, _MEASUREMENTS_PER_RUN, changes=False)
        runs = prior(
            run_count(edges), graph, stages.seed, least_alpha=_LEAST_ALPHA, from_graph=False
        )
        self._simulated = survey.table(stages, runs, None)
        self._estimators: dict[bool, tuple[pd.DataFrame, Estimator]] = {}

    def fit(self, graph: "Graph") -> Fit:
        """Estimate α and γ for this network, and check whether the model can reproduce it."""
        observed = measure_graph(graph)
        at_consensus = observed["l01"] == 0
        simulated, estimator = self._train(at_consensus)
        neighborhood = estimator.neighborhood(_features(pd.DataFrame([observed])))
        samples = neighborhood.adjust(estimator.parameters)
        alpha = interval_from_draws(samples["alpha"])
        gamma = interval_from_draws(samples["gamma"])

        notes = []
        if at_consensus:
            alpha = alpha.extended(low=0, high=1)
            gamma = gamma.extended(low=0, high=1)
            notes.append(
                "the network is at consensus, where the model stops changing. Its state then "
                "depends on a start and a history that are unknown, so no alpha or gamma can be "
                "ruled out"
            )
        elif alpha.low < _ALPHA_NEAR_ZERO:
            alpha = alpha.extended(low=0)
            gamma = gamma.extended(high=1)
            notes.append(
                "alpha may be near 0, and then too few edges have been rewired to show how high "
                "gamma is"
            )
        edges = graph.num_edges()
        if self._first_step < _FIRST_STEPS_PER_EDGE * edges / 2:
            notes.append(
                "at this size and density the model reaches consensus before it settles, so the "
                f"network is compared with runs of {self._first_step / edges:.2g} to "
                f"{self._last_step / edges:.2g} steps per edge"
            )

        del observed["n1"]  # the model does not predict it, so it is not checked
        check = check_adequacy(observed, simulated, FITTED, graph.num_vertices(), neighborhood)
        samples = samples.clip(0, 1)
        return make_fit(
            "network", graph, self._seed, alpha, gamma, check=check, notes=notes, samples=samples
        )

    def _train(self, at_consensus: bool) -> tuple[pd.DataFrame, Estimator]:
        """The simulated networks that are at consensus, or are not, and an estimator from them."""
        if at_consensus not in self._estimators:
            is_at_consensus = self._simulated["l01"] == 0
            rows = self._simulated[is_at_consensus == at_consensus]
            if len(rows) < _MIN_TRAINING_ROWS:
                rows = self._simulated
            rows = rows.head(_MAX_TRAINING_ROWS)
            estimator = Estimator(_features(rows), rows[["alpha", "gamma"]], rows["run"])
            self._estimators[at_consensus] = (rows, estimator)
        return self._estimators[at_consensus]


def _features(rows: pd.DataFrame) -> pd.DataFrame:
    """Transform the measures so that they are nearly linear in α and γ.

    The features stay the same if the two opinions swap their numbers. The small constants keep
    the quotients and the logarithm finite.
    """
    opinion_variance = rows["n1"] * (1 - rows["n1"])
    columns = [
        opinion_variance,  # first, because it sets how much the data can say
        rows["l01"] / opinion_variance.clip(lower=1e-9),
        rows["discordant_triples"] / rows["l01"].clip(lower=1e-9),
        rows["transitivity"],
        np.log(rows["degree_variance"] + 0.1),
        np.sqrt(rows["isolated"]),
    ]
    return pd.concat(columns, axis=1).fillna(0)
