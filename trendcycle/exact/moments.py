"""Exact second moments of filtered series around one date of a finite sample.

They are moments across all possible samples. In the middle of a long sample they are those of the
stationary, infinitely long filtered series.
"""

from collections.abc import Sequence

import numpy as np

from trendcycle.core.linear_model import LinearModel
from trendcycle.core.types import Array
from trendcycle.metrics.cycle_moments import Moments

# The integral's error falls like (largest stable root)^points, so this serves roots up to 0.9999.
_MOST_POINTS = 2**19
# Doubling the points squares the error, so the finer result is far better than this.
_TOLERANCE = 1e-6
_POINTS_AT_ONCE = 2**12


def loading_moments(
    series: Sequence[Array], date: int, lags: Sequence[int], shifts: Sequence[int]
) -> Moments:
    """Of series given by their (date, shock) loadings."""
    rows = np.stack([_rows(x, date, lags, shifts) for x in series], axis=1)
    others = (rows, rows[:1], rows[:1, :1])
    return _standardise(np.array([(rows * other).sum(axis=2) for other in others]), len(lags))


def model_moments(
    model: LinearModel, weights: Array, date: int, lags: Sequence[int], shifts: Sequence[int]
) -> Moments:
    """Of a model's series after the filter with these (date, observation) weights.

    The spectrum is integrated at midpoints, which avoid a unit root's pole, and their number is
    doubled until the result settles. A variance that does not settle is infinite.
    """
    rows = _rows(weights, date, lags, shifts)
    n_points = 2 ** (len(weights).bit_length() + 1)
    covariances = _integrate(model, rows, n_points)
    # What rounding can leave of a series whose terms cancel.
    residue = (1e-12 * np.abs(model.design) @ model.state_scales()) ** 2
    settled = np.zeros(len(model.names), dtype=bool)
    most = min(max(4 * n_points, 64 * _longest_memory(model)), _MOST_POINTS)
    while not settled.all() and n_points < most:
        n_points *= 2
        finer = _integrate(model, rows, n_points)
        change = np.nan_to_num(np.abs(finer - covariances)[:2]).max(axis=(0, 1))
        # Once settled, a series is left alone: nearer a pole there is only more rounding error.
        covariances[..., ~settled] = finer[..., ~settled]
        settled |= change <= _TOLERANCE * finer[0, 0] + residue
    covariances[..., ~settled] = np.nan
    covariances[0, 0, ~settled] = np.inf
    return _standardise(covariances, len(lags))


def _longest_memory(model: LinearModel) -> float:
    """1 / (1 - the largest stable root)."""
    roots = np.abs(np.linalg.eigvals(model.transition))
    return float(1 / (1 - roots[roots < 1 - 1e-7].max(initial=0.0)))


def _rows(matrix: Array, date: int, lags: Sequence[int], shifts: Sequence[int]) -> Array:
    """The rows for the date, its lags and its shifts; NaN for those outside the sample."""
    dates = date + np.array([0, *(-lag for lag in lags), *shifts])
    inside = (dates >= 0) & (dates < len(matrix))
    return np.where(inside[:, None], matrix[np.where(inside, dates, 0)], np.nan)


def _integrate(model: LinearModel, rows: Array, n_points: int) -> Array:
    """Each row's variance, and covariance with the first row of its series and of the reference."""
    frequencies = (np.arange(n_points // 2) + 0.5) * (2 * np.pi / n_points)
    half_step = np.exp(1j * frequencies[0] * np.arange(rows.shape[1]))
    responses = np.array(
        [np.fft.ifft(row * half_step, n_points, norm="forward")[: n_points // 2] for row in rows]
    )
    total = np.zeros((3, len(rows), len(model.names)))
    for first in range(0, len(frequencies), _POINTS_AT_ONCE):
        part = slice(first, first + _POINTS_AT_ONCE)
        transfer, response = model.transfer(frequencies[part]), responses[:, part]
        spectra = np.square(np.abs(transfer)).sum(axis=1).T
        cross_spectra = (transfer * transfer[:1].conj()).sum(axis=1).T
        with_first = response * response[:1].conj()
        total[0] += np.square(np.abs(response)) @ spectra
        total[1] += with_first.real @ spectra
        total[2] += (with_first @ cross_spectra).real
    return total / len(frequencies)


def _standardise(covariances: Array, n_lags: int) -> Moments:
    variances, own, cross = covariances
    sds = np.sqrt(variances)
    # A constant, or a series of infinite variance, has no correlations.
    scales = np.where((sds > 0) & (sds < np.inf), sds, np.nan)
    return Moments(
        sds[0],
        sds[0] / scales[0, 0],
        (own / (scales * scales[0]))[1 : 1 + n_lags],
        (cross / (scales * scales[0, 0]))[1 + n_lags :],
    )
