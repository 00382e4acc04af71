# corr_trend_change
_target_: trendcycle.metrics.accuracy.TrendAccuracy
