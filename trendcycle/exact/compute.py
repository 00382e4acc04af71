"""A `theory` config, checked, and its exact results as pandas frames."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from trendcycle.compose.build import Component, build
from trendcycle.compose.catalogue import config_folder
from trendcycle.core.errors import SettingError, TrendcycleError
from trendcycle.core.filter import Filter
from trendcycle.core.frequency import per_year
from trendcycle.core.linear_model import LinearModel
from trendcycle.core.loadings import LONGEST_DENSE, ShockLoadings, law, why_no_law
from trendcycle.core.process import LinearProcess, Process
from trendcycle.core.settings import Settings
from trendcycle.core.types import Array, Decomposition, Target
from trendcycle.exact.errors import exact_errors, filtered
from trendcycle.exact.moments import loading_moments, model_moments
from trendcycle.exact.weights import acts_linearly, frequency_response, weights
from trendcycle.external.model_setting import UsersModel
from trendcycle.filters.oracle import Oracle
from trendcycle.metrics.cycle_moments import Moments, check_offsets
from trendcycle.user.filter import FunctionFilter
from trendcycle.user.imports import forget_users_modules

# The gain is given at this period and its harmonics, which include the round numbers of quarters,
# months and years.
_LONGEST_PERIOD = 1920
# Below this gain, the phase is rounding error.
_NO_GAIN = 1e-9


@dataclass(frozen=True)
class Options(Settings):
    n_obs: int
    date: int | None
    frequency: str
    targets: tuple[Target, ...]
    skip_first: int
    skip_last: int
    model: Any
    reference: Any
    lags: tuple[int, ...]
    shifts: tuple[int, ...]
    out: str | None
    config_dir: str | None

    def check(self) -> None:
        n_obs = self.n_obs
        self.require(1 <= n_obs <= LONGEST_DENSE, "n_obs", f"be from 1 to {LONGEST_DENSE}")
        rule = f"be a position from 1 to {n_obs}, or from -1 (the last) to -{n_obs}"
        self.require(self.date is None or 1 <= abs(self.date) <= n_obs, "date", rule)
        for key in ("skip_first", "skip_last"):
            self.require(getattr(self, key) >= 0, key, "not be negative")
        check_offsets(self, self.lags, self.shifts)
        self.require(
            self.reference is None or self.model is not None, "reference", "go with model="
        )
        self.require(self.out != "", "out", "name a folder")

    @property
    def row(self) -> int:
        """The date as an index."""
        if self.date is None:
            return (self.n_obs - 1) // 2
        return self.date - 1 if self.date > 0 else self.n_obs + self.date


@dataclass(frozen=True)
class TheoryRequest:
    """Filters, with the process or the model that they are to be applied to."""

    options: Options
    filters: Mapping[str, Component[Filter]]
    dgp: Component[Any] | None
    model: LinearModel | None
    notes: tuple[str, ...] = ()

    @classmethod
    def from_config(cls, config: Mapping[str, Any]) -> Self:
        options = Options.from_config({k: config[k] for k in config if k not in ("dgp", "filters")})
        context = per_year(options.frequency), config_folder(options.config_dir)
        forget_users_modules()
        filters = build(Filter, config["filters"], *context)
        processes = build(Process, config["dgp"], *context)
        if not filters:
            raise SettingError("filters", "name at least one, as in filters=hp")
        if len(processes) + (options.model is not None) > 1:
            raise SettingError("dgp", "give one process or one model at a time")
        dgp = next(iter(processes.values()), None)
        model, notes = None, dgp.source.notes if dgp and dgp.source else ()
        if options.model is not None:
            given = UsersModel.from_config(options.model)
            model, notes = _reference_first(given, options.reference), given.notes
        exact = cls(options, filters, dgp, model, notes)
        exact._check_process()
        return exact

    def _check_process(self) -> None:
        if self.dgp is None:
            return
        label, process, n_obs = self.dgp.label, self.dgp.instance, self.options.n_obs
        if reason := why_no_law(process, n_obs):
            problem = f"{label} has no exact errors: {reason}"
            raise SettingError("dgp", f"{problem}; simulate it with trendcycle run")
        if n_obs < process.min_length:
            raise SettingError("n_obs", f"must be at least {process.min_length} for {label}")
        if not self.targets:
            raise SettingError("targets", f"{label} has only {' and '.join(process.targets)}")

    @property
    def process(self) -> LinearProcess:
        assert self.dgp is not None
        return self.dgp.instance

    @property
    def targets(self) -> list[Target]:
        return [target for target in self.process.targets if target in self.options.targets]

    @cached_property
    def _law(self) -> ShockLoadings:
        return law(self.process, self.options.n_obs)

    @cached_property
    def _dates(self) -> pd.Index:
        return pd.RangeIndex(1, self.options.n_obs + 1, name="date")

    def frames(self, label: str) -> dict[str, pd.DataFrame | None]:
        matrices = self._weights(label)
        parts = {"cycle": matrices.cycle, "trend": matrices.trend}
        observations = self._dates.rename("observation")
        by_part = {name: pd.DataFrame(x, self._dates, observations) for name, x in parts.items()}
        gain, phase = _gain_and_phase(parts, self.options.row)
        errors = moments = None
        if self.dgp:
            by_target = {target: self._errors(label, target) for target in self.targets}
            errors = pd.concat(by_target, axis=1, names=["target"])
            by_target = {target: self._process_moments(label, target) for target in self.targets}
            moments = pd.concat(by_target, names=["target"])
        elif self.model:
            found = model_moments(self.model, matrices.cycle, *self._where)
            moments = self._moment_frame(found, self.model.names)
        frames = {"gain": gain, "phase": phase, "errors": errors, "moments": moments}
        return {"weights": pd.concat(by_part, axis=1, names=["component"]), **frames}

    def _given_process(self, label: str, target: Target) -> Filter:
        return self.filters[label].instance.given(self.process, self.options.n_obs, target)

    def _weights(self, label: str) -> Decomposition:
        chosen, n_obs = self.filters[label].instance, self.options.n_obs
        is_oracle, is_function = isinstance(chosen, Oracle), isinstance(chosen, FunctionFilter)
        if self.dgp:
            if reason := chosen.refuses(self.process, n_obs):
                raise SettingError("filters", f"{label} does not apply: {reason}")
            chosen = self._given_process(label, self.targets[0])
        elif chosen.needs_process:
            raise SettingError("filters", f"{label} needs the true process; add dgp=NAME")
        if n_obs < chosen.min_length:
            raise SettingError("n_obs", f"must be at least {chosen.min_length} for {label}")
        try:
            if not (acts_linearly(chosen, n_obs) if is_function else chosen.linear or is_oracle):
                problem = f"{label} is not linear: its weights depend on the data"
                raise SettingError("filters", f"{problem}. Simulate it with trendcycle run")
            matrices = weights(chosen, n_obs)
        except Exception as error:
            if isinstance(error, TrendcycleError) or not is_function:
                raise
            raise SettingError("filters", f"{label} raised {error!r:.200}") from error
        defined = np.flatnonzero(np.isfinite(matrices.cycle).all(axis=1)) + 1
        if self.options.row + 1 not in defined:
            span = f"dates {defined[0]} to {defined[-1]}" if defined.size else "no date"
            problem = f"{label} gives no value at date {self.options.row + 1}; it covers {span}"
            raise SettingError("date", problem)
        return matrices

    @cached_property
    def _floors(self) -> dict[Target, dict[str, Array]]:
        def mse(oracle: Oracle, target: Target) -> Array:
            told = oracle.given(self.process, self.options.n_obs, target)
            return exact_errors(told, self._law, target).mse

        oracles = {"oracle": Oracle(), "oracle_real_time": Oracle(real_time=True)}
        return {t: {name: mse(oracle, t) for name, oracle in oracles.items()} for t in self.targets}

    def _errors(self, label: str, target: Target) -> pd.DataFrame:
        errors = exact_errors(self._given_process(label, target), self._law, target)
        floors = {f"mse_{name}": mse for name, mse in self._floors[target].items()}
        return pd.DataFrame({"mse": errors.mse, "bias": errors.bias, **floors}, self._dates)

    @property
    def _where(self) -> tuple[int, Sequence[int], Sequence[int]]:
        return self.options.row, self.options.lags, self.options.shifts

    def _process_moments(self, label: str, target: Target) -> pd.DataFrame:
        series = self._law.cycles[target], filtered(self._given_process(label, target), self._law.y)
        found = loading_moments([x.loadings for x in series], *self._where)
        return self._moment_frame(found, ("truth", label))

    def _moment_frame(self, found: Moments, names: Sequence[str]) -> pd.DataFrame:
        columns = found.columns(self.options.lags, self.options.shifts)
        return pd.DataFrame(columns, pd.Index(names, name="series"))


def _reference_first(given: UsersModel, reference: str | None) -> LinearModel:
    """Return the model's declared variables, led by the one that the others are set against."""
    first = [] if reference is None else [given.row(str(reference), "reference")]
    rows = (given.row(name, "model") for name in given.declared)
    return given.model.take(list(dict.fromkeys([*first, *rows])))


def _gain_and_phase(parts: Mapping[str, Array], row: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    harmonics = np.arange(_LONGEST_PERIOD // 2, -1, -1)
    periods = pd.Index([*(_LONGEST_PERIOD / harmonics[:-1]), np.inf], name="period")
    frequencies = 2 * np.pi * harmonics / _LONGEST_PERIOD
    responses = np.column_stack(
        [frequency_response(matrix[row], row, frequencies) for matrix in parts.values()]
    )
    gain = np.abs(responses)
    # A reversal of sign is π, whichever side of the axis rounding leaves it on.
    lag = np.where(np.abs(responses.imag) < 1e-13, 0.0, -responses.imag)
    phase = np.where(gain > _NO_GAIN, np.arctan2(lag, responses.real), np.nan)
    return pd.DataFrame(gain, periods, list(parts)), pd.DataFrame(phase, periods, list(parts))
