"""Metrics that only name sums over trends and cycles, so that a study can make all in one pass."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from trendcycle.core.types import Array, Decomposition, Target
from trendcycle.kernels.column_stats import Comoments, Kind, Pass, Sums
from trendcycle.metrics.base import Metric, MetricColumns, ScoredBatch, ScoringContext

Part = Literal["trend", "cycle"]


class Source(NamedTuple):
    """A part of the estimate by the filter with this label, or with None, of the truth."""

    label: str | None
    target: Target
    part: Part


class Statistic(NamedTuple):
    kind: Kind
    sources: tuple[Source, ...]
    span: slice
    # Which of the `Comoments`, for that kind.
    field: str = ""


class Statistics:
    """Prepared once, for any number of batches. Sums that several share are made once."""

    def __init__(self, statistics: Sequence[Statistic]) -> None:
        self.sources = list(dict.fromkeys(x for one in statistics for x in one.sources))
        places = {source: place for place, source in enumerate(self.sources)}
        sums = [
            Sums(kind, tuple(places[x] for x in sources), span.start, span.stop)
            for kind, sources, span, _ in statistics
        ]
        self._pass = Pass(sums)
        self._rows = [
            self._pass.rows[its] + (Comoments._fields.index(one.field) if one.field else 0)
            for its, one in zip(sums, statistics, strict=True)
        ]

    def __call__(self, splits: Sequence[Decomposition]) -> Array:
        """(statistic, series), given the decomposition that each of `sources` is a part of."""
        batches = [getattr(x, source.part) for x, source in zip(splits, self.sources, strict=True)]
        return self._pass(batches).take(self._rows, axis=0)


@dataclass(frozen=True)
class SummedMetric(Metric):
    @abstractmethod
    def statistics(self, context: ScoringContext) -> Mapping[str, Statistic]:
        """By column."""

    def offer(self, context: ScoringContext) -> MetricColumns:
        return MetricColumns(tuple(self.statistics(context)))

    def __call__(self, trial: ScoredBatch) -> Mapping[str, Array]:
        named, estimates = self.statistics(trial.context), {trial.context.label: trial.estimate}
        statistics = Statistics(list(named.values()))
        splits = [
            {**trial.rivals, **estimates}[label] if label else trial.sample.truths[target]
            for label, target, _ in statistics.sources
        ]
        return dict(zip(named, statistics(splits), strict=True))


def scored(context: ScoringContext, part: Part) -> Source:
    """The filter's estimate, or in the rows of the truth, the truth."""
    return Source(None if context.filter is None else context.label, context.target, part)


def true(context: ScoringContext, part: Part) -> Source:
    return Source(None, context.target, part)
