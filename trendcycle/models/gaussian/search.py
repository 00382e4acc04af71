"""The search for a Gaussian model's maximum, for a batch of series and all their starts."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from trendcycle.core.types import Array
from trendcycle.kernels.regression import sweep_operator
from trendcycle.models.bfgs import Indices, Minima, minimise
from trendcycle.models.gaussian.form import ModelSpec, build_system, n_diffuse, n_states
from trendcycle.models.gaussian.kalman import kalman_filter, new_trace
from trendcycle.models.gaussian.likelihood import (
    Maximum,
    concentrated,
    design,
    objectives,
    parameters_at,
)
from trendcycle.models.gaussian.smoother import best_break

MOST_BREAK_MOVES = 20


def maximise(
    form: ModelSpec, series: Array, candidates: Array, starts: Array, first: int, last: int
) -> Maximum:
    """Search from the best column of `candidates`, if there is one, and from each row of `starts`.

    The break lies from `first` to `last`; 0 is none.
    """
    batch, n_series = _Batch(form, series, first, last), len(series)
    angles = np.repeat(starts[None], n_series, axis=0)
    if candidates.size:
        angles = np.concatenate([batch.likeliest(candidates)[:, None], angles], axis=1)
    _, n_starts, n_angles = angles.shape
    owners = np.arange(n_series).repeat(n_starts)
    ends, dates = batch.search(angles.reshape(len(owners), n_angles), owners)
    best = np.arange(n_series) * n_starts + ends.rank.reshape(n_series, n_starts).argmin(axis=1)
    parameters, coefficients = concentrated(form, ends.x[best], series, dates[best])
    parameters[np.isinf(ends.value[best]), -4:] = np.nan
    return Maximum(parameters, coefficients, dates[best].astype(float), ends.converged[best])


@dataclass(frozen=True)
class _Batch:
    """Row k of `angles` and of `dates` belongs to the series `owners[k]`."""

    form: ModelSpec
    series: Array
    first: int
    last: int

    @cached_property
    def _n_terms(self) -> Indices:
        return np.sum(~np.isnan(self.series), axis=1) - n_diffuse(self.form)

    def likeliest(self, candidates: Array) -> Array:
        """For each series, the most likely column, with the break that suits the first column."""
        owners = np.arange(len(self.series))
        points = np.repeat(candidates[None], len(owners), axis=0)
        designs = self._designs(owners, self._best_dates(points[:, :, 0], owners))
        values = objectives(self.form, points, designs, self._n_terms, owners)
        return candidates.T[values.argmin(axis=1)]

    def search(self, starts: Array, owners: Indices) -> tuple[Minima, Indices]:
        """Alternate between the best date given the angles and the best angles given the date."""
        count = len(starts)
        best = Minima(np.zeros_like(starts), np.full(count, np.inf), np.zeros(count))
        best_dates = np.full(count, self.first)
        moving, angles, dates = np.arange(count), starts, self._best_dates(starts, owners)
        for _ in range(MOST_BREAK_MOVES):
            ends = self._given_dates(angles, owners[moving], dates)
            better = ends.rank < best.rank[moving]
            for kept, found in zip((*best, best_dates), (*ends, dates), strict=True):
                kept[moving[better]] = found[better]
            new_dates = self._best_dates(ends.x, owners[moving])
            moved = new_dates != dates
            if not moved.any():
                break
            moving, angles, dates = moving[moved], ends.x[moved], new_dates[moved]
        return best, best_dates

    def _given_dates(self, starts: Array, owners: Indices, dates: Indices) -> Minima:
        # Searches of one series at one date share their columns.
        keys = owners * (self.last + 1) + dates
        _, distinct, design_of = np.unique(keys, return_index=True, return_inverse=True)
        designs = self._designs(owners[distinct], dates[distinct])
        n_terms = self._n_terms[owners[distinct]]
        return minimise(
            lambda points, rows: objectives(self.form, points, designs, n_terms, design_of[rows]),
            starts,
        )

    def _designs(self, owners: Indices, dates: Indices) -> Array:
        return design(self.form, self.series[owners], dates)

    def _best_dates(self, angles: Array, owners: Indices) -> Indices:
        dates = np.full(len(owners), self.first)
        if self.first == self.last:
            return dates
        designs = design(self.form, self.series, 0)
        trace = new_trace(*designs.shape[1:], n_states(self.form))
        for k, j in enumerate(owners):
            system = build_system(self.form, parameters_at(self.form, angles[k]))
            _, products = kalman_filter(system, designs[j], trace)
            sweep_operator(products)
            dates[k] = best_break(system, trace, products, self.first, self.last)
        return dates
