# The primary config of a study. An experiment chooses from the groups, with `override /dgp: clark`.
defaults:
  - _self_
  - dgp: null
  - filters: null
  - metrics: null
  - experiment: null

experiment: hodrick_2020 # supplies its own values for the settings below
dgp: null # processes: dgp=clark or 'dgp=[clark,arima]'; a parameter: dgp.clark.sigma_trend=0.6
filters: null # a setting: filters.hp.lamb=6400; a second copy: 'filters=[hp,hp@smooth]'
metrics: null
n_obs: 289 # length of each series
replications: 5000 # with target_mcse, the cap
seed: 1
frequency: quarterly # decides the filter settings that are left at auto
targets: [components, forecast] # the definitions of the true cycle to score against
skip_first: 0 # dates left out when an estimate is compared with the truth
skip_last: 0
shocks: normal # normal, student_t or resampled
shocks_df: null # degrees of freedom for student_t; null is 5
shocks_sample: null # for resampled: a list of numbers, or a file with one column of them
target_mcse: null # stop each process once its Monte Carlo errors are this small
target_metrics: [] # the metrics that target_mcse applies to; all if empty
baseline: null # a filter; also report every other filter's paired difference from it
out: null # result folder; by default under results/runs/, named from the settings
config_dir: null # your own folder with dgp/, filters/, metrics/ or experiment/
n_jobs: -1 # workers; -1 is one per core
backend: auto # threading, loky (processes) or dask; auto takes processes if they pay
scheduler: null # for dask: tcp://host:port
