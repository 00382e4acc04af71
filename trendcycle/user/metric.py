"""A user's function as a metric."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from trendcycle.core.errors import SettingError
from trendcycle.core.types import Array
from trendcycle.metrics.base import Metric, MetricColumns, ScoredBatch, ScoringContext
from trendcycle.user.functions import Wrapped
from trendcycle.user.isolation import PartialResults, each_column, taking_turns

_INPUTS = ("y", "trend", "cycle", "true_trend", "true_cycle")


@dataclass(frozen=True)
class FunctionMetric(Wrapped, Metric):
    """`function` takes any of y, trend, cycle, true_trend and true_cycle by name, on the dates
    of the window where the estimate is defined, and returns a number for each series."""

    inputs: ClassVar[str] = f"a metric can take {', '.join(_INPUTS)}"

    @property
    def column(self) -> str:
        return self.key.partition(".")[2]

    def supplied(self) -> list[str]:
        if inputs := [name for name in self.parameters if name in _INPUTS]:
            return inputs
        raise SettingError(self.key, f"must take at least one of {', '.join(_INPUTS)}")

    def offer(self, context: ScoringContext) -> MetricColumns:
        return MetricColumns((self.column,) if context.filter else ())

    def __call__(self, trial: ScoredBatch) -> Mapping[str, Array]:
        """For a batched function."""
        inputs, width = self._inputs(trial), trial.sample.y.shape[1]
        with taking_turns():
            values = self._scores(inputs, width).copy()
            if width > 1:
                alone = self._scores({name: x[:, :1] for name, x in inputs.items()}, 1)
                self.require_separate_columns(values[:1], alone)
        return {self.column: values}

    def score_each(self, trial: ScoredBatch) -> PartialResults[Mapping[str, Array]]:
        """One series at a time, with what it raises or warns of kept by column."""
        rows = {name: x.T.copy() for name, x in self._inputs(trial).items()}
        values = np.full(trial.sample.y.shape[1], np.nan)

        def fill(j: int) -> bool:
            if j not in trial.estimate.failures:
                values[j] = self._scores({name: x[j] for name, x in rows.items()}, 1)[0]
            return True

        reasons = each_column(fill, len(values))
        return PartialResults([(slice(0, len(values)), {self.column: values})], *reasons)

    def _inputs(self, trial: ScoredBatch) -> dict[str, Array]:
        ours, true, span = trial.estimate, trial.truth, trial.context.span()
        arrays = (trial.sample.y, ours.trend, ours.cycle, true.trend, true.cycle)
        by_name = dict(zip(_INPUTS, arrays, strict=True))
        return {name: by_name[name][span] for name in self.supplied()}

    def _scores(self, inputs: Mapping[str, Array], count: int) -> Array:
        values = self.numbers(self.call(**{name: x.copy() for name, x in inputs.items()}))
        if values.size != count:
            each = " for each series" if self.is_batched else ""
            raise SettingError(self.key, f"must return one number{each}, not shape {values.shape}")
        return values.reshape(count)
