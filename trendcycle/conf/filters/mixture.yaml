# Perron and Wada's mixture of normals: rare changes in growth, estimated
_target_: trendcycle.filters.mixture.Mixture
initial_growth: null # the trend's first slope; null estimates it, and the paper has 0.95
component: smoothed # smoothed (uses all the data) or filtered (the data so far)
starts: 20 # local searches; lower it in a study
standard_errors: true # turn off in a study
