"""What a filter estimates, kept as a metric so that its distribution is summarised."""

from collections.abc import Mapping
from dataclasses import dataclass

from trendcycle.core.types import Array
from trendcycle.metrics.base import Metric, MetricColumns, ScoredBatch, ScoringContext


@dataclass(frozen=True)
class Estimates(Metric):
    """Every estimate and flag of the filters that fit something."""

    def offer(self, context: ScoringContext) -> MetricColumns:
        if context.filter is None:
            return MetricColumns()
        names, optional = context.filter.estimate_names, context.filter.optional_estimates
        return MetricColumns(names, optional=optional)

    def __call__(self, trial: ScoredBatch) -> Mapping[str, Array]:
        return trial.estimate.estimates
