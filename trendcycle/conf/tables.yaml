papers: [] # all if empty; or, for instance, 'papers=[hodrick_2020]'
data_dir: null # FRED files named as GDPC1_20190627.csv or GDPC1.csv; by default the download cache
out: results/paper
n_jobs: -1 # workers; -1 is one per core
