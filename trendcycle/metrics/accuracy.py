"""How variable an estimate is, and how near the truth: Hodrick's Panels A and B."""

from collections.abc import Mapping
from dataclasses import dataclass

from trendcycle.kernels.column_stats import Kind
from trendcycle.metrics.base import MetricColumns, ScoringContext
from trendcycle.metrics.summed import Source, Statistic, SummedMetric, scored, true


@dataclass(frozen=True)
class Volatility(SummedMetric):
    """Standard deviations of the cycle and of the change in the trend, each on its own span."""

    def statistics(self, context: ScoringContext) -> Mapping[str, Statistic]:
        span = context.span(windowed=False)
        return {
            "sd_cycle": Statistic(Kind.SD, (scored(context, "cycle"),), span),
            "sd_trend_change": Statistic(Kind.SD_OF_CHANGE, (scored(context, "trend"),), span),
        }


@dataclass(frozen=True)
class Accuracy(SummedMetric):
    """Correlation and root mean squared error against the true cycle, in the window.

    For the forecast cycle itself, `corr_components` is its correlation with the other truth.
    """

    def statistics(self, context: ScoringContext) -> Mapping[str, Statistic]:
        span, truth = context.span(), true(context, "cycle")
        if context.filter is not None:
            pair = scored(context, "cycle"), truth
            return {
                "corr_cycle": Statistic(Kind.COMOMENTS, pair, span, "correlation_or_zero"),
                "rmse_cycle": Statistic(Kind.COMOMENTS, pair, span, "rmse"),
            }
        if context.target == "forecast" and "components" in context.process.targets:
            pair = Source(None, "components", "cycle"), truth
            return {"corr_components": Statistic(Kind.COMOMENTS, pair, span, "correlation")}
        return {}


@dataclass(frozen=True)
class TrendAccuracy(SummedMetric):
    """Correlation of the changes in the estimated and the true trend, in the window.

    It is 0 if either is a straight line, whose changes differ by rounding alone.
    """

    def statistics(self, context: ScoringContext) -> Mapping[str, Statistic]:
        if context.filter is None:
            return {}
        pair = scored(context, "trend"), true(context, "trend")
        return {"corr_trend_change": Statistic(Kind.CORRELATION_OF_CHANGES, pair, context.span())}


@dataclass(frozen=True)
class Encompassing(SummedMetric):
    """Slope and adjusted R² of c - ĉ = α + β (ĉ_rival - ĉ) + e, Hodrick's equation 40.

    β = 0 says that the rival adds nothing to this filter; β = 1, the reverse.
    """

    rival: str = "hamilton"

    def offer(self, context: ScoringContext) -> MetricColumns:
        if context.filter is None or context.label == self.rival:
            return MetricColumns()
        if self.rival not in context.filters:
            return MetricColumns(
                note=f"The encompassing regression is left out: it needs {self.rival}."
            )
        if context.filters[self.rival] == context.filter:
            return MetricColumns()
        return MetricColumns(tuple(self.statistics(context)), rivals=(self.rival,))

    def statistics(self, context: ScoringContext) -> Mapping[str, Statistic]:
        rival, span = Source(self.rival, context.target, "cycle"), context.span(self.rival)
        cycles = true(context, "cycle"), rival, scored(context, "cycle")
        return {
            "encompassing_slope": Statistic(Kind.COMOMENTS, cycles, span, "slope"),
            "encompassing_r2": Statistic(Kind.COMOMENTS, cycles, span, "adjusted_r2"),
        }
