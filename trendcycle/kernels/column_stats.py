"""Sample moments of each column of a batch. Many at once cost one reading of each batch."""

from collections.abc import Sequence
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from trendcycle.core.types import Array
from trendcycle.kernels.compiled import kernel
from trendcycle.kernels.simd import WIDTH, broadcast, fma, sqrt, where_at_most
from trendcycle.kernels.strips import strip, strip_at

Table = NDArray[np.int64]

# A series that varies by less than this share of its level is flat but for rounding.
_ROUNDING = 1e-13


class Comoments(NamedTuple):
    """Of a and b. `aa`, `bb` and `ab` are sums of squares and products about the means."""

    aa: Array
    bb: Array
    ab: Array
    rmse: Array
    # If either is flat, the first is NaN and the second 0: it tells nothing of the other.
    correlation: Array
    correlation_or_zero: Array
    # Of a on b and a constant.
    slope: Array
    adjusted_r2: Array


class Kind(IntEnum):
    # Of one series, or of its changes, with divisor n - 1.
    SD = 0
    SD_OF_CHANGE = 1
    # Of two series' changes; 0 if either's are flat.
    CORRELATION_OF_CHANGES = 2
    # All the fields of `Comoments`: of two series, or of each less a third.
    COMOMENTS = 3


class Sums(NamedTuple):
    """What to compute of some batches, which are given by their places in a list, and when."""

    kind: Kind
    batches: tuple[int, ...]
    start: int
    stop: int

    @property
    def n_results(self) -> int:
        return len(Comoments._fields) if self.kind == Kind.COMOMENTS else 1


class Pass:
    """Several sums, prepared once. A result does not depend on what is computed beside it."""

    def __init__(self, wanted: Sequence[Sums]) -> None:
        # The first row of each one's results.
        self.rows: dict[Sums, int] = {}
        self._n_rows = 0
        for sums in dict.fromkeys(wanted):
            self.rows[sums] = self._n_rows
            self._n_rows += sums.n_results
        table = [(s.kind, row, s.start, s.stop, *s.batches, -1, -1) for s, row in self.rows.items()]
        self._table = np.array([line[:7] for line in table], np.int64).reshape(-1, 7)
        self._n_batches = max((max(sums.batches) + 1 for sums in wanted), default=0)
        self._n_obs = max((sums.stop for sums in wanted), default=0)
        if not all(0 <= sums.start < sums.stop for sums in wanted):
            raise ValueError("there are no dates to sum over")

    def __call__(self, batches: Sequence[Array]) -> Array:
        """(result, series)."""
        held = [np.ascontiguousarray(x, np.float64) for x in batches]
        n_obs, width = shape = held[0].shape
        # The kernel trusts the addresses.
        if (
            len(held) != self._n_batches
            or n_obs < self._n_obs
            or {x.shape for x in held} != {shape}
        ):
            raise ValueError(f"the batches do not fit: {[x.shape for x in held]}")
        out = np.empty((self._n_rows, width))
        _sum_strips(np.array([x.ctypes.data for x in held]), self._table, out)
        return out


def comoments(a: Array, b: Array, less: Array | None = None) -> Comoments:
    """Of a and b, or of a - less and b - less, which spares forming the differences."""
    return Comoments(*_over_all_dates(Kind.COMOMENTS, [a, b] if less is None else [a, b, less]))


def standard_deviation(x: Array) -> Array:
    """Of each column, with divisor n - 1."""
    return _over_all_dates(Kind.SD, [x])[0]


def _over_all_dates(kind: Kind, batches: Sequence[Array]) -> Array:
    return Pass([Sums(kind, tuple(range(len(batches))), 0, len(batches[0]))])(batches)


@kernel
def _sum_strips(addresses: Table, table: Table, out: Array) -> None:
    """All the sums of a strip in turn, so that only the first to read a batch waits for memory."""
    width = out.shape[1]
    for first in range(0, width, WIDTH):
        results = strip(out, first)
        for i in range(len(table)):
            kind, row, n = table[i, 0], table[i, 1], table[i, 3] - table[i, 2]
            skipped = 8 * width * table[i, 2]
            a = strip_at(addresses[table[i, 4]] + skipped, width, first)
            b = strip_at(addresses[table[i, 5]] + skipped, width, first)
            if kind == Kind.COMOMENTS:
                less = strip_at(addresses[table[i, 6]] + skipped, width, first)
                _comoments(a, b, less, table[i, 6] >= 0, n, results, row)
            elif kind == Kind.CORRELATION_OF_CHANGES:
                results[row] = _correlation_of_changes(a, b, n - 1)
            elif kind == Kind.SD_OF_CHANGE:
                results[row] = _sd_of_changes(a, n - 1)
            else:
                results[row] = _sd(a, n)


