"""The likelihood of the Gaussian models. Series are rows here.

The intercept, the drift, its change and the common scale of the shocks have closed forms given
the rest, so the search is over the angles alone.
"""

from typing import NamedTuple, cast

import numpy as np

from trendcycle.core.types import Array
from trendcycle.kernels.compiled import kernel
from trendcycle.kernels.regression import sweep_operator
from trendcycle.kernels.simd import WIDTH
from trendcycle.models.bfgs import Indices
from trendcycle.models.gaussian.form import (
    ModelSpec,
    build_system,
    from_angles,
    n_diffuse,
    n_states,
)
from trendcycle.models.gaussian.kalman import Trace, kalman_filter, new_trace
from trendcycle.models.gaussian.smoother import PATHS, components

# In a kernel, a literal 0 as an argument would have the function compiled a second time.
ZERO = cast(int, np.intp(0))
_NO_TRACE = new_trace(0, 0, 0)


class Maximum(NamedTuple):
    """By series, in the units of the series that was fitted."""

    parameters: Array
    # The intercept, the drift and its change; zero where the model has none.
    coefficients: Array
    break_date: Array
    converged: Array


def design(form: ModelSpec, y: Array, break_date: int | Indices) -> Array:
    """Columns: y, those of 1 and t that no diffuse state absorbs, and max(t - break_date, 0).

    For rows of series, with one date or a date each, the result is (series, time, column).
    """
    dates = np.arange(1.0, y.shape[-1] + 1)
    regressors = [np.ones(1), dates][n_diffuse(form) :]
    if np.any(break_date):
        regressors.append(np.maximum(dates - np.asarray(break_date)[..., None], 0))
    columns = np.empty((*y.shape, 1 + len(regressors)))
    for c, column in enumerate([y, *regressors]):
        columns[..., c] = column
    return columns


def parameters_at(form: ModelSpec, angles: Array) -> Array:
    """One vector of angles as parameters, the same in every lane."""
    return from_angles(form, angles[:, None].repeat(WIDTH, axis=1), 0)


def cross_products(form: ModelSpec, parameters: Array, columns: Array) -> tuple[Array, Array]:
    """Σ log F and Σ v v' / F for WIDTH parameter vectors."""
    return kalman_filter(build_system(form, parameters), columns, _NO_TRACE)


def objective(form: ModelSpec, points: Array, columns: Array, n_terms: int) -> Array:
    """Minus the concentrated log-likelihood per term, up to a constant, at each point."""
    return objectives(form, points[None], columns[None], np.array([n_terms]), np.array([0]))[0]


def objectives(
    form: ModelSpec, points: Array, designs: Array, n_terms: Indices, rows: Indices
) -> Array:
    """The `objective` at each points[k], of the series in row rows[k] of `designs`."""
    return _objectives(form, points, designs, n_terms, rows, _NO_TRACE)


@kernel
def _objectives(
    form: ModelSpec, points: Array, designs: Array, n_terms: Indices, rows: Indices, no_trace: Trace
) -> Array:
    values = np.empty((len(points), points.shape[2]))
    for k in range(len(points)):
        for first in range(0, points.shape[2], WIDTH):
            system = build_system(form, from_angles(form, points[k], first))
            log_variances, products = kalman_filter(system, designs[rows[k]], no_trace)
            sweep_operator(products)
            for lane in range(WIDTH):
                value = (np.log(products[0, 0, lane]) + log_variances[lane] / n_terms[rows[k]]) / 2
                values[k, first + lane] = value if np.isfinite(value) else np.inf
    return values


def concentrated(
    form: ModelSpec, angles: Array, series: Array, dates: Indices
) -> tuple[Array, Array]:
    """The parameters and coefficients of a Maximum at each series' angles and break date."""
    designs = design(form, series, dates)
    n_series, _, n_columns = designs.shape
    parameters = np.empty((n_series, form.p + form.q + 4))
    products = np.empty((n_columns, n_columns, n_series))
    for j in range(n_series):
        in_lanes = parameters_at(form, angles[j])
        parameters[j] = in_lanes[:, 0]
        products[..., j] = cross_products(form, in_lanes, designs[j])[1][..., 0]
    sweep_operator(products)
    n_terms = np.sum(~np.isnan(series), axis=1) - n_diffuse(form)
    with np.errstate(all="ignore"):
        parameters[:, -4:] *= np.sqrt(products[0, 0] / n_terms)[:, None]
    coefficients = np.zeros((n_series, 3))
    coefficients[:, n_diffuse(form) : n_diffuse(form) + n_columns - 1] = products[0, 1:].T
    return parameters, coefficients


def smooth(form: ModelSpec, parameters: Array, series: Array) -> tuple[Array, Array]:
    """For series less their deterministic trends: `components`, and each date's log density
    given the past, which is 0 at a missing date or one spent on a diffuse state."""
    n_series, n_obs = series.shape
    paths = np.empty((n_series, 2, len(PATHS), n_obs))
    precision, error = np.empty((2, n_series, n_obs))
    in_lanes, trace = parameters[..., None].repeat(WIDTH, 2), new_trace(n_obs, 1, n_states(form))
    for j, y in enumerate(series):
        system = build_system(form, in_lanes[j])
        kalman_filter(system, y[:, None], trace)
        components(system, trace, y, paths[j])
        precision[j], error[j] = trace.precision, trace.innovations[:, 0]
    with np.errstate(all="ignore"):
        densities = (np.log(precision / (2 * np.pi)) - precision * error * error) / 2
    return paths, np.where(precision != 0, densities, 0.0)
