# First difference
_target_: trendcycle.filters.difference.Difference
h: 1 # periods over which the change is taken
