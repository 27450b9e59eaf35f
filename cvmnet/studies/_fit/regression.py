"""From simulated data sets to a posterior and a predictive check.

This is approximate Bayesian computation with regression: a learned estimator summarises each data
set (Fearnhead and Prangle 2012), and its errors on the nearest simulated ones, corrected linearly,
give the posterior (Beaumont, Zhang and Balding 2002).
"""

import numpy as np
import pandas as pd
from scipy import linalg
from scipy.spatial.distance import cdist

_LENGTH = 1.8  # of the kernel, in standard deviations for each feature
_RIDGE = 1e-3
_NEAREST = 250
_FALSE_ALARMS = 0.02
_LEAST_Z = 3.5


class Estimator:
    """Kernel ridge regression of the parameters on the features.

    Args:
        runs: rows of one run share their parameters, so they are left out together.
        weights: a column for each parameter: low where the data cannot tell it.
    """

    def __init__(
        self,
        features: pd.DataFrame,
        parameters: pd.DataFrame,
        runs: pd.Series,
        weights: np.ndarray | None = None,
    ) -> None:
        self.parameters = parameters
        self._features, self._mean = features.to_numpy(float), parameters.mean().to_numpy()
        self._scale = _LENGTH * np.sqrt(2 * features.shape[1]) * _spread(self._features)
        kernel, truth = self._kernel(self._features), parameters.to_numpy(float)
        self._coefficients, self.unseen = np.empty_like(truth), np.empty_like(truth)
        for column, weight in enumerate((np.ones_like(truth) if weights is None else weights).T):
            inverse = linalg.inv(kernel + np.diag(_RIDGE / weight), overwrite_a=True)
            self._coefficients[:, column] = own = inverse @ (truth - self._mean)[:, column]
            for rows in runs.groupby(runs.to_numpy()).indices.values():
                error = np.linalg.solve(inverse[np.ix_(rows, rows)], own[rows])
                self.unseen[rows, column] = truth[rows, column] - error

    def _kernel(self, features: np.ndarray) -> np.ndarray:
        return np.exp(-cdist(features / self._scale, self._features / self._scale, "sqeuclidean"))

    def near(self, features: pd.DataFrame) -> "Neighbourhood":
        """The first feature is kept close too, as it sets how much the data can say."""
        observed = features.to_numpy(float).clip(self._features.min(0), self._features.max(0))
        estimate = (self._kernel(observed) @ self._coefficients + self._mean)[0]
        places = np.column_stack([self.unseen, self._features[:, 0]])
        here = np.append(estimate, observed[0, 0]).clip(places.min(0), places.max(0))
        return Neighbourhood((places - here) / _spread(places))


class Neighbourhood:
    """The simulated data sets that the estimator can hardly tell from the observed one."""

    def __init__(self, offsets: np.ndarray) -> None:
        count = min(_NEAREST, max(len(offsets) // 3, 30))
        self._rows = np.argsort((offsets**2).sum(axis=1), kind="stable")[:count]
        self._design = np.column_stack([np.ones(len(self._rows)), offsets[self._rows]])

    def adjusted(self, table: pd.DataFrame) -> pd.DataFrame:
        """Their rows of the table, as each would be with the observed estimate."""
        values = table.iloc[self._rows].astype(float)
        values = values.fillna(values.mean()).fillna(0)
        slopes = linalg.lstsq(self._design, values.to_numpy())[0]
        rows, terms = self._design.shape
        residuals = (values - self._design @ slopes) * np.sqrt((rows + terms) / (rows - terms))
        return (residuals + slopes[0]).reset_index(drop=True)


def _spread(columns: np.ndarray) -> np.ndarray:
    return np.where(np.ptp(columns, axis=0) > 0, columns.std(axis=0), 1)


def predictive_check(
    observed: pd.Series, simulated: pd.DataFrame, grain: pd.Series, unadjusted: pd.DataFrame
) -> pd.DataFrame:
    """A measure is not `reproduced` if its `z` is beyond the largest of nearly every simulated set.

    Args:
        simulated: the data sets to compare with, which may have been adjusted to the estimate.
        grain: the least spread of each measure, as a count cannot differ by less than 1.
        unadjusted: all the data sets, as the simulations gave them.
    """
    mean, spread = simulated.mean(), np.hypot(simulated.std(), grain)
    own = ((simulated - mean) / spread).abs().max(axis=1)
    # For data far from every simulation, the linear adjustment can overshoot, even to a negative
    # count. The model is never credited with a value beyond those that it really gave.
    mean = mean.clip(unadjusted.min(), unadjusted.max()).where(unadjusted.notna().any())
    z, bound = (observed - mean) / spread, max(own.quantile(1 - _FALSE_ALARMS), _LEAST_Z)
    columns = {"observed": observed, "simulated": mean, "sd": spread, "z": z}
    table = pd.DataFrame(columns | {"reproduced": ~(z.abs() > bound)})
    return table.loc[simulated.columns].rename_axis("measure")
