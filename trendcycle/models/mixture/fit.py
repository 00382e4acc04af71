"""Maximum likelihood for the mixture of normals, and the exact smoothed slope of section 5.2."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from trendcycle.core.types import Array
from trendcycle.kernels.simd import WIDTH
from trendcycle.models.bfgs import Indices
from trendcycle.models.extrapolate import extrapolated_variance
from trendcycle.models.gaussian.fit import NEAR_BOUNDARY
from trendcycle.models.mixture.filter import StateMoments, collapsing_filter, new_record
from trendcycle.models.mixture.parameters import (
    GROWTH,
    INITIAL_GROWTH_UNIT,
    INITIAL_GROWTH_VARIANCE,
    LARGEST_GROWTH_PROBABILITY,
    NAMES,
    NOISE,
    PRIOR,
    TREND,
    build_system,
    from_angles,
)
from trendcycle.models.mixture.search import blocks, maximise
from trendcycle.models.mixture.smoothers import Smoother, collapse, two_date_smoother
from trendcycle.models.standard_errors import delta_method, hessian_information
from trendcycle.models.standardise import Standardised

_SIGMAS = [name for name in NAMES if name.startswith("sigma")]


@dataclass(frozen=True)
class MixtureFit:
    """Of series j of `data`. Angles that are not `free` keep their values in `fixed`."""

    data: Standardised
    j: int
    free: Indices
    fixed: Array
    angles: Array
    converged: float
    # In standard units.
    loglik: float
    moments: StateMoments

    def _parameters(self, rows: Array) -> Array:
        angles = self.fixed[:, None].repeat(len(rows), axis=1)
        angles[self.free] = rows.T
        return from_angles(angles)

    def _named(self, rows: Array) -> dict[str, Array]:
        named, scale = (
            dict(zip(NAMES, self._parameters(rows), strict=True)),
            self.data.scale[self.j],
        )
        named |= {name: np.abs(named[name]) * scale for name in _SIGMAS}
        named["initial_growth"] = named["initial_growth"] * scale + self.data.drift[self.j]
        # The likelihood does not say which regime is called which.
        low, high = named["sigma_cycle_low"], named["sigma_cycle_high"]
        if low[0] > high[0]:
            named["sigma_cycle_low"], named["sigma_cycle_high"] = high, low
            named["high_probability"] = 1 - named["high_probability"]
        return named

    def _loglik(self, rows: Array) -> Array:
        y = self.data.series[self.j, :, None].repeat(WIDTH, axis=1)
        systems, record = build_system(self._parameters(rows)), new_record(len(y))
        values = np.empty(len(rows))
        for block in blocks(len(rows)):
            values[block] = collapsing_filter(systems[:, block].copy(), y, record)
        return values

    def _at_bounds(self, x: dict[str, float]) -> list[str]:
        shares = {
            "growth_probability": x["growth_probability"] / LARGEST_GROWTH_PROBABILITY,
            "high_probability": x["high_probability"],
            "ar1": (1 + x["ar1"] / (1 - x["ar2"])) / 2,
            "ar2": (1 + x["ar2"]) / 2,
        }
        return [name for name, share in shares.items() if min(share, 1 - share) < NEAR_BOUNDARY / 2]

    def estimates(self) -> dict[str, float]:
        x = {name: float(values[0]) for name, values in self._named(self.angles[None]).items()}
        vanishing = min(x[name] for name in _SIGMAS) < NEAR_BOUNDARY * self.data.scale[self.j]
        n_terms = np.sum(~np.isnan(self.data.series[self.j])) - 1
        return x | {
            "loglik": float(self.loglik - n_terms * np.log(self.data.scale[self.j])),
            "converged": self.converged,
            "boundary": float(bool(vanishing or self._at_bounds(x))),
        }

    def standard_errors(self) -> dict[str, float]:
        units = np.full(len(self.free), 3.0)
        information = hessian_information(self._loglik, self.angles, units)
        errors = delta_method(information, self._named, self.angles, units)
        return errors | dict.fromkeys(self._at_bounds(self.estimates()), np.nan)

    def paths(self, smoother: Smoother = two_date_smoother) -> Array:
        """Return (filtered or smoothed, PATHS, time). The cycle includes the noise."""
        return self.across_gaps(0, 0, smoother)[0]

    def across_gaps(
        self, before: int, after: int, smoother: Smoother = two_date_smoother
    ) -> tuple[Array, Array]:
        """Return the `paths` with further dates at each end, where only the trend and its growth
        are given, and the trend's variance where there is no observation."""
        y, scale = self.data.series[self.j], self.data.scale[self.j]
        system = build_system(self._parameters(self.angles[None]))[:, 0]
        states = collapse(*self.moments), smoother(system, y, self.moments)
        rows = np.array([_components(y, system[NOISE], *state) for state in states])
        rows = np.pad(rows, ((0, 0), (0, 0), (before, after)), constant_values=np.nan)
        mean, covariance = states[1]
        rows[1, :, :before] = _beyond(system, mean[0], covariance[0], np.arange(-before, 0.0))
        steps = np.arange(1.0, after + 1)
        rows[:, :, before + len(y) :] = _beyond(system, mean[-1], covariance[-1], steps)
        rows *= scale
        padded = self.data.padded(before, after)
        rows[:, 0] += padded.intercept[self.j] + padded.drift[self.j] * padded.dates
        rows[:, 1] += padded.drift[self.j]
        rows[:, 3:] *= scale
        return rows[:, :-1], rows[:, -1]


