# ARIMA(2,1,2) with an optional break, as the bn filter fits it (Morley, Nelson and Zivot)
_target_: trendcycle.dgp.drifting.BrokenArima
drift: 0.816
drift_change: 0.0
break_date: null # the last date before the drift changes, middle, or null
ar: [1.342, -0.706]
ma: [-1.054, 0.519]
sigma: 0.969
horizon: 8
