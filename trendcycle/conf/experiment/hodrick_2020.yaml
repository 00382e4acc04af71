# @package _global_
# Hodrick (2020), Tables 2-7: six processes through the Hamilton, HP and Baxter-King filters
defaults:
  - override /dgp: [random_walk, arima, constant_growth, clark, broken_growth, slowing_growth]
  - override /filters: [hamilton, hp, bk]
  - override /metrics: [volatility, accuracy, trend_accuracy, encompassing, variance_ratio, adf]

n_obs: 289
replications: 5000
skip_first: 11 # inferred from the tables; the paper's formula has the whole sample
