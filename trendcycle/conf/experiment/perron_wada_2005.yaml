# Perron and Wada (2005), Tables 3-5: models without a break, fitted to a broken trend
dgp:
  - broken_trend
  - broken_trend@small: {drift_change: -0.1}
  - broken_trend@large: {drift_change: -0.4}
  - broken_trend@largest: {drift_change: -0.6}
# As in the paper, one local search from Morley, Nelson and Zivot's estimates.
filters:
  - ucur:
      start_values: [1.342, -0.706, 1.237, 0.749, -0.906]
      starts: 1
      component: filtered
      standard_errors: false
  - uc0:
      start_values: [1.530, -0.610, 0.689, 0.620]
      starts: 1
      component: filtered
      standard_errors: false
  - bn:
      start_values: [1.342, -0.706, -1.054, 0.519, 0.969]
      starts: 1
      standard_errors: false
metrics: [estimates, trend_residuals]
targets: [components]
n_obs: 200
replications: 2000 # the paper has 200
