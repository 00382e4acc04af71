"""Sample moments of each column of a batch, in one pass."""

from dataclasses import dataclass

import numpy as np

from trendcycle.core.compiled import kernel
from trendcycle.core.contracts import Array


@dataclass(frozen=True)
class Comoments:
    """Sums of squares and products of a and b about their means, and the sum of (a - b)²."""

    n: int
    aa: Array
    bb: Array
    ab: Array
    squared_error: Array

    @property
    def correlation(self) -> Array:
        return self.ab / np.sqrt(self.aa * self.bb)

    @property
    def correlation_or_zero(self) -> Array:
        """A flat series, such as a fitted cycle with no variance, tells nothing of the other."""
        return np.where(self.aa == 0, 0.0, self.correlation)

    @property
    def rmse(self) -> Array:
        return np.sqrt(self.squared_error / self.n)

    @property
    def slope(self) -> Array:
        """Of a on b and a constant."""
        return self.ab / self.bb

    @property
    def adjusted_r2(self) -> Array:
        return 1 - (1 - self.correlation**2) * ((self.n - 1) / (self.n - 2))


def comoments(
    a: Array, b: Array, a_less: Array | None = None, b_less: Array | None = None
) -> Comoments:
    """Of a and b, or of a - a_less and b - b_less, which spares forming the differences."""
    aa, bb, ab, squared_error = _comoments(a, b, a_less, b_less)
    return Comoments(len(a), aa, bb, ab, squared_error)


# Each sum is taken about the first row, which keeps it accurate at any level, and four rows at a
# time, since updating the sums costs more than the arithmetic. Rows past the end repeat the
# first, and so add nothing.


@kernel
def _comoments(
    a: Array, b: Array, a_less: Array | None, b_less: Array | None
) -> tuple[Array, Array, Array, Array]:
    n, width = a.shape
    a0, b0 = np.empty(width), np.empty(width)
    for j in range(width):
        a0[j] = a[0, j] if a_less is None else a[0, j] - a_less[0, j]
        b0[j] = b[0, j] if b_less is None else b[0, j] - b_less[0, j]
    sa, sb, ee = np.zeros(width), np.zeros(width), np.zeros(width)
    aa, bb, ab = np.zeros(width), np.zeros(width), np.zeros(width)
    for start in range(0, n, 4):
        for j in range(width):
            s_a, s_b, s_aa, s_bb, s_ab, s_ee = sa[j], sb[j], aa[j], bb[j], ab[j], ee[j]
            for k in range(4):
                t = start + k if start + k < n else 0
                u = (a[t, j] if a_less is None else a[t, j] - a_less[t, j]) - a0[j]
                v = (b[t, j] if b_less is None else b[t, j] - b_less[t, j]) - b0[j]
                s_a += u
                s_b += v
                s_aa += u * u
                s_bb += v * v
                s_ab += u * v
                s_ee += (u - v) * (u - v)
            sa[j], sb[j], aa[j], bb[j], ab[j], ee[j] = s_a, s_b, s_aa, s_bb, s_ab, s_ee
    for j in range(width):
        aa[j] -= sa[j] * sa[j] / n
        bb[j] -= sb[j] * sb[j] / n
        ab[j] -= sa[j] * sb[j] / n
        offset = a0[j] - b0[j]
        # Rounding can leave an error of zero just below it.
        ee[j] = abs(ee[j] + offset * (2 * (sa[j] - sb[j]) + n * offset))
    return aa, bb, ab, ee


@kernel
def standard_deviation(x: Array, less: Array | None) -> Array:
    """Of each column of x, or of x - less, with divisor n - 1."""
    n, width = x.shape
    first, total, squares = np.empty(width), np.zeros(width), np.zeros(width)
    for j in range(width):
        first[j] = x[0, j] if less is None else x[0, j] - less[0, j]
    for start in range(0, n, 4):
        for j in range(width):
            s, ss = total[j], squares[j]
            for k in range(4):
                t = start + k if start + k < n else 0
                u = (x[t, j] if less is None else x[t, j] - less[t, j]) - first[j]
                s += u
                ss += u * u
            total[j], squares[j] = s, ss
    for j in range(width):
        squares[j] = np.sqrt((squares[j] - total[j] * total[j] / n) / (n - 1))
    return squares


@kernel
def column_sums(x: Array) -> Array:
    """Unlike NumPy's sum, it adds in the same order whatever the number of columns."""
    total = np.zeros(x.shape[1])
    for t in range(x.shape[0]):
        for j in range(x.shape[1]):
            total[j] += x[t, j]
    return total
