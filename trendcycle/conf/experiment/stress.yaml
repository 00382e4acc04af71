# What real output does and the papers' processes do not, in history and in real time
dgp:
  - growth_collapse
  - level_shift
  - pandemic
  - moderation
  - financial_cycle
  - skewed_cycle
  - near_random_walk
  - okun
  - okun_drift
filters:
  - uc_bayes
  - hp
  - hp@hp_6400: {lamb: 6400}
  - hp@hp_25600: {lamb: 25600}
  - hamilton
  - cf
  - clark: {starts: 1, standard_errors: false}
metrics: [accuracy, {real_time: {vintages: 1}}]
targets: [components]
n_obs: 200
replications: 200
skip_first: 12 # every filter is defined on the dates after