# Each sum is taken about the first value, or the mean change, which keeps it accurate at any level.


@kernel
def _comoments(a: Any, b: Any, less: Any, has_less: bool, n: int, results: Any, row: int) -> None:
    a0, b0 = (a[0] - less[0], b[0] - less[0]) if has_less else (a[0], b[0])
    sa = sb = aa = bb = ab = errors = broadcast(0.0)
    for t in range(n):
        u, v = a[t], b[t]
        # From the other sums it would keep too few digits where a and b nearly agree.
        errors = fma(u - v, u - v, errors)
        if has_less:
            third = less[t]
            u, v = u - third, v - third
        u, v = u - a0, v - b0
        sa, sb, aa, bb, ab = sa + u, sb + v, fma(u, u, aa), fma(v, v, bb), fma(u, v, ab)
    aa, bb, ab = aa - sa * sa / n, bb - sb * sb / n, ab - sa * sb / n
    a_floor, b_floor = _floor(a[0], a[n - 1], n), _floor(b[0], b[n - 1], n)
    correlation = _correlation(aa, bb, ab, a_floor, b_floor, 0.0)
    results[row], results[row + 1], results[row + 2] = aa, bb, ab
    results[row + 3] = sqrt(errors / n)
    results[row + 4] = _correlation(aa, bb, ab, a_floor, b_floor, np.nan)
    results[row + 5], results[row + 6] = correlation, ab / bb
    results[row + 7] = 1 - (1 - correlation * correlation) * (n - 1) / (n - 2)


@kernel
def _correlation_of_changes(a: Any, b: Any, n: int) -> Any:
    """Of the n changes, whose means the ends give."""
    a_last, b_last = a[0], b[0]
    a_mean, b_mean = (a[n] - a_last) / n, (b[n] - b_last) / n
    aa = bb = ab = broadcast(0.0)
    for t in range(1, n + 1):
        a_now, b_now = a[t], b[t]
        u, v = a_now - a_last - a_mean, b_now - b_last - b_mean
        aa, bb, ab = fma(u, u, aa), fma(v, v, bb), fma(u, v, ab)
        a_last, b_last = a_now, b_now
    second = min(n, 1)
    a_floor, b_floor = _floor(a[second], a_last, n), _floor(b[second], b_last, n)
    return _correlation(aa, bb, ab, a_floor, b_floor, 0.0)


@kernel
def _sd_of_changes(x: Any, n: int) -> Any:
    last, squares = x[0], broadcast(0.0)
    mean = (x[n] - last) / n
    for t in range(1, n + 1):
        now = x[t]
        last, squares = now, fma(now - last - mean, now - last - mean, squares)
    return sqrt(squares / max(n - 1, 0))


@kernel
def _sd(x: Any, n: int) -> Any:
    origin, total, squares = x[0], broadcast(0.0), broadcast(0.0)
    for t in range(n):
        u = x[t] - origin
        total, squares = total + u, fma(u, u, squares)
    return sqrt((squares - total * total / n) / (n - 1))


@kernel
def _floor(first: Any, last: Any, n: int) -> Any:
    """The sum of squares that rounding alone could give."""
    rounding = _ROUNDING * (abs(first) + abs(last))
    return n * (rounding * rounding)


@kernel
def _correlation(aa: Any, bb: Any, ab: Any, a_floor: Any, b_floor: Any, if_flat: float) -> Any:
    # A NaN in the other series stays one.
    flat = ab - ab + if_flat
    return where_at_most(aa, a_floor, flat, where_at_most(bb, b_floor, flat, ab / sqrt(aa * bb)))


@kernel
def column_sums(x: Array) -> Array:
    """Unlike NumPy's sum, it adds in the same order whatever the number of columns."""
    total = np.zeros(x.shape[1])
    for t in range(x.shape[0]):
        for j in range(x.shape[1]):
            total[j] += x[t, j]
    return total
