# sqrt_variance_ratio_<k>: Cochrane's variance ratios of the series
_target_: trendcycle.metrics.persistence.VarianceRatio
horizons: [10, 20, 30, 40, 50, 60, 70, 80]
summary: root_mean_square # inferred from the tables; their heading says mean
