"""A user's function as a metric."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from trendcycle.core.errors import SettingError
from trendcycle.core.types import Array
from trendcycle.metrics.base import Metric, MetricColumns, ScoredBatch, ScoringContext
from trendcycle.metrics.coverage import has_band
from trendcycle.user.filter_output import BAND, ESTIMATES
from trendcycle.user.functions import Wrapped
from trendcycle.user.isolation import PartialResults, each_column, taking_turns

_INPUTS = ("y", "trend", "cycle", "true_trend", "true_cycle")


@dataclass(frozen=True)
class FunctionMetric(Wrapped, Metric):
    """`function` takes any of y, trend, cycle, true_trend and true_cycle by name, on the dates
    of the window where the estimate is defined, and returns a number for each series.

    It may also take the filter's `cycle_se`, and its `estimates` by name.
    """

    inputs: ClassVar[str] = f"a metric can take {', '.join((*_INPUTS, BAND, ESTIMATES))}"

    @property
    def column(self) -> str:
        return self.key.partition(".")[2]

    def supplied(self) -> list[str]:
        # A parameter of these names that has a value of its own is the user's setting.
        optional = [
            name
            for name, parameter in self.parameters.items()
            if name in (BAND, ESTIMATES) and name not in self.keywords
            if parameter.default is parameter.empty or parameter.default is None
        ]
        if inputs := [name for name in self.parameters if name in (*_INPUTS, *optional)]:
            return inputs
        raise SettingError(self.key, f"must take at least one of {', '.join(_INPUTS)}")

    def offer(self, context: ScoringContext) -> MetricColumns:
        if context.filter is None:
            return MetricColumns()
        needed = [name for name in self.supplied() if self.parameters[name].default is not None]
        lacking = None
        if BAND in needed and not has_band(context):
            lacking = "band"
        elif ESTIMATES in needed and not context.filter.estimate_names:
            lacking = "estimates"
        if lacking:
            note = f"{self.column} does not apply to {context.label}: it has no {lacking}."
            return MetricColumns(note=note)
        return MetricColumns((self.column,))

    def __call__(self, trial: ScoredBatch) -> Mapping[str, Array]:
        """For a batched function."""
        width = trial.sample.y.shape[1]
        with taking_turns():
            values = self._scores(self._inputs(trial, slice(0, width)), width).copy()
            if width > 1:
                alone = self._scores(self._inputs(trial, slice(0, 1)), 1)
                self.require_separate_columns(values[:1], alone)
        return {self.column: values}

    def score_each(self, trial: ScoredBatch) -> PartialResults[Mapping[str, Array]]:
        """Score one series at a time, and keep by column what it raises or warns of."""
        rows = {name: x.T.copy() for name, x in self._paths(trial).items()}
        values = np.full(trial.sample.y.shape[1], np.nan)
        estimates = self._estimates(trial)

        def fill(j: int) -> bool:
            if j not in trial.estimate.failures:
                inputs: dict[str, Any] = {name: x[j] for name, x in rows.items()}
                if estimates:
                    inputs[ESTIMATES] = {name: float(x[j]) for name, x in estimates.items()}
                values[j] = self._scores(inputs, 1)[0]
            return True

        reasons = each_column(fill, len(values))
        return PartialResults([(slice(0, len(values)), {self.column: values})], *reasons)

    def _inputs(self, trial: ScoredBatch, columns: slice) -> dict[str, Any]:
        inputs: dict[str, Any] = {name: x[:, columns] for name, x in self._paths(trial).items()}
        if estimates := self._estimates(trial):
            inputs[ESTIMATES] = {name: x[columns].copy() for name, x in estimates.items()}
        return inputs

    def _paths(self, trial: ScoredBatch) -> dict[str, Array]:
        ours, true, span = trial.estimate, trial.truth, trial.context.span()
        arrays = (trial.sample.y, ours.trend, ours.cycle, true.trend, true.cycle)
        by_name = {**ours.paths, **dict(zip(_INPUTS, arrays, strict=True))}
        return {name: by_name[name][span] for name in self.supplied() if name in by_name}

    def _estimates(self, trial: ScoredBatch) -> Mapping[str, Array]:
        return trial.estimate.estimates if ESTIMATES in self.supplied() else {}

    def _scores(self, inputs: Mapping[str, Any], count: int) -> Array:
        values = self.numbers(self.call(**{name: x.copy() for name, x in inputs.items()}))
        if values.size != count:
            each = " for each series" if self.is_batched else ""
            raise SettingError(self.key, f"must return one number{each}, not shape {values.shape}")
        return values.reshape(count)
