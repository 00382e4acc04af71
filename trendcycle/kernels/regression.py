"""Least squares with a constant, one regression per column of a batch."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from trendcycle.core.types import Array
from trendcycle.kernels.arrays import empty_batch, zero_batch
from trendcycle.kernels.compiled import kernel
from trendcycle.kernels.lags import OVERRUN, Rows, split_off
from trendcycle.kernels.simd import WIDTH, broadcast, fma, lanes
from trendcycle.kernels.strips import strip, strip_at


class Term(NamedTuple):
    """A series, or its differences of some order, from a row on: row 3 is the lag of row 4."""

    series: Array
    start: int
    order: int = 0


# A regressor whose variation the earlier ones explain to within this share is left out.
COLLINEAR = 1e-13


class _Layout(NamedTuple):
    """Of the pool, into which each series, or its differences, is copied one strip at a time."""

    # For each copy: which series, its order of differences, and its rows in the pool.
    copies: Rows
    # For each term: its first row in the pool, and its copy.
    starts: Rows
    owners: Rows
    size: int


class _Terms(NamedTuple):
    # Holding the series keeps their addresses valid.
    series: list[Array]
    addresses: Rows
    layout: _Layout


@dataclass(frozen=True)
class Regression:
    """`swept` is the cross-product matrix of (response, regressors) with the regressors swept."""

    swept: Array
    n_rows: int
    _response: Term
    _terms: _Terms
    # Of each term, less its centre, and then the centres.
    _means: Array

    @property
    def slopes(self) -> Array:
        """(regressor, series); 0 for a collinear regressor."""
        return self.swept[0, 1:]

    @property
    def error_variance(self) -> Array:
        return self.swept[0, 0] / (self.n_rows - len(self.swept))

    def standard_error(self, regressor: int) -> Array:
        return np.sqrt(-self.swept[regressor + 1, regressor + 1] * self.error_variance)

    @property
    def intercept(self) -> Array:
        response, *regressors = self._term_means()
        return response - sum(b * mean for b, mean in zip(self.slopes, regressors, strict=True))

    @property
    def intercept_standard_error(self) -> Array:
        means, terms = self._term_means(), range(1, len(self.swept))
        distance = sum(-self.swept[a, b] * means[a] * means[b] for a in terms for b in terms)
        return np.sqrt((1 / self.n_rows + distance) * self.error_variance)

    def _term_means(self) -> Array:
        return self._means[0] + self._means[1]

    def split(self) -> tuple[Array, Array]:
        """The response's series less the residuals, and the residuals; NaN at its other dates."""
        terms, (_, start, order) = self._terms, self._response
        assert order == 0
        arguments = terms.addresses, *terms.layout, self.n_rows, self._means[0], self.swept[0]
        return _split(start, len(terms.series[0]), *arguments)


def regress(response: Term, regressors: Sequence[Term], n_rows: int) -> Regression:
    """Regress on a constant and the regressors. Successive lags in a row are nearly free.

    It solves the normal equations, so pass differences rather than several lags of a level.
    """
    terms, products, means = _cross_products([response, *regressors], n_rows, swept=True)
    return Regression(products, n_rows, response, terms, means)


def centred_products(terms: Sequence[Term], n_rows: int) -> tuple[Array, Array]:
    """The sums of products about the means, (term, term, series), and the means."""
    _, products, means = _cross_products(terms, n_rows, swept=False)
    return products, means[0] + means[1]


def _cross_products(given: Sequence[Term], n_rows: int, swept: bool) -> tuple[_Terms, Array, Array]:
    distinct = {id(term.series): term.series for term in given}
    series, places = [np.ascontiguousarray(x, np.float64) for x in distinct.values()], [*distinct]
    shapes = tuple([x.shape for x in series])
    layout = _layout(shapes, tuple([(places.index(id(x)), t, d) for x, t, d in given]), n_rows)
    terms = _Terms(series, np.array([x.ctypes.data for x in series], np.intp), layout)
    size, width = len(given), shapes[0][1]
    products, means = np.empty((size, size, width)), np.empty((2, size, width))
    _sum_products(terms.addresses, *layout, n_rows, swept, products, means)
    return terms, products, means


@lru_cache(maxsize=256)
def _layout(
    shapes: tuple[tuple[int, ...], ...], terms: tuple[tuple[int, int, int], ...], n_rows: int
) -> _Layout:
    copies: dict[tuple[int, int], tuple[int, int]] = {}
    size = 0
    for place, start, order in terms:
        length, width = shapes[place][0] - order, shapes[place][1]
        # The kernels trust the addresses.
        if not (0 <= start < start + n_rows <= length and order <= 2 and width == shapes[0][1]):
            raise ValueError(f"{n_rows} rows from row {start} do not fit the series {shapes}")
        if (place, order) not in copies:
            copies[place, order] = size, length
            size += length
    return _Layout(
        np.array([(*key, *rows) for key, rows in copies.items()], np.intp),
        np.array([copies[place, order][0] + start for place, start, order in terms], np.intp),
        np.array([[*copies].index((place, order)) for place, _, order in terms], np.intp),
        size + OVERRUN,
    )


@kernel
def _fill(pool: Any, addresses: Rows, copies: Rows, width: int, first: int, centres: Any) -> None:
    """Copy differences of order 0, 1 or 2 less their middle row, the centre. Sums about a typical
    value keep their accuracy at any level."""
    for i in range(len(copies)):
        x = strip_at(addresses[copies[i, 0]], width, first)
        order, row, n = copies[i, 1], copies[i, 2], copies[i, 3]
        middle = n // 2
        if order == 0:
            centres[i] = centre = x[middle]
            for t in range(n):
                pool[row + t] = x[t] - centre
            continue
        step = x[middle + order] - x[middle + order - 1]
        centres[i] = centre = step if order == 1 else step - (x[middle + 1] - x[middle])
        last, last_step = x[order - 1], x[1] - x[0] if order == 2 else broadcast(0.0)
        for t in range(n):
            value = x[t + order]
            step = value - last
            pool[row + t] = (step - last_step) - centre
            last, last_step = value, step if order == 2 else last_step


