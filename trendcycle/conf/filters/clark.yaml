# Clark's model (trend growth is a random walk), estimated
_target_: trendcycle.filters.state_space.Clark
p: 2 # autoregressive order of the cycle
component: smoothed # smoothed (uses all the data) or filtered (the data so far)
starts: 50 # local searches; lower it in a study
standard_errors: true # turn off in a study, where they take most of the time
start_values: [] # for the first search: [ar1,ar2,sigma_trend,sigma_growth,sigma_cycle]
