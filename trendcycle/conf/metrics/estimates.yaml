# The parameters and flags of filters that fit something
_target_: trendcycle.metrics.estimates.Estimates
