"""A multiresolution by the maximal-overlap discrete wavelet transform."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from trendcycle.core.filter import Filter
from trendcycle.core.types import Array, Decomposition
from trendcycle.kernels.compiled import kernel

# Analysis and then synthesis apply the LA(8) scaling filter's autocorrelations. They are 1/2 at
# lag 0, these at lags 1, 3, 5 and 7, and zero elsewhere.
_ODD_LAGS = (1225 / 4096, -245 / 4096, 49 / 4096, -5 / 4096)


@dataclass(frozen=True)
class Wavelet(Filter):
    """The series and its mirror image are split with the LA(8) wavelet into details D(j), of
    periods 2^j to 2^(j+1), and a smooth rest. The cycle is the details from `low` to `high`, and
    the trend is all that is slower, so trend + cycle leaves out the noise at periods below `low`.

    With `drift`, the line through the end points goes to the trend first.
    """

    low: float = 4.0
    high: float = 32.0
    drift: bool = True

    def check(self) -> None:
        for key, period in (("low", self.low), ("high", self.high)):
            self.require(period >= 2, key, "be at least 2, the shortest period there is")
            below = 2 ** math.floor(math.log2(period))
            self.require(period == below, key, f"be a power of two, such as {below} or {2 * below}")
        self.require(self.low < self.high, "low", f"be below high ({self.high:g})")

    @classmethod
    def frequency_defaults(cls, per_year: float) -> dict[str, Any]:
        """The powers of two nearest, as a ratio, to one year and to eight."""
        year = 2.0 ** round(math.log2(per_year))
        return {"low": max(2.0, year), "high": 8 * year}

    @property
    def min_length(self) -> int:
        return max(3, int(self.high / 2))

    @property
    def linear(self) -> bool:
        return True

    def __call__(self, y: Array) -> Decomposition:
        line = y[:1]
        if self.drift:
            line = line + np.outer(np.linspace(0, 1, len(y)), y[-1] - y[0])
        smooth = above_low = y - line
        # After the pass with this spacing, periods above 4 × spacing are left.
        for level in range(round(math.log2(self.high)) - 1):
            smooth = _smooth(smooth, 2**level)
            if 4 * 2**level == self.low:
                above_low = smooth
        return Decomposition(smooth + line, above_low - smooth)


@kernel
def _smooth(x: Array, spacing: int) -> Array:
    n_obs, width = x.shape
    out, rows = np.empty((n_obs, width)), np.empty(8, dtype=np.intp)
    w1, w3, w5, w7 = _ODD_LAGS
    for t in range(n_obs):
        for i in range(8):
            place = (t + (2 * i - 7) * spacing) % (2 * n_obs)
            rows[i] = min(place, 2 * n_obs - 1 - place)
        a7, a5, a3, a1 = x[rows[0]], x[rows[1]], x[rows[2]], x[rows[3]]
        b1, b3, b5, b7 = x[rows[4]], x[rows[5]], x[rows[6]], x[rows[7]]
        for j in range(width):
            near = w1 * (a1[j] + b1[j]) + w3 * (a3[j] + b3[j])
            out[t, j] = 0.5 * x[t, j] + (near + (w5 * (a5[j] + b5[j]) + w7 * (a7[j] + b7[j])))
    return out
