# Random walk plus a correlated AR(2) cycle (Morley, Nelson and Zivot's UCUR)
_target_: trendcycle.dgp.drifting.Correlated
drift: 0.816
drift_change: 0.0
break_date: null # the last date before the drift changes, middle, or null
ar: [1.342, -0.706]
sigma_trend: 1.237
sigma_cycle: 0.749
correlation: -0.906
burn_in: 100 # dates for which the cycle runs, from zero, before the first
horizon: 8
