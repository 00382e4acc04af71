# Rotemberg's smooth trends and short-lived cycles
_target_: trendcycle.dgp.rotemberg.SmoothTrend
trend: D4 # D1 linear, D2 quadratic, D3-D5 trigonometric, D6 I(3), D7 I(2)
cycle: C3 # C1 AR(1), C2 AR(2), C3 their sum; scaled for D7: C4 white noise, C5 AR(1), C6 AR(2)
horizon: 8
