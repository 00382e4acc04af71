# Rotemberg's smooth trend, which chooses its own lamb
_target_: trendcycle.filters.rotemberg.Rotemberg
k: auto # the lag at which the cycle's autocovariance is penalised: 16 quarters
v: auto # the horizon over which trend and cycle are made orthogonal: 5 quarters
lamb: null # a number fixes it and skips the search
