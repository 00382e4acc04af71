# Broken linear trend with AR errors, estimated
_target_: trendcycle.filters.state_space.BrokenAutoregression
p: 2 # autoregressive order of the cycle
break_date: estimate # the last observation before the drift changes, estimate, or null for no break
component: smoothed # smoothed (uses all the data) or filtered (the data so far)
starts: 50 # local searches; lower it in a study
standard_errors: true # turn off in a study, where they take most of the time
start_values: [] # for the first search: [ar1,ar2,sigma_cycle]
