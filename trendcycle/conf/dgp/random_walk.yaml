# Random walk with drift (Hodrick's Table 2)
_target_: trendcycle.dgp.arima.RandomWalk
drift: 0.779
sigma: 0.933
horizon: 8 # of the forecast whose error is the true cycle
