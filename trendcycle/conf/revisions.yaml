defaults: [data/default, _self_]
filters: hp # or 'filters=[hp,hamilton]'; a setting: lamb=6400, or filters.hp.lamb=6400
indicator: null # for uc_bayes, such as unemployment: a column, a file, FILE:COLUMN, fred:ID or a list of these; its file takes indicator_sheet= and the like
previous: null # the previous vintage, to say why the gap changed: a file, FILE:COLUMN or a column
previous_indicator: null # the indicator's previous vintage; by default, its column beside the previous series
since: null # first date to compare; by default that of the first vintage, or a third of the way in
until: null # last date to compare; by default five years before the end
vintages: false # take the columns for vintages even if they are not recognised as such
level: null # percent of past revisions that the latest gap's range holds; null is 90
exclude: [] # dates to leave out of the trends and the statistics, as in exclude=2020
seasonal: warn # for a seasonal series: warn, refuse, remove (a fixed pattern) or ignore
out: null # a .csv, .xlsx or .parquet file for every date
plot: null # a .png, .pdf or .svg file
recessions: false # shade US recessions in the plot
config_dir: null # your own folder with filters/
n_jobs: -1 # workers; -1 is one per core
