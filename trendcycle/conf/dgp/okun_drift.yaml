# As okun, with a natural rate that drifts up or down for years at a time
defaults: [okun, _self_]
_target_: trendcycle.dgp.unobserved.WithDriftingIndicator
drift_ar: 0.98 # half of a drift is left after 34 dates
sigma_drift: 0.015 # a typical drift is then 0.075 a date, or 3 points in 10 years of quarters
