# The change in a fitted random-walk trend less its drift, at each date (Perron and Wada's Table 5)
_target_: trendcycle.metrics.trend_residuals.TrendResiduals
