"""What the filters that fit a model by maximum likelihood have in common."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Literal

import numpy as np

from trendcycle.core.filter import Filter
from trendcycle.core.gaps import AcrossGaps, interpolate
from trendcycle.core.types import Array, Decomposition, Indicators
from trendcycle.kernels.lags import largest_root
from trendcycle.models.gaussian import fit as gaussian
from trendcycle.models.gaussian.form import ModelSpec, n_diffuse, to_angles
from trendcycle.models.standard_errors import gaussian_errors
from trendcycle.models.standardise import standardise

Component = Literal["smoothed", "filtered"]
BreakDate = int | Literal["estimate"] | None

LARGEST_ORDER = 24
MOST_STARTS = 10_000
_NO_MAXIMUM = "the likelihood has no maximum: the model fits this series exactly"


@dataclass(frozen=True)
class Estimated(Filter):
    """Even the filtered component is not one-sided, as the parameters use the whole sample."""

    component: Component = "smoothed"
    starts: int = 50
    standard_errors: bool = True

    # Whether to report the path of the trend's slope.
    has_growth: ClassVar[bool] = False
    band_omits_parameter_uncertainty: ClassVar[bool] = True

    def check(self) -> None:
        self.require(1 <= self.starts <= MOST_STARTS, "starts", f"be from 1 to {MOST_STARTS}")

    @property
    def handles_missing(self) -> bool:
        return True

    @property
    @abstractmethod
    def parameter_names(self) -> tuple[str, ...]:
        """The estimates that have standard errors."""

    @property
    def _error_names(self) -> tuple[str, ...]:
        return self.parameter_names if self.standard_errors else ()

    @property
    def estimate_names(self) -> tuple[str, ...]:
        errors = (f"{name}_se" for name in self._error_names)
        return *self.parameter_names, *errors, "loglik", "converged", "boundary"

    def assemble(
        self, paths: Array, estimates: Mapping[str, Array], failures: Mapping[int, str]
    ) -> Decomposition:
        """From `paths` of shape (series, filtered or smoothed, PATHS, time)."""
        unfitted = np.flatnonzero(~np.isfinite(estimates["loglik"])).tolist()
        failures = dict.fromkeys(unfitted, _NO_MAXIMUM) | dict(failures)
        for values in (paths, *estimates.values()):
            values[list(failures)] = np.nan
        filtered, smoothed = np.ascontiguousarray(np.moveaxis(paths, 0, -1))
        if self.component == "smoothed":
            chosen, other, name = smoothed, filtered, "filtered"
        else:
            chosen, other, name = filtered, smoothed, "smoothed"
        extra = {
            "cycle_se": np.sqrt(chosen[3]),
            f"{name}_cycle": other[2],
            f"{name}_cycle_se": np.sqrt(other[3]),
        }
        if self.has_growth:
            extra["growth"] = chosen[1]
        ordered = {name: estimates[name] for name in self.estimate_names}
        return Decomposition(chosen[0], chosen[2], ordered, extra, failures)

    def with_trend_errors(self, split: Decomposition, variances: Array) -> AcrossGaps:
        """Add the trend's errors, from `variances` by (series, filtered or smoothed, time)."""
        return AcrossGaps(split, np.sqrt(variances[:, int(self.component == "smoothed")].T))

    @property
    def can_forecast(self) -> bool:
        return True

    def without_standard_errors(self) -> Filter:
        return replace(self, standard_errors=False)


