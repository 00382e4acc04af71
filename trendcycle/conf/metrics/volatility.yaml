# sd_cycle, sd_trend_change
_target_: trendcycle.metrics.accuracy.Volatility
