# Line with one change of slope
_target_: trendcycle.filters.deterministic.BrokenLinear
break_date: null # the last observation before the change, counted from 1; null finds the best fit
