defaults: [data/default, _self_]
filters: [hp, hp_one_sided, hp_boosted, exponential, bk, bk_low_pass, cf, hamilton, quast_wolters, kmw, rotemberg] # each is tried over a grid, unless you fix its setting
exclude: [] # dates to leave out of the fits, as in 'exclude=[2020Q2,2020Q3]' or exclude=2020
seasonal: refuse # for a seasonal series: refuse, remove (a fixed pattern) or ignore
replications: 512 # of each model to choose a filter, and as many fresh ones to score it
seed: 1
out: null # result folder; the command's default is under results/runs/
config_dir: null # your own folder with filters/
n_jobs: -1 # workers; -1 is one per core
