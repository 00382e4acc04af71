# Clark's model with noise and extreme shocks, averaged over its parameters; takes indicators
_target_: trendcycle.filters.uc_bayes.BayesianComponents
per_year: auto # observations a year; the priors are stated in years
component: smoothed # smoothed (uses all the data) or filtered (the data so far)
draws: 512 # of the parameters, in each of 4 rounds (8 with an indicator)
pooled: true # average the fits with and without each indicator; false gives the one fit of release 0.2
