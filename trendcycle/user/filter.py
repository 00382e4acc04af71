"""A user's function as a filter."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from trendcycle.core.filter import Filter
from trendcycle.core.process import Process
from trendcycle.core.types import Array, Decomposition
from trendcycle.dgp.shocks import Normal
from trendcycle.user.functions import Wrapped
from trendcycle.user.isolation import each_column, taking_turns


@dataclass(frozen=True)
class FunctionFilter(Wrapped, Filter):
    """`function(y, **settings)` returns the cycle, or `trend` and/or `cycle` by name."""

    undefined: tuple[int, ...] = (0, 0)

    @property
    def min_length(self) -> int:
        return 1

    @property
    def margins(self) -> tuple[int, int]:
        return self.undefined[0], self.undefined[1]

    def with_margins(self, processes: Iterable[Process], n_obs: int) -> Self:
        """Learn how many values it leaves undefined at each end; any more count as a failure."""
        for process in processes:

            def trial(rng: np.random.Generator, process: Process = process) -> Decomposition:
                y = process.simulate(rng, (n_obs, 1), Normal()).y
                split = self(y)
                if self.is_batched:
                    other = process.simulate(rng, (n_obs, 1), Normal()).y
                    together = self(np.hstack([y, other]))
                    self.require_separate_columns(together.cycle[:, :1], split.cycle)
                return split

            splits, _ = self.trial_runs(trial)
            defined = [np.flatnonzero(~np.isnan(split.trend + split.cycle)) for split in splits]
            if ends := [(dates[0], n_obs - 1 - dates[-1]) for dates in defined if dates.size]:
                return replace(self, undefined=tuple(np.min(ends, axis=0)))
        return self

    def __call__(self, y: Array) -> Decomposition:
        with taking_turns():
            if self.is_batched:
                trend, cycle = self._split(y)
                return Decomposition(trend.copy(), cycle.copy())
            fill, trend, cycle = self._by_series(y)
            for j in range(y.shape[1]):
                fill(j)
        return Decomposition(trend.T.copy(), cycle.T.copy())

    def split_each(self, y: Array, skipped: Iterable[int]) -> Decomposition:
        """One series at a time, with what it raises or warns of kept by column."""
        (fill, trend, cycle), absent = self._by_series(y), set(skipped)
        failures, warnings = each_column(lambda j: j in absent or fill(j), y.shape[1])
        return Decomposition(trend.T.copy(), cycle.T.copy(), failures=failures, warnings=warnings)

    def _by_series(self, y: Array) -> tuple[Callable[[int], bool], Array, Array]:
        """A function that fills row j of the two arrays. Rows are contiguous; columns are not."""
        rows = y.T.copy()
        trend, cycle = np.full_like(rows, np.nan), np.full_like(rows, np.nan)

        def fill(j: int) -> bool:
            trend[j], cycle[j] = self._split(rows[j])
            return True

        return fill, trend, cycle

    def _split(self, y: Array) -> tuple[Array, Array]:
        result = self.call(y.copy())
        parts = self.named_outputs(result, ("trend", "cycle"))
        if "trend" not in parts:
            cycle = self.series(parts.get("cycle", result), y.shape)
            return y - cycle, cycle
        trend = self.series(parts["trend"], y.shape)
        return trend, self.series(parts["cycle"], y.shape) if "cycle" in parts else y - trend
