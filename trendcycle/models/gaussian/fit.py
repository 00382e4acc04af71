"""Fitting a Gaussian model to a batch of series, with the results in the data's units."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from trendcycle.core.types import Array
from trendcycle.kernels.simd import WIDTH
from trendcycle.models.gaussian.form import ModelSpec, build_system, n_diffuse, to_partials
from trendcycle.models.gaussian.likelihood import Maximum, smooth
from trendcycle.models.gaussian.search import maximise
from trendcycle.models.gaussian.smoother import PATHS
from trendcycle.models.gaussian.starts import CANDIDATES, seeded_angles
from trendcycle.models.gaussian.trend_variance import trend_variances
from trendcycle.models.standardise import Standardised

# An estimated break leaves at least this share of the sample on each side.
TRIMMING = 0.15
# How near a partial autocorrelation or a correlation is to ±1, or a shock's share to 0.
NEAR_BOUNDARY = 1e-3


@dataclass(frozen=True)
class Fit:
    """One row per series."""

    form: ModelSpec
    data: Standardised
    # In the standard units of `data`.
    maximum: Maximum
    boundary: Array
    # (series, filtered or smoothed, PATHS, time)
    paths: Array
    # The log density of each observation given the earlier ones; 0 where it has none.
    densities: Array

    @property
    def growth(self) -> Array:
        """The smoothed slope of the trend."""
        return self.paths[:, 1, PATHS.index("growth")]

    @property
    def parameters(self) -> Array:
        scaled = self.maximum.parameters.copy()
        scaled[:, -4:] *= self.data.scale[:, None]
        return scaled

    @property
    def coefficients(self) -> Array:
        line = np.column_stack([self.data.intercept, self.data.drift, 0 * self.data.drift])
        return line + self.maximum.coefficients * self.data.scale[:, None]


def break_range(n_obs: int) -> tuple[int, int]:
    margin = max(int(TRIMMING * n_obs), 3)
    return margin, n_obs - margin


def fit(
    form: ModelSpec, data: Standardised, breaks: tuple[int, int], starts: int, given: Array | None
) -> Fit:
    """The first search starts from the `given` angles, or else from the likeliest of CANDIDATES."""
    seeded = seeded_angles(form, CANDIDATES + starts - 1)
    candidates, others = np.ascontiguousarray(seeded[:CANDIDATES].T), seeded[CANDIDATES:]
    if given is not None or not seeded.size:
        candidates = np.empty((0, 0))
        others = np.vstack([seeded[0] if given is None else given, others])
    maximum = maximise(form, data.series, candidates, others, *breaks)
    boundary = _on_boundary(form, maximum.parameters, data.series.shape[1])
    if breaks[0] < breaks[1]:
        boundary |= np.isin(maximum.break_date, breaks)
    return Fit(form, data, maximum, boundary.astype(float), *evaluate(form, data, maximum))


def evaluate(form: ModelSpec, data: Standardised, at: Maximum) -> tuple[Array, Array]:
    """The `paths` and `densities` of a Fit with these parameters."""
    intercept, drift, change = at.coefficients.T[:, :, None]
    since_break = data.dates - at.break_date[:, None]
    known = intercept + drift * data.dates + change * since_break.clip(0)
    paths, densities = smooth(form, at.parameters, data.series - known)
    trend, growth, cycle, variance = np.moveaxis(paths, 2, 0)
    scale = data.scale[:, None, None]
    trend[:] = (trend + known[:, None]) * scale + data.line[:, None]
    growth[:] = (growth + (drift + change * (since_break >= 0))[:, None]) * scale
    growth += data.drift[:, None, None]
    cycle *= scale
    variance[:] = variance.clip(0) * scale**2
    has_density = ~np.isnan(data.series) & (data.counts > n_diffuse(form))
    return paths, densities - has_density * np.log(data.scale)[:, None]


def smooth_across_gaps(
    fit: Fit, missing: NDArray[np.bool_], before: int, after: int
) -> tuple[Array, Array]:
    """Return a fit's paths without the `missing` observations, and with further dates at each end.

    Also return the trend's variance where there is no observation, by (series, filtered or
    smoothed, time).
    """
    data = replace(fit.data, series=np.where(missing, np.nan, fit.data.series))
    data, at = data.padded(before, after), fit.maximum
    coefficients = at.coefficients.copy()
    coefficients[:, 0] -= before * coefficients[:, 1]
    break_dates = np.where(at.break_date > 0, at.break_date + before, 0)
    at = at._replace(coefficients=coefficients, break_date=break_dates)
    variances = np.full((len(data.series), 2, len(data.dates)), np.nan)
    for j in np.flatnonzero(np.isfinite(fit.densities).all(axis=1)):
        system = build_system(fit.form, at.parameters[j, :, None].repeat(WIDTH, axis=1))
        variances[j] = trend_variances(system, data.series[j], int(break_dates[j]))
    return evaluate(fit.form, data, at)[0], variances * data.scale[:, None, None] ** 2


def _on_boundary(form: ModelSpec, parameters: Array, n_obs: int) -> NDArray[np.bool_]:
    ar, ma = parameters[:, : form.p].T, parameters[:, form.p : -4].T
    partials = np.concatenate([to_partials(ar), to_partials(-ma)])
    trend, shared, growth, cycle = loadings = np.abs(parameters[:, -4:].T)
    small = NEAR_BOUNDARY * loadings.max(axis=0)
    found = (np.abs(partials) > 1 - NEAR_BOUNDARY).any(axis=0) | (cycle < small)
    if form.trend:
        found |= (trend < small) | (shared > (1 - NEAR_BOUNDARY) * np.hypot(trend, shared))
    if form.growth:
        found |= growth * n_obs < small
    return found
