# adf_statistic, adf_rejection_rate: a unit-root test on growth
_target_: trendcycle.metrics.persistence.GrowthUnitRoot
lags: 4
