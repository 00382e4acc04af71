# Clark's model: trend growth is a random walk (Hodrick's Table 5)
_target_: trendcycle.dgp.components.Clark
initial_growth: 0.0 # inferred from the table; GDP suggests 0.95
sigma_trend: 0.545
sigma_growth: 0.021
ar: [1.510, -0.565]
sigma_cycle: 0.603
horizon: 8