def _components(y: Array, noise: float, mean: Array, covariance: Array) -> list[Array]:
    """Return the PATHS, and then the trend's variance at the missing dates."""
    level, slope, cycle, _ = mean.T
    missing, of_level = np.isnan(y), covariance[:, 0, 0].clip(0)
    of_cycle = np.where(missing, covariance[:, 2, 2].clip(0) + noise, of_level)
    cycle = np.where(missing, cycle, y - level)
    return [level, slope, cycle, of_cycle, np.where(missing, of_level, np.nan)]


def _beyond(system: Array, mean: Array, covariance: Array, steps: Array) -> Array:
    """Return the rows of `_components` at these steps from the state at one end."""
    slope_shock = system[GROWTH] * system[PRIOR + 2 :].sum()
    # The slope at a date is the growth into it, so a step back starts at the slope that is known.
    forward = bool((steps > 0).all())
    variance = extrapolated_variance(steps, covariance, system[TREND], slope_shock, at_once=forward)
    return np.array(
        np.broadcast_arrays(mean[0] + steps * mean[1], mean[1], np.nan, np.nan, variance)
    )


def fit_each(
    data: Standardised,
    rows: Sequence[int],
    starts: int,
    initial_growth: float | None,
    zero: Sequence[str] = (),
) -> Iterator[MixtureFit]:
    """Estimate all but the parameters named in `zero`, and the first slope unless it is given."""
    series, held = data.series[rows], list(zero)
    fixed = np.zeros((len(rows), len(NAMES)))
    if initial_growth is not None:
        slope = (initial_growth - data.drift[rows]) / data.scale[rows]
        fixed[:, NAMES.index("initial_growth")] = slope / INITIAL_GROWTH_UNIT
        held.append("initial_growth")
    free = np.flatnonzero([name not in held for name in NAMES])
    ends = maximise(series, starts, free, fixed)
    angles = fixed.T.copy()
    angles[free] = ends.x.T
    systems, record = build_system(from_angles(angles)), new_record(series.shape[1])
    for block in blocks(len(rows)):
        logliks = collapsing_filter(systems[:, block].copy(), series[block].T.copy(), record)
        for lane, k in enumerate(np.unique(block)):
            found = ends.x[k], ends.converged[k], logliks[lane], record.moments(lane)
            yield MixtureFit(data, rows[k], free, fixed[k], *found)


def fit(
    data: Standardised, j: int, starts: int, initial_growth: float | None, zero: Sequence[str] = ()
) -> MixtureFit:
    """`fit_each` for series j alone."""
    return next(fit_each(data, [j], starts, initial_growth, zero))


def slope_posterior(
    growth: Array, x: dict[str, float], n_points: int = 2001
) -> tuple[Array, Array]:
    """A grid of slopes and their probabilities at each date given all the data, with no collapsing.

    The model is growth(t) = slope(t) + sigma_trend w(t), where the slope takes a normal step with
    probability `growth_probability`. Integrals are sums over the grid (Kitagawa 1987).
    """
    reach = np.abs(growth - x["initial_growth"]).max()
    grid = x["initial_growth"] + np.linspace(-reach, reach, n_points)

    def bell(deviations: Array, sigma: float) -> Array:
        heights = np.exp(-np.square(deviations / max(sigma, 1e-9 * reach)) / 2)
        return heights / heights.sum()

    step = x["growth_probability"] * bell(
        np.linspace(-2, 2, 2 * n_points - 1) * reach, x["sigma_growth"]
    )
    step[n_points - 1] += 1 - x["growth_probability"]
    fits = np.exp(-np.square((growth[:, None] - grid) / x["sigma_trend"]) / 2)
    belief = bell(grid - x["initial_growth"], INITIAL_GROWTH_VARIANCE**0.5)
    posterior = np.empty_like(fits)
    for t, fit_now in enumerate(fits):
        belief = np.convolve(step, belief, "valid") * fit_now
        posterior[t] = belief = belief / belief.sum()
    later = np.ones(n_points)
    for t in range(len(growth) - 2, -1, -1):
        later = np.convolve(step, later * fits[t + 1], "valid")
        later /= later.max()
        posterior[t] *= later
    return grid, posterior / posterior.sum(axis=1, keepdims=True)
