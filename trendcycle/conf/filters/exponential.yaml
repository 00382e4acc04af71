# Two-sided exponential smoothing
_target_: trendcycle.filters.exponential.ExponentialSmoothing
lamb: auto # 40 for quarterly data, 2.5 annual, 360 monthly
