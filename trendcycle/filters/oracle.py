"""The best estimate of the cycle for someone who knows the process.

With y = m + A e and c = n + B e, factor A = L Q, where L is lower triangular and the rows of Q are
orthonormal. The innovations v = L⁻¹(y - m) are uncorrelated, and v(t) uses no later data, so
E[c | y(1) … y(t)] = n + Σ (B Q')[:, s] v(s) over s ≤ t: one factor serves every t. Factoring A and
not the covariance A A' keeps twice the digits, which integrated trends need.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from threading import Lock
from typing import ClassVar

import numpy as np
from threadpoolctl import threadpool_limits

from trendcycle.core.errors import DataError, SettingError
from trendcycle.core.filter import Filter
from trendcycle.core.loadings import law, why_no_law
from trendcycle.core.process import LinearProcess, Process
from trendcycle.core.types import Array, Decomposition, Indicators, Target
from trendcycle.kernels.compiled import kernel

# The series is taken to be observed with noise of this size relative to its level: a little above
# rounding error. It keeps L invertible when some dates bring no news.
_ROUNDING = 1e-12
# Workers that need the same factors wait for the first to make them.
_FACTORING = Lock()


@dataclass(frozen=True)
class Oracle(Filter):
    """E[cycle(t) | y], or with `real_time` E[cycle(t) | y(1) … y(t)], at the true parameters.

    With normal shocks no filter has a lower mean squared error; with others, no linear filter.
    """

    real_time: bool = False

    needs_process: ClassVar[bool] = True

    @property
    def min_length(self) -> int:
        return 1

    @property
    def one_sided(self) -> bool:
        return self.real_time

    def refuses(self, process: Process, n_obs: int) -> str | None:
        return why_no_law(process, n_obs)

    def given(self, process: Process, n_obs: int, target: Target) -> Filter:
        if (reason := self.refuses(process, n_obs)) or not isinstance(process, LinearProcess):
            raise SettingError("filters", f"there is no oracle: {reason}")
        return Projection(process, n_obs, target, self.real_time)

    def __call__(self, y: Array) -> Decomposition:
        raise SettingError(
            "filters", "the oracle needs the true process, so it is for studies only"
        )


@dataclass(frozen=True)
class InformedOracle(Oracle):
    """The oracle that also sees the whole of the process's indicator, if it has one."""

    def check(self) -> None:
        self.require(not self.real_time, "real_time", "be false")

    def given(self, process: Process, n_obs: int, target: Target) -> Filter:
        projection = super().given(process, n_obs, target)
        assert isinstance(projection, Projection)
        return replace(projection, sees_indicator=True)


@dataclass(frozen=True)
class Projection(Filter):
    """The oracle of one process. It takes the whole sample or its first t observations."""

    process: LinearProcess
    n_obs: int
    target: Target
    real_time: bool
    sees_indicator: bool = False

    @property
    def min_length(self) -> int:
        return 1

    @property
    def one_sided(self) -> bool:
        return self.real_time

    @property
    def takes_indicator(self) -> bool:
        return self.sees_indicator

    @cached_property
    def _factors(self) -> "_Factors":
        # More threads would change the last bits.
        with _FACTORING, threadpool_limits(1):
            return _factorise(self.process, self.n_obs, self.sees_indicator)

    def __call__(self, y: Array) -> Decomposition:
        return self._project(y, y)

    def with_indicator(self, y: Array, indicator: Indicators) -> Decomposition:
        """Treat the indicator as further observations, which follow the whole series."""
        assert not isinstance(indicator, Mapping)
        if len(y) != self.n_obs:
            raise DataError(f"this oracle is for {self.n_obs} observations, not {len(y)}")
        return self._project(y, np.vstack([y, indicator]))

    def _project(self, y: Array, seen: Array) -> Decomposition:
        n_obs, factors = len(y), self._factors
        if n_obs > self.n_obs:
            raise DataError(f"this oracle is for up to {self.n_obs} observations, not {n_obs}")
        news = seen - factors.mean[: len(seen), None]
        _add_product(news, factors.minus_forecast, news, 0)
        cycle = np.repeat(factors.cycle_means[self.target][:n_obs, None], y.shape[1], axis=1)
        _add_product(cycle, factors.gains[self.target], news, 1 if self.real_time else len(news))
        return Decomposition(y - cycle, cycle)


@dataclass(frozen=True)
class _Factors:
    """Weights on the one-step forecast errors, which are the innovations times L's diagonal."""

    mean: Array
    minus_forecast: Array
    cycle_means: Mapping[Target, Array]
    gains: Mapping[Target, Array]


@lru_cache(maxsize=4)
def _factorise(process: LinearProcess, n_obs: int, sees_indicator: bool) -> _Factors:
    known = law(process, n_obs, with_indicator=sees_indicator)
    seen = [known.y] if known.indicator is None else [known.y, known.indicator]
    levels = [np.abs(x.mean).max() + np.linalg.norm(x.loadings, axis=1).max() for x in seen]
    noise = np.diag(np.repeat([_ROUNDING * (level or 1.0) for level in levels], n_obs))
    q, r = np.linalg.qr(np.vstack([np.hstack([x.loadings.T for x in seen]), noise]))
    directions = q[: -len(noise)] / r.diagonal()
    return _Factors(
        np.concatenate([x.mean for x in seen]),
        np.ascontiguousarray(-r.T / r.diagonal()),
        {target: cycle.mean for target, cycle in known.cycles.items()},
        {target: cycle.loadings @ directions for target, cycle in known.cycles.items()},
    )


@kernel
def _add_product(out: Array, matrix: Array, x: Array, reach: int) -> None:
    """out[t] += Σ matrix[t, s] x[s] over s < t + reach. With reach 0, `out` may be `x`.

    BLAS would let a column's last bits depend on the width of the batch.
    """
    n_obs, width = x.shape
    total = np.empty(width)
    for t in range(len(out)):
        stop = min(t + reach, n_obs)
        in_eights = stop - stop % 8
        total[:] = 0.0
        # Eight terms at a time, since storing a sum costs more than the arithmetic.
        for s in range(0, in_eights, 8):
            w0, w1, w2, w3 = matrix[t, s], matrix[t, s + 1], matrix[t, s + 2], matrix[t, s + 3]
            w4, w5, w6, w7 = matrix[t, s + 4], matrix[t, s + 5], matrix[t, s + 6], matrix[t, s + 7]
            for j in range(width):
                early = w0 * x[s, j] + w1 * x[s + 1, j] + w2 * x[s + 2, j] + w3 * x[s + 3, j]
                late = w4 * x[s + 4, j] + w5 * x[s + 5, j] + w6 * x[s + 6, j] + w7 * x[s + 7, j]
                total[j] += early + late
        for s in range(in_eights, stop):
            weight = matrix[t, s]
            for j in range(width):
                total[j] += weight * x[s, j]
        for j in range(width):
            out[t, j] += total[j]