@dataclass(frozen=True)
class Gaussian(Estimated):
    """A model on the Kalman filter. `start_values` are where the first search begins."""

    start_values: tuple[float, ...] = ()

    @property
    @abstractmethod
    def form(self) -> ModelSpec: ...

    @property
    @abstractmethod
    def shock_names(self) -> tuple[str, ...]:
        """The estimates that describe the shocks."""

    def breaks(self, n_obs: int) -> tuple[int, int]:
        """The first and last date that a break may have; zeros for none."""
        return 0, 0

    def check(self) -> None:
        super().check()
        for key in ("p", "q"):
            in_range = 0 <= getattr(self.form, key) <= LARGEST_ORDER
            self.require(in_range, key, f"be from 0 to {LARGEST_ORDER}")
        if self.start_values:
            self._check_start_values()

    def _check_start_values(self) -> None:
        names, key = self._start_names, "start_values"
        self.require(len(self.start_values) == len(names), key, f"be [{','.join(names)}], or []")
        given, form = dict(zip(names, self.start_values, strict=True)), self.form
        ar, ma = self.start_values[: form.p], self.start_values[form.p : form.p + form.q]
        inside = max(largest_root(ar), largest_root([-x for x in ma])) < 1
        self.require(inside, key, "have stationary AR and invertible MA coefficients")
        self.require(abs(given.pop("correlation", 0)) < 1, key, "have a correlation inside (-1, 1)")
        positive = all(given.get(name, 1) > 0 for name in self.shock_names)
        self.require(positive, key, "have standard deviations above 0")

    @property
    def _arma_names(self) -> tuple[str, ...]:
        orders = ("ar", self.form.p), ("ma", self.form.q)
        return tuple(f"{name}{lag + 1}" for name, order in orders for lag in range(order))

    @property
    def _start_names(self) -> tuple[str, ...]:
        return self._arma_names + self.shock_names

    @property
    def parameter_names(self) -> tuple[str, ...]:
        return self._start_names

    @property
    def n_parameters(self) -> int:
        return len(self._start_names)

    @property
    def min_length(self) -> int:
        return self.min_observed

    @property
    def min_observed(self) -> int:
        return 2 * self.n_parameters + 4

    @cached_property
    def _start_angles(self) -> Array | None:
        if not self.start_values:
            return None
        given = dict(zip(self._start_names, self.start_values, strict=True))
        trend, correlation = given.get("sigma_trend", 0.0), given.get("correlation", 0.0)
        loadings = [
            trend * np.sqrt(1 - correlation**2),
            trend * correlation,
            given.get("sigma_growth", np.sqrt(given.get("var_trend", 0.0))),
            given.get("sigma_cycle", np.sqrt(given.get("var_cycle", 1.0))),
        ]
        return to_angles(self.form, np.array([*map(given.get, self._arma_names), *loadings]))

    def named(self, parameters: Array, coefficients: Array) -> dict[str, Array]:
        """Rows of parameters and coefficients by every name that one of the models uses."""
        trend, shared, growth, cycle = parameters[:, -4:].T
        sigma_trend = np.hypot(trend, shared)
        return {
            **dict(zip(self._arma_names, parameters.T, strict=False)),
            **dict(zip(("intercept", "drift", "drift_change"), coefficients.T, strict=True)),
            "sigma": np.abs(cycle),
            "sigma_trend": sigma_trend,
            "sigma_growth": np.abs(growth),
            "sigma_cycle": np.abs(cycle),
            "correlation": shared * np.sign(cycle) / np.maximum(sigma_trend, 1e-300),
        }

    def fit(self, y: Array) -> gaussian.Fit:
        data = standardise(y, self.min_observed)
        return gaussian.fit(self.form, data, self.breaks(len(y)), self.starts, self._start_angles)

    def errors(self, fit: gaussian.Fit, j: int) -> dict[str, float]:
        """The standard errors of series j."""
        return gaussian_errors(fit, j, self.named)

    def report(self, fit: gaussian.Fit) -> Decomposition:
        estimates = self.named(fit.parameters, fit.coefficients) | {
            "break_date": fit.maximum.break_date,
            "initial_growth": fit.growth[:, 0],
            "loglik": fit.densities.sum(axis=1),
            "converged": fit.maximum.converged,
            "boundary": fit.boundary,
        }
        estimates |= {f"{name}_se": np.full(len(fit.paths), np.nan) for name in self._error_names}
        if self._error_names:
            for j in np.flatnonzero(np.isfinite(estimates["loglik"])):
                errors = self.errors(fit, int(j))
                for name in self._error_names:
                    estimates[f"{name}_se"][j] = errors[name]
        if "correlation_se" in estimates:
            perfect = np.abs(estimates["correlation"]) > 1 - gaussian.NEAR_BOUNDARY
            estimates["correlation_se"][perfect] = np.nan
        return self.assemble(fit.paths, estimates, fit.data.failures)

    def __call__(self, y: Array) -> Decomposition:
        return self.report(self.fit(y))

    def split_across_gaps(
        self, y: Array, indicator: Indicators | None = None, before: int = 0, after: int = 0
    ) -> AcrossGaps:
        """Fit the model to the observed span, and run its smoother over every date."""
        fit = self.fit(y if self.handles_missing else interpolate(y))
        paths, variances = gaussian.smooth_across_gaps(fit, np.isnan(y.T), before, after)
        # A filtered estimate needs an earlier observation.
        paths[:, 0, :, :before] = variances[:, 0, :before] = np.nan
        return self.with_trend_errors(self.report(replace(fit, paths=paths)), variances)


@dataclass(frozen=True)
class Drifting(Gaussian):
    """A model whose trend has a drift, which may change after `break_date`."""

    break_date: BreakDate = None
    p: int = 2

    def check(self) -> None:
        super().check()
        if isinstance(self.break_date, int):
            self.require(self.break_date >= 2, "break_date", "be at least 2, null or estimate")

    def breaks(self, n_obs: int) -> tuple[int, int]:
        if self.break_date == "estimate":
            return gaussian.break_range(n_obs)
        date = self.break_date or 0
        self.require(date < n_obs, "break_date", f"be before the last observation, {n_obs}")
        return date, date

    @property
    def parameter_names(self) -> tuple[str, ...]:
        line = ("intercept", "drift")[n_diffuse(self.form) :]
        return *line, *(["drift_change"] if self.break_date else []), *self._start_names

    @property
    def estimate_names(self) -> tuple[str, ...]:
        return *(["break_date"] if self.break_date else []), *super().estimate_names

    @property
    def n_parameters(self) -> int:
        return len(self.parameter_names) + (self.break_date == "estimate")

    @property
    def min_length(self) -> int:
        return max(super().min_length, self.break_date + 1 if type(self.break_date) is int else 0)
