"""Pollock's (2000) Butterworth filter for a short trending sample.

His form is c = λ S Q (A + λB)⁻¹ Q'y, where Q' takes second differences and A, B and S are Toeplitz
in |1 + z|^(2n), |1 - z|^(2n) and |1 - z|^(2n-4). Solved as written it loses as many digits as λ
has, which is all of them at order 8 for quarterly data. But the system is a difference equation
with n zeros beyond each end, so c is a sum of first-order recursions, forwards and backwards, one
for each pole. The zeros decide the values from which those recursions start.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trendcycle.core.filter import Filter
from trendcycle.core.types import Array, Decomposition
from trendcycle.kernels.compiled import kernel

LARGEST_ORDER = 20

Complex = NDArray[np.complex128]


@dataclass(frozen=True)
class Butterworth(Filter):
    """Away from the ends, the trend's gain is 1 / (1 + (tan(ω/2) / tan(π/high))^(2 order)), so
    that the period `high` is halved."""

    order: int = 2
    high: float = 32.0

    def check(self) -> None:
        self.require(2 <= self.order <= LARGEST_ORDER, "order", f"be from 2 to {LARGEST_ORDER}")
        self.require(2 < self.high <= 1e6, "high", "be above 2, and at most a million")

    @classmethod
    def frequency_defaults(cls, per_year: float) -> dict[str, Any]:
        """Periods above 8 years."""
        return {"high": 8 * per_year}

    @property
    def min_length(self) -> int:
        # A sharp filter reaches far, and in a shorter sample its starting values lose their digits.
        return max(self.order + 1, int(self.high * self.order**2 / 64))

    @property
    def linear(self) -> bool:
        return True

    def __call__(self, y: Array) -> Decomposition:
        cycle = _cycle(y, *_recursions(self.order, self.high, len(y)))
        return Decomposition(y - cycle, cycle)


@lru_cache(maxsize=16)
def _recursions(order: int, period: float, n_obs: int) -> tuple[Complex, Complex, Complex]:
    """The poles, their weights in the cycle, and the matrix that turns the last values of the
    recursions from zero (forward ones, then backward) into the values to start from."""
    k = np.arange(order)
    directions = np.exp(0.5j * np.pi * (2 * k + 1 - order) / order)
    s = np.tan(np.pi / period) * directions
    poles = (1 - s) / (1 + s)
    # The zeros beyond an end, written in powers of s, where they are well conditioned.
    powers = directions ** (k[:, None] + 1)
    leaving = (-1.0) ** k[:, None] * powers * (1 + s) ** (order - 1)
    reflection = -np.linalg.solve(leaving, powers * (1 - s) ** (order - 1))
    zeros = np.zeros_like(reflection)
    both = np.block([[zeros, reflection], [reflection, zeros]])
    carried = np.tile(poles ** (n_obs - 1), 2)
    return poles, -1 / (4 * order * s), np.linalg.solve(np.eye(2 * order) - both * carried, both)


@kernel
def _cycle(y: Array, poles: Complex, weights: Complex, to_starts: Complex) -> Array:
    (n_obs, width), order = y.shape, len(poles)
    bends, cycle = np.zeros((n_obs, width)), np.zeros((n_obs, width))
    for t in range(1, n_obs - 1):
        for j in range(width):
            bends[t, j] = (y[t + 1, j] - y[t, j]) - (y[t, j] - y[t - 1, j])
    # (recursion, real or imaginary part, series)
    ends, starts = np.zeros((2 * order, 2, width)), np.zeros((2 * order, 2, width))
    for a in range(2 * order):
        _recur(bends, poles[a % order], 0j, a >= order, ends[a], cycle)
    for a in range(2 * order):
        for b in range(2 * order):
            factor = to_starts[a, b]
            for j in range(width):
                starts[a, 0, j] += factor.real * ends[b, 0, j] - factor.imag * ends[b, 1, j]
                starts[a, 1, j] += factor.real * ends[b, 1, j] + factor.imag * ends[b, 0, j]
        _recur(bends, poles[a % order], weights[a % order], a >= order, starts[a], cycle)
    return cycle


@kernel
def _recur(
    x: Array, pole: complex, weight: complex, backward: bool, state: Array, out: Array
) -> None:
    """Carry `state` from one end to the other, and add the real part of weight × state to `out`.

    Each direction takes half of the present x, so that together they count it once.
    """
    n_obs, width = x.shape
    real, imaginary = state[0], state[1]
    for step in range(n_obs):
        t = n_obs - 1 - step if backward else step
        now, total = x[t], out[t]
        if weight != 0:
            for j in range(width):
                total[j] += weight.real * (real[j] + 0.5 * now[j]) - weight.imag * imaginary[j]
        if step < n_obs - 1:
            for j in range(width):
                a, b = real[j] + now[j], imaginary[j]
                real[j], imaginary[j] = pole.real * a - pole.imag * b, pole.real * b + pole.imag * a
