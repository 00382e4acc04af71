# The best estimate given the true process; for studies only
_target_: trendcycle.filters.oracle.Oracle
real_time: false
