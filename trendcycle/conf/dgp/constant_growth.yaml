# Smooth trend with constant mean growth, plus an AR(2) cycle (Hodrick's Table 4)
_target_: trendcycle.dgp.components.SmoothGrowth
growth: [0.7786] # mean growth in each equal part of the sample
decline: 0.0 # linear fall of mean growth over the sample
adjustment: gradual # how growth follows its mean: gradual or instant
initial_growth: null # null starts growth at its mean
persistence: 0.9
sigma_growth: 0.04472136 # the variance is 0.002
ar: [1.25, -0.45]
sigma_cycle: 0.79906195 # the variance is 0.6385
horizon: 8
