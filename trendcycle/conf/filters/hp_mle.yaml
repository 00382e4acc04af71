# Hodrick-Prescott with lamb by maximum likelihood
_target_: trendcycle.filters.state_space.LikelihoodHp
component: smoothed # smoothed (uses all the data) or filtered (the data so far)
starts: 50 # local searches; lower it in a study
standard_errors: true # turn off in a study, where they take most of the time
start_values: [] # for the first search: [var_cycle,var_trend]
