"""What a filter estimates, kept as a metric so that its distribution is summarised."""

from collections.abc import Mapping
from dataclasses import dataclass

from trendcycle.core.types import Array
from trendcycle.metrics.base import Metric, MetricColumns, ScoredBatch, ScoringContext


@dataclass(frozen=True)
class Estimates(Metric):
    """Every estimate and flag of the filters that fit something."""

    def offer(self, context: ScoringContext) -> MetricColumns:
        names = context.filter.estimate_names if context.filter else ()
        # A sound fit on a boundary has no standard errors. What a user's function leaves undefined
        # is its own affair.
        is_function = type(context.filter).__module__.startswith("trendcycle.user.")
        optional = tuple(name for name in names if is_function or name.endswith("_se"))
        return MetricColumns(names, optional=optional)

    def __call__(self, trial: ScoredBatch) -> Mapping[str, Array]:
        return trial.estimate.estimates