@kernel
def _sum_products(
    addresses: Rows,
    copies: Rows,
    starts: Rows,
    owners: Rows,
    pool_size: int,
    n: int,
    swept: bool,
    products: Array,
    means: Array,
) -> None:
    size, width = starts.size, products.shape[2]
    pool, centres = lanes(empty_batch((pool_size, WIDTH))), lanes(empty_batch((size, WIDTH)))
    sums, totals = lanes(empty_batch((size * size, WIDTH))), lanes(empty_batch((size, WIDTH)))
    is_lag, partners = np.empty(size, np.bool_), np.empty(size + 3, np.intp)
    for a in range(size):
        is_lag[a] = a > 0 and starts[a] == starts[a - 1] - 1 and owners[a] == owners[a - 1]
    for first in range(0, width, WIDTH):
        _fill(pool, addresses, copies, width, first, centres)
        for a in range(size):
            if is_lag[a]:
                continue
            count = 0
            for b in range(size):
                if is_lag[b] or b <= a:
                    partners[count] = partners[count + 1] = b
                    partners[count + 2] = partners[count + 3] = b
                    count += 1
            for i in range(0, count, 4):
                p, q, r, s = partners[i], partners[i + 1], partners[i + 2], partners[i + 3]
                found = _four_products(
                    pool, n, starts[a], starts[p], starts[q], starts[r], starts[s]
                )
                totals[a] = found[4]
                for k in range(4):
                    sums[a * size + partners[i + k]] = sums[partners[i + k] * size + a] = found[k]
        # A lag adds one date and drops one.
        for a in range(size):
            added, dropped = pool[starts[a]], pool[starts[a] + n]
            if is_lag[a]:
                totals[a] = totals[a - 1] + (added - dropped)
            for b in range(a + 1):
                if is_lag[a] and is_lag[b]:
                    change = added * pool[starts[b]] - dropped * pool[starts[b] + n]
                    sums[a * size + b] = sums[(a - 1) * size + b - 1] + change
                    sums[b * size + a] = sums[a * size + b]
        out, term_means = strip(products, first), strip(means, first)
        for a in range(size):
            term_means[a], term_means[size + a] = totals[a] / n, centres[owners[a]]
            for b in range(a + 1):
                centred = sums[a * size + b] - totals[a] * (totals[b] / n)
                out[a * size + b] = out[b * size + a] = centred
    if swept:
        sweep_operator(products)


@kernel
def _four_products(pool: Any, n: int, a: int, p: int, q: int, r: int, s: int) -> Any:
    """The sums of the products of the term at row a with four others, and its own sum."""
    ap = aq = ar = as_ = total = broadcast(0.0)
    for t in range(n):
        value = pool[a + t]
        ap, aq = fma(value, pool[p + t], ap), fma(value, pool[q + t], aq)
        ar, as_ = fma(value, pool[r + t], ar), fma(value, pool[s + t], as_)
        total += value
    return ap, aq, ar, as_, total


@kernel
def sweep_operator(m: Array) -> None:
    """Sweep all but the first row: m[0, 0] becomes the SSR, m[0, 1:] the slopes and the rest
    -(X'X)⁻¹."""
    size, width = m.shape[0], m.shape[2]
    floor, inverse = np.empty((size, width)), np.empty(width)
    for k in range(size):
        for j in range(width):
            floor[k, j] = COLLINEAR * abs(m[k, k, j])
    for k in range(1, size):
        for j in range(width):
            inverse[j] = 1 / m[k, k, j] if m[k, k, j] > floor[k, j] else 0.0
        for a in range(size):
            for b in range(size):
                if a != k and b != k:
                    for j in range(width):
                        m[a, b, j] -= m[a, k, j] * inverse[j] * m[k, b, j]
        for a in range(size):
            for j in range(width):
                m[a, k, j] = m[k, a, j] = -inverse[j] if a == k else m[a, k, j] * inverse[j]


@kernel
def _split(
    start: int,
    n_obs: int,
    addresses: Rows,
    copies: Rows,
    starts: Rows,
    owners: Rows,
    pool_size: int,
    n: int,
    means: Array,
    swept: Array,
) -> tuple[Array, Array]:
    size, width = means.shape
    fitted, residuals = empty_batch((n_obs, width)), empty_batch((n_obs, width))
    pool, centres = lanes(zero_batch((pool_size, WIDTH))), lanes(empty_batch((size, WIDTH)))
    weights = lanes(empty_batch((size, WIDTH)))
    for first in range(0, width, WIDTH):
        _fill(pool, addresses, copies, width, first, centres)
        constant = broadcast(0.0)
        for a in range(size):
            weights[a] = 0 - strip(swept, first)[a] if a else broadcast(1.0)
            constant -= weights[a] * strip(means, first)[a]
        for t in range(n_obs):
            if not start <= t < start + n:
                strip(fitted, first)[t] = strip(residuals, first)[t] = np.nan
        response = strip_at(addresses[0] + 8 * start * width, width, first)
        part, rest = strip(residuals[start:], first), strip(fitted[start:], first)
        split_off(response, part, rest, n, pool, starts, weights, constant)
    return fitted, residuals
