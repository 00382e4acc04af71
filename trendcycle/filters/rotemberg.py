"""Rotemberg's (1999) smooth trend."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from trendcycle.core.errors import DataError
from trendcycle.core.filter import Filter
from trendcycle.core.process import Process
from trendcycle.core.types import Array, Decomposition
from trendcycle.filters.penalised import LARGEST_LAMB
from trendcycle.filters.rotemberg_modes import Modes, modes
from trendcycle.kernels.compiled import kernel

# The set-up grows with the cube of the length.
LONGEST = 2500
# The search runs from just above the largest pole until every mode is damped to a millionth.
ABOVE_POLE, STRAIGHT = 1.05, 1e6
NO_ROOT = "no lamb makes the trend and the cycle orthogonal, so the trend is a straight line"


@dataclass(frozen=True)
class Rotemberg(Filter):
    """The trend d minimises Σ c(t) c(t-k) + lamb Σ (Δ²d(t))², where c = y - d.

    Unless it is fixed, lamb is the lowest value, among those at which that minimum exists, with
    Σ c(t) (d(t+v) - 2 d(t) + d(t-v)) = 0 over t = k+v … T-k-v. If there is none, `no_root` is 1
    and lamb is 1e20, which stands for infinity: the trend is a straight line.
    """

    k: int = 16
    v: int = 5
    lamb: float | None = None

    def check(self) -> None:
        self.require(self.k >= 1, "k", "be at least 1 (k = 0 is the hp filter)")
        self.require(self.v >= 1, "v", "be at least 1")
        in_range = self.lamb is None or 0 < self.lamb <= LARGEST_LAMB
        self.require(in_range, "lamb", f"be null, or positive and at most {LARGEST_LAMB:g}")

    @classmethod
    def frequency_defaults(cls, per_year: float) -> dict[str, Any]:
        """Four years and five quarters."""
        return {"k": round(4 * per_year), "v": max(1, round(1.25 * per_year))}

    @property
    def min_length(self) -> int:
        # Below 2.73 k not even a straight line has a best fit.
        return max(3 * self.k, 2 * (self.k + self.v)) + 2

    @property
    def linear(self) -> bool:
        return self.lamb is not None

    @property
    def estimate_names(self) -> tuple[str, ...]:
        return ("lamb", "no_root") if self.lamb is None else ()

    def refuses(self, process: Process, n_obs: int) -> str | None:
        return self._obstacle(n_obs) if n_obs >= self.min_length else None

    def _obstacle(self, n_obs: int) -> str | None:
        if n_obs > LONGEST:
            return (
                f"it takes at most {LONGEST:,} observations, not {n_obs:,}; "
                "use a shorter sample or a lower frequency"
            )
        if self.lamb is not None and self.lamb <= (
            pole := modes(n_obs, self.k, self.v).largest_pole
        ):
            return (
                f"with k={self.k} and {n_obs} observations there is no trend at "
                f"lamb={self.lamb:g}; set lamb above {math.ceil(pole)}, or to null"
            )
        return None

    def __call__(self, y: Array) -> Decomposition:
        if obstacle := self._obstacle(len(y)):
            raise DataError(obstacle)
        basis = modes(len(y), self.k, self.v)
        z = _multiply(basis.analysis, np.diff(y, 2, axis=0))
        lamb = _choose(basis, z) if self.lamb is None else np.full(y.shape[1], self.lamb)
        cycle = _multiply(basis.synthesis, z * (lamb / (lamb + basis.g[:, None])))
        if self.lamb is not None:
            return Decomposition(y - cycle, cycle)
        no_root = lamb == LARGEST_LAMB
        estimates = {"lamb": lamb, "no_root": no_root.astype(float)}
        warnings = dict.fromkeys(np.flatnonzero(no_root).tolist(), NO_ROOT)
        return Decomposition(y - cycle, cycle, estimates, warnings=warnings)


def _choose(basis: Modes, z: Array) -> Array:
    # The root does not depend on the units, but squares of extreme ones would overflow.
    z = np.ldexp(z, -np.frexp(np.abs(z).max(axis=0))[1])
    a, b = z * _multiply(basis.coupling, z), z * z * basis.own[:, None]
    start, stop = ABOVE_POLE * basis.largest_pole, STRAIGHT * float(np.abs(basis.g).max())
    return _lowest_roots(a.T.copy(), b.T.copy(), basis.parted, start, stop, LARGEST_LAMB)


@kernel
def _multiply(matrix: Array, x: Array) -> Array:
    """matrix @ x. Unlike BLAS, it adds in the same order whatever the number of columns."""
    n_rows, n_terms = matrix.shape
    width = x.shape[1]
    out = np.zeros((n_rows, width))
    in_eights = n_terms - n_terms % 8
    # Eight rows of x stay in the fastest cache while every row of the result takes its share.
    for t in range(0, in_eights, 8):
        for i in range(n_rows):
            m0, m1, m2, m3 = matrix[i, t], matrix[i, t + 1], matrix[i, t + 2], matrix[i, t + 3]
            m4, m5, m6, m7 = matrix[i, t + 4], matrix[i, t + 5], matrix[i, t + 6], matrix[i, t + 7]
            for j in range(width):
                low = m0 * x[t, j] + m1 * x[t + 1, j] + m2 * x[t + 2, j] + m3 * x[t + 3, j]
                high = m4 * x[t + 4, j] + m5 * x[t + 5, j] + m6 * x[t + 6, j] + m7 * x[t + 7, j]
                out[i, j] += low + high
    for t in range(in_eights, n_terms):
        for i in range(n_rows):
            weight = matrix[i, t]
            for j in range(width):
                out[i, j] += weight * x[t, j]
    return out


@kernel
def _orthogonality(a: Array, b: Array, g: Array, lamb: float) -> float:
    """λ times the sum that should vanish, which then levels off as λ grows."""
    total = 0.0
    for i in range(g.size):
        kept = lamb / (lamb + g[i])
        total += g[i] * kept * (a[i] + b[i] * kept)
    return total


@kernel
def _lowest_roots(a: Array, b: Array, g: Array, start: float, stop: float, none: float) -> Array:
    """Double λ until the sign changes, then close in by the Illinois method."""
    roots = np.full(len(a), none)
    for j in range(len(a)):
        old = new = start
        f_old = f_new = _orthogonality(a[j], b[j], g, start)
        while (f_new > 0) == (f_old > 0) and new < stop:
            old, f_old, new = new, f_new, 2 * new
            f_new = _orthogonality(a[j], b[j], g, new)
        if (f_new > 0) == (f_old > 0):
            continue
        for _ in range(100):
            if f_new == 0 or abs(new - old) < 1e-10 * new:
                break
            trial = new - f_new * (new - old) / (f_new - f_old)
            f_trial = _orthogonality(a[j], b[j], g, trial)
            if (f_trial > 0) == (f_new > 0):
                f_old /= 2
            else:
                old, f_old = new, f_new
            new, f_new = trial, f_trial
        roots[j] = new
    return roots
