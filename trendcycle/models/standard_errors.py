"""Standard errors from the curvature of a log-likelihood, by the delta method."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from trendcycle.core.types import Array
from trendcycle.kernels.simd import WIDTH
from trendcycle.models.gaussian.fit import Fit, evaluate
from trendcycle.models.gaussian.form import GROWTH_UNIT, n_diffuse
from trendcycle.models.gaussian.likelihood import Maximum, cross_products, design

# A function of rows of points. `units` are the sizes in which a point's entries are measured.
Function = Callable[[Array], Array]

STEP = 1e-4
# Curvature below this, in `units`, is rounding error.
FLAT = 1e-3


def hessian_information(loglik: Function, x: Array, units: Array) -> Array:
    size, steps = len(x), np.diag(STEP * units)
    corners = [x + a * steps[:, None] + b * steps for a in (1, -1) for b in (1, -1)]
    with np.errstate(all="ignore"):
        values = loglik(np.reshape(corners, (-1, size))).reshape(4, size, size)
        return (values[1] + values[2] - values[0] - values[3]) / (4 * STEP**2)


def outer_product_information(densities: Function, x: Array, units: Array) -> Array:
    """From the log density of each date."""
    steps = np.diag(STEP * units)
    scores = (densities(x + steps) - densities(x - steps)) / (2 * STEP)
    return scores @ scores.T


def delta_method(
    information: Array, named: Callable[[Array], Mapping[str, Array]], x: Array, units: Array
) -> dict[str, float]:
    """The error of each named function of the maximiser x.

    It is NaN for one that moves along a direction in which the likelihood is flat or not at a
    maximum, and for one that does not move at all.
    """
    # Away from zero, since a standard deviation is the absolute value of a loading.
    steps = 1e-3 * STEP * np.where(x < 0, -1, 1)
    moved = named(np.vstack([x, x + np.diag(steps * units)]))
    if not np.isfinite(information).all():
        return dict.fromkeys(moved, np.nan)
    curvatures, axes = np.linalg.eigh(information)
    curved, errors = curvatures > FLAT, {}
    for name, value in moved.items():
        along = np.square((value[1:] - value[0]) / steps @ axes)
        defined = along[~curved].sum() < 1e-4 * along.sum()
        errors[name] = np.sqrt((along[curved] / curvatures[curved]).sum()) if defined else np.nan
    return errors


def gaussian_errors(
    fit: Fit,
    j: int,
    named: Callable[[Array, Array], Mapping[str, Array]],
    outer_product: bool = False,
) -> dict[str, float]:
    """For series j, given its break date. `named` takes parameters and coefficients."""
    form, maximum, data = fit.form, fit.maximum, fit.data
    columns = design(form, data.series[j], int(maximum.break_date[j]))
    n_arma = form.p + form.q
    regressors = n_arma + 4 + n_diffuse(form) + np.arange(columns.shape[1] - 1)
    loadings = n_arma + np.flatnonzero([form.trend, form.shared, form.growth, True])
    free = np.concatenate([np.arange(n_arma), loadings, regressors])
    centre = np.concatenate([maximum.parameters[j], maximum.coefficients[j]])
    x, units = centre[free], np.array([*[0.1] * n_arma, 1, 1, GROWTH_UNIT, 1, 100, 1, 1])[free]

    def complete(points: Array) -> Array:
        full = np.tile(centre, (len(points), 1))
        full[:, free] = points
        return full

    def loglik(points: Array) -> Array:
        full = np.resize(complete(points), (-(-len(points) // WIDTH) * WIDTH, len(centre)))
        values = []
        for block in full.reshape(-1, WIDTH, len(centre)):
            log_variances, products = cross_products(form, block[:, :-3].T.copy(), columns)
            weights = np.vstack([np.ones(WIDTH), -block[:, regressors].T])
            values.append(log_variances + np.einsum("al,abl,bl->l", weights, products, weights))
        return -np.concatenate(values)[: len(points)] / 2

    def densities(points: Array) -> Array:
        full, rows = complete(points), np.full(len(points), j)
        at = Maximum(
            full[:, :-3].copy(), full[:, -3:], maximum.break_date[rows], np.ones(len(rows))
        )
        fields = ("series", "intercept", "drift", "scale")
        return evaluate(form, replace(data, **{f: getattr(data, f)[rows] for f in fields}), at)[1]

    def in_data_units(points: Array) -> Mapping[str, Array]:
        full = complete(points)
        full[:, n_arma:] *= data.scale[j]
        return named(full[:, :-3], full[:, -3:] + np.array([data.intercept[j], data.drift[j], 0]))

    if outer_product:
        return delta_method(outer_product_information(densities, x, units), in_data_units, x, units)
    return delta_method(hessian_information(loglik, x, units), in_data_units, x, units)
