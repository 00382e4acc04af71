"""Harvey's smooth trend and stochastic cycle, fitted by exact maximum likelihood."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from trendcycle.core.gaps import AcrossGaps
from trendcycle.core.types import Array, Decomposition, Indicators
from trendcycle.filters.estimated import Estimated
from trendcycle.models import harvey
from trendcycle.models.gaussian.fit import NEAR_BOUNDARY
from trendcycle.models.gaussian.form import GROWTH_UNIT
from trendcycle.models.gaussian.smoother import PATHS
from trendcycle.models.gaussian.starts import CANDIDATES
from trendcycle.models.gaussian.trend_variance import trend_variances
from trendcycle.models.standard_errors import delta_method, hessian_information
from trendcycle.models.standardise import standardise

_NAMES = ("sigma_growth", "sigma_cycle", "sigma_noise", "damping", "period")


@dataclass(frozen=True)
class Harvey(Estimated):
    """y = g + c + noise, with Δ²g(t) = sigma_growth u(t). Each date, (c, c*) is rotated by
    2π/period, multiplied by `damping`, and given two independent shocks of size sigma_cycle.

    The period lies from `low` to `high`. The reported cycle is y - g, so it includes the noise.
    """

    starts: int = 20
    start_values: tuple[float, ...] = ()
    low: float = 6.0
    high: float = 48.0

    has_growth: ClassVar[bool] = True

    def check(self) -> None:
        super().check()
        self.require(self.low >= 2, "low", "be at least 2, the shortest period there is")
        self.require(self.low < self.high, "low", f"be below high ({self.high:g})")
        if self.start_values:
            key = "start_values"
            self.require(len(self.start_values) == 5, key, f"be [{','.join(_NAMES)}], or []")
            *sigmas, damping, period = self.start_values
            self.require(min(sigmas) > 0, key, "have standard deviations above 0")
            self.require(0 < damping < 1, key, "have a damping inside (0, 1)")
            rule = f"have a period inside ({self.low:g}, {self.high:g})"
            self.require(self.low < period < self.high, key, rule)

    @classmethod
    def frequency_defaults(cls, per_year: float) -> dict[str, Any]:
        """Periods of 1.5 to 12 years."""
        return {"low": max(2.0, 1.5 * per_year), "high": 12 * per_year}

    @property
    def parameter_names(self) -> tuple[str, ...]:
        return _NAMES

    @property
    def min_length(self) -> int:
        return 2 * len(_NAMES) + 4

    @property
    def _band(self) -> harvey.Band:
        return math.tau / self.high, math.tau / self.low

    @cached_property
    def _angles(self) -> tuple[Array, Array]:
        """The candidates for the first search, as columns, and the other starts, as rows."""
        seeded = harvey.seeded_angles(CANDIDATES + self.starts - 1)
        candidates = seeded[:CANDIDATES].T
        if self.start_values:
            given = np.array([*self.start_values[:-1], math.tau / self.start_values[-1]])
            candidates = harvey.to_angles(given[:, None], self._band)
        return np.ascontiguousarray(candidates), seeded[CANDIDATES:]

    def __call__(self, y: Array) -> Decomposition:
        return self.split_across_gaps(y).split

    def split_across_gaps(
        self, y: Array, indicator: Indicators | None = None, before: int = 0, after: int = 0
    ) -> AcrossGaps:
        """Fit the model to the observed span, and run its smoother over every date."""
        data = standardise(y, self.min_length)
        padded = data.padded(before, after)
        n_series, n_dates = padded.series.shape
        paths = np.full((n_series, 2, len(PATHS), n_dates), np.nan)
        of_trend = np.full((n_series, 2, n_dates), np.nan)
        estimates = {name: np.full(n_series, np.nan) for name in self.estimate_names}
        for j in (j for j in range(n_series) if j not in data.failures):
            parameters, found = self._fit(data.series[j].reshape(-1, 1), data.scale[j])
            series = padded.series[j]
            harvey.smooth(parameters, series.reshape(-1, 1), paths[j])
            if np.isnan(series).any() and np.isfinite(found["loglik"]):
                of_trend[j] = trend_variances(harvey.build_system(parameters, 0), series)
            for name, values in estimates.items():
                values[j] = found[name]
        trend, growth, cycle, variance = np.moveaxis(paths, 2, 0)
        scale = data.scale[:, None, None]
        trend[:] = trend * scale + padded.line[:, None]
        growth[:] = growth * scale + data.drift[:, None, None]
        cycle *= scale
        variance[:] = variance.clip(0) * scale**2
        # A filtered estimate needs an earlier observation.
        paths[:, 0, :, :before] = np.nan
        split = self.assemble(paths, estimates, data.failures)
        return self.with_trend_errors(split, of_trend * scale**2)

    def _fit(self, y: Array, scale: float) -> tuple[Array, dict[str, Any]]:
        """Return one standardised series' parameters as a column, and its estimates by name."""
        n_terms = int(np.isfinite(y).sum()) - harvey.N_DIFFUSE
        column, loglik, converged = harvey.maximise(y, n_terms, self._band, *self._angles)
        x = column[:, 0]

        def named(points: Array) -> dict[str, Array]:
            *sigmas, damping, frequency = points.T
            values = *(scale * np.abs(sigma) for sigma in sigmas), damping, math.tau / frequency
            return dict(zip(_NAMES, values, strict=True))

        held = self._at_bound(x)
        found: dict[str, Any] = named(x) | {
            "loglik": loglik - n_terms * math.log(scale),
            "converged": converged,
            "boundary": held.any() or min(len(y) * x[0], *x[1:3]) < NEAR_BOUNDARY * x[:3].max(),
        }
        if self.standard_errors:
            found |= {f"{name}_se": se for name, se in _errors(x, ~held, y, named).items()}
        return column, found

    def _at_bound(self, x: Array) -> NDArray[np.bool_]:
        """By parameter: whether it is a damping or a frequency at an end of its range."""
        lowest, highest = self._band
        shares = np.array([x[3], (x[4] - lowest) / (highest - lowest)])
        return np.append(np.zeros(3, dtype=bool), np.abs(shares - 0.5) > 0.5 - NEAR_BOUNDARY)


def _errors(
    x: Array, free: NDArray[np.bool_], y: Array, named: Callable[[Array], dict[str, Array]]
) -> dict[str, float]:
    """From the likelihood's curvature in the `free` parameters; NaN for the others."""

    def complete(points: Array) -> Array:
        full = np.tile(x, (len(points), 1))
        full[:, free] = points
        return full

    def loglik(points: Array) -> Array:
        logs, squares = harvey.likelihood_terms(np.ascontiguousarray(complete(points).T), y)
        return -(logs + squares) / 2

    units = np.array([GROWTH_UNIT, 1, 1, 0.1, x[4]])[free]
    information = hessian_information(loglik, x[free], units)
    return delta_method(information, lambda points: named(complete(points)), x[free], units)
