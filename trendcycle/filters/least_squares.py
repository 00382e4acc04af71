"""Least-squares trends of series with missing dates."""

import numpy as np

from trendcycle.core.errors import DataError
from trendcycle.core.types import Array


def fitted_values(regressors: Array, y: Array) -> Array:
    """Regress one series on the dates at which it is observed, and return the fit at every date."""
    seen = ~np.isnan(y)
    # Measuring from the first value keeps the accuracy at any level. There is always a constant.
    origin = y[seen][0]
    coefficients, _, rank, _ = np.linalg.lstsq(regressors[seen], y[seen] - origin)
    if rank < regressors.shape[1]:
        raise DataError("the dates that are left do not determine this trend; exclude fewer")
    return origin + regressors @ coefficients


def fit_each(regressors: Array, y: Array) -> Array:
    """Return the `fitted_values` of every column."""
    return np.column_stack([fitted_values(regressors, column) for column in y.T])
