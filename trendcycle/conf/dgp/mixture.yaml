# Rare changes in growth and two sizes of cyclical shock (Perron and Wada's Table 6)
_target_: trendcycle.dgp.mixture.Mixture
initial_growth: 0.95
sigma_trend: 0.0
sigma_growth: 0.0633 # of a change in growth, when there is one
growth_probability: 0.1
ar: [1.3795, -0.4714]
sigma_cycle_low: 0.2599
sigma_cycle_high: 1.2809
high_probability: 0.4167
sigma_noise: 0.2495
horizon: 8
