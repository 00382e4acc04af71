"""Standard errors from the inverse Hessian of a log-likelihood, by the delta method."""

from collections.abc import Callable, Mapping

import numpy as np

from trendcycle.core.contracts import Array
from trendcycle.models.form import GROWTH_UNIT, n_diffuse
from trendcycle.models.gaussian import Fit
from trendcycle.models.lanes import WIDTH
from trendcycle.models.likelihood import cross_products, design

STEP = 1e-4
# Curvature below this, per unit of a standardised parameter, is rounding error.
FLAT = 1e-3


def delta_method(
    loglik: Callable[[Array], Array],
    named: Callable[[Array], Mapping[str, Array]],
    x: Array,
    units: Array,
) -> dict[str, float]:
    """The error of each named function of the maximiser x. Both functions take rows of points.

    It is NaN for one that moves along a direction in which the likelihood is flat or not at a
    maximum, and for one that is stuck at a bound.
    """
    size, steps = len(x), np.diag(STEP * units)
    corners = [x + a * steps[:, None] + b * steps for a in (1, -1) for b in (1, -1)]
    with np.errstate(all="ignore"):
        values = loglik(np.reshape(corners, (-1, size))).reshape(4, size, size)
        information = (values[1] + values[2] - values[0] - values[3]) / (4 * STEP**2)
        # One-sided, since a standard deviation is the absolute value of a loading.
        moved = named(np.vstack([x, x + 1e-3 * steps * np.where(x < 0, -1, 1)]))
    if not np.isfinite(information).all():
        return dict.fromkeys(moved, np.nan)
    curvatures, axes = np.linalg.eigh(information)
    curved, errors = curvatures > FLAT, {}
    for name, value in moved.items():
        slopes = (value[1:] - value[0]) / (1e-3 * STEP) * np.where(x < 0, -1, 1)
        along = np.square(slopes @ axes)
        defined = along[~curved].sum() < 1e-4 * along.sum()
        errors[name] = np.sqrt((along[curved] / curvatures[curved]).sum()) if defined else np.nan
    return errors


def gaussian_errors(
    fit: Fit, j: int, named: Callable[[Array, Array], Mapping[str, Array]]
) -> dict[str, float]:
    """For series j, given its break date. `named` takes parameters and coefficients."""
    form, maximum, scale = fit.form, fit.maximum, fit.data.scale[j]
    columns = design(form, fit.data.series[j], int(maximum.break_date[j]))
    n_arma = form.p + form.q
    regressors = n_diffuse(form) + np.arange(columns.shape[1] - 1)
    loadings = np.flatnonzero([form.trend, form.shared, form.growth, True])
    free = np.concatenate([np.arange(n_arma), n_arma + loadings, n_arma + 4 + regressors])
    centre = np.concatenate([maximum.parameters[j], maximum.coefficients[j]])
    units = np.array([*[0.1] * n_arma, 1, 1, GROWTH_UNIT, 1, 100, 1, 1])

    def complete(points: Array) -> Array:
        full = np.tile(centre, (len(points), 1))
        full[:, free] = points
        return full

    def loglik(points: Array) -> Array:
        full = np.resize(complete(points), (-(-len(points) // WIDTH) * WIDTH, len(centre)))
        values = []
        for block in full.reshape(-1, WIDTH, len(centre)):
            log_variances, products = cross_products(form, block[:, :-3].T.copy(), columns)
            weights = np.vstack([np.ones(WIDTH), -block[:, n_arma + 4 + regressors].T])
            values.append(log_variances + np.einsum("al,abl,bl->l", weights, products, weights))
        return -np.concatenate(values)[: len(points)] / 2

    def in_data_units(points: Array) -> Mapping[str, Array]:
        full = complete(points)
        full[:, n_arma:] *= scale
        return named(full[:, :-3], full[:, -3:])

    return delta_method(loglik, in_data_units, centre[free], units[free])
