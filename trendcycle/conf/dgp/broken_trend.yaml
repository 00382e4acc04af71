# Linear trend with one change in slope, plus an AR(2) cycle (Perron and Wada)
_target_: trendcycle.dgp.drifting.BrokenTrend
intercept: 724.18
drift: 0.95
drift_change: -0.29
break_date: middle # the last date before the drift changes, middle, or null
ar: [1.28, -0.38] # the paper prints [1.38, -0.28], which is explosive
sigma_cycle: 0.94 # the paper calls it the variance; its tables need the standard deviation
burn_in: 6 # dates for which the cycle runs, from zero, before the first
horizon: 8
