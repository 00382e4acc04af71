# Random walk plus an independent AR(2) cycle (Morley, Nelson and Zivot's UC0)
_target_: trendcycle.dgp.drifting.Uncorrelated
drift: 0.812
drift_change: 0.0
break_date: null # the last date before the drift changes, middle, or null
ar: [1.530, -0.610]
sigma_trend: 0.689
sigma_cycle: 0.620
burn_in: 100 # dates for which the cycle runs, from zero, before the first
horizon: 8
