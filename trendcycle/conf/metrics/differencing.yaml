# adf<p>_*, ar<p>_*: a unit-root regression for the level, and an autoregression in differences
_target_: trendcycle.metrics.differencing.Differencing
lags: [1, 2]
