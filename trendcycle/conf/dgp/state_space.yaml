# Your own linear model, from Dynare's results or as matrices
_target_: trendcycle.external.state_space.StateSpace
model: null # the path of NAME_results.mat, or a mapping of transition, selection and design
series: null # the variable that is the observed level
growth: null # in place of series: a variable to cumulate
cycle: null # the variable whose deviation from its steady state is the true cycle
indicator: null # a second variable that filters may use, such as unemployment
scale: 1.0 # multiplies the series and the cycle; 100 turns logs into percent
drift: 0.0 # added to the series' growth in each period
horizon: 8
