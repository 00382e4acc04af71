defaults: [data/default, _self_]
filters: [uc_bayes, hp, hp_one_sided, hp_boosted, exponential, bk, bk_low_pass, cf, hamilton, quast_wolters, kmw, rotemberg] # uc_bayes gives the gap, or without it the best of the others, each tried over a grid
indicator: null # unemployment or the like: a column, a file, FILE:COLUMN, fred:ID or a list of these; its file takes indicator_sheet= and the like
level: null # of the band, in percent; null is 90
exclude: [] # dates to leave out of the fits, as in 'exclude=[2020Q2,2020Q3]' or exclude=2020
seasonal: refuse # for a seasonal series: refuse, remove (a fixed pattern) or ignore
replications: 512 # simulations that rank the filters; fewer, fresh ones give their errors
seed: 1 # of the simulations; the gap of uc_bayes does not depend on it
out: null # result folder, or one file such as gap.xlsx; the command's default is under results/runs/
config_dir: null # your own folder with filters/
n_jobs: -1 # workers; -1 is one per core
