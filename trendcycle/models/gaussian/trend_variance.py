"""How well a Gaussian model knows its trend at dates without an observation.

At an observed date the trend errs as the cycle does, which the smoother reports. Elsewhere the
level's own variance is needed, and that has a diffuse part. So the filter is started from a known
level and slope, and the line 1, t and any kink are regressors (de Jong 1991). The variance is then

    Var(level | data, coefficients) + d' S⁻¹ d,

where S is the regressors' GLS cross-product, and d is what is left of them at that date after the
smoother has explained what it can.
"""

import numpy as np

from trendcycle.core.types import Array
from trendcycle.models.gaussian.kalman import LEVEL, System, kalman_filter, new_trace
from trendcycle.models.gaussian.smoother import PATHS, components, look_back

# Two dates in front give the first observation a variance, though the start is known.
_LEAD = 2


def trend_variances(system: System, y: Array, break_date: int = 0) -> Array:
    """Return the filtered and the smoothed variance of the trend where y is NaN, as two rows.

    Inside the sample, coefficients that were estimated count as known, as they do for the cycle.
    Beyond its ends their error is included, since the error of a drift grows with the distance.
    """
    y = np.append(np.full(_LEAD, np.nan), y)
    missing, dates = np.isnan(y), np.arange(1.0 - _LEAD, len(y) + 1 - _LEAD)
    regressors = [np.ones(len(y)), dates]
    if break_date:
        regressors.append((dates - break_date).clip(0))
    known_start = system._replace(n_diffuse=0)
    trace, paths = new_trace(len(y), 1, len(system.ar)), np.empty((2, len(PATHS), len(y)))
    unexplained = np.empty((2, len(y), len(regressors)))
    whitened = np.empty((len(y), len(regressors)))
    for k, regressor in enumerate(regressors):
        where_observed = np.where(missing, np.nan, regressor)
        kalman_filter(known_start, where_observed[:, None], trace)
        components(known_start, trace, where_observed, paths)
        unexplained[..., k] = regressor - paths[:, PATHS.index("trend")]
        whitened[:, k] = trace.innovations[:, 0] * np.sqrt(trace.precision)
    products = np.cumsum(whitened[:, :, None] * whitened[:, None], axis=0)
    information, n_seen = look_back(known_start, trace)[1], np.cumsum(~missing)

    variances = np.full((2, len(y)), np.nan)
    for t in np.flatnonzero(missing)[_LEAD:]:
        is_inside = 0 < n_seen[t] < n_seen[-1]
        count = system.n_diffuse if is_inside else len(regressors)
        with_level = trace.with_level[t]
        given_all = with_level[LEVEL] - with_level @ information[t] @ with_level
        variances[1, t] = given_all + _from_coefficients(unexplained[1, t, :count], products[-1])
        if n_seen[t] >= count:
            from_past = _from_coefficients(unexplained[0, t, :count], products[t])
            variances[0, t] = with_level[LEVEL] + from_past
    return variances[:, _LEAD:].clip(0)


def _from_coefficients(unexplained: Array, products: Array) -> float:
    """Return d' S⁻¹ d for the first regressors, as many as d has."""
    count = len(unexplained)
    return float(unexplained @ np.linalg.solve(products[:count, :count], unexplained))
