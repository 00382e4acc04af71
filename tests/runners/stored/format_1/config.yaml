experiment: hodrick_2020
n_obs: 30
replications: 3
seed: 1
frequency: quarterly
targets: [components, forecast]
skip_first: 11
skip_last: 0
shocks: normal
shocks_df: 5.0
shocks_sample: null
target_mcse: null
target_metrics: []
dgp:
  arima:
    constant: 0.32
    ar: [1.271, -0.682]
    ma: [-0.979, 0.54]
    sigma: 0.85064681
    horizon: 8
filters:
  hp: {lamb: 1600.0}
  smooth: {use: hp, lamb: 25600.0}
metrics:
  accuracy: {}
sweep:
  n_obs: [30, 40]
