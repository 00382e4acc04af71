# Line with one change of slope
_target_: trendcycle.filters.deterministic.BrokenLinear
break_date: estimate # or the last observation before the change, counted from 1
