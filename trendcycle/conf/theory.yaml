filters: hp # linear filters: 'filters=[hp,bk]'; a setting: filters.hp.lamb=6400
n_obs: 289 # length of the sample, up to 1500
date: null # for weights, gain, phase and moments: 1 is the first, -1 the last, null the middle
frequency: quarterly # decides the filter settings that are left at auto
dgp: [] # a linear process, for exact errors and moments: dgp=clark
targets: [components, forecast] # the definitions of the true cycle to score against
skip_first: 0 # dates left out of the average error
skip_last: 0
model: null # instead of dgp, for moments: Dynare's NAME_results.mat, or a mapping of matrices
reference: null # the model's variable that the others are set against; null is the first
lags: [1, 2, 4] # of the autocorrelations
shifts: [-4, -2, -1, 0, 1, 2, 4] # each j in corr(x(t+j), reference(t))
out: null # a folder for the tables and figures
config_dir: null # your own folder with dgp/ or filters/
