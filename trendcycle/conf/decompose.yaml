defaults: [data/default, _self_]
filters: hp # or 'filters=[hp,hamilton]'; a setting: lamb=6400, or filters.hp.lamb=6400
indicator: null # for uc_bayes, such as unemployment: a column, a file, FILE:COLUMN, fred:ID or a list of these; its file takes indicator_sheet= and the like
level: null # of the bands, in percent; null is 95
exclude: [] # dates that must not bend the trend, as in 'exclude=[2020Q2,2020Q3]' or exclude=2020
seasonal: warn # for a seasonal series: warn, refuse, remove (a fixed pattern) or ignore
forecast: 0 # periods ahead to forecast the trend, for HP and the models
out: null # a .csv, .xlsx or .parquet file for every date
by_row: null # true writes a long panel's results to out with its own rows and keys
plot: null # a .png, .pdf or .svg file
recessions: false # shade US recessions in the plot
title: null # of the plot
gap_only: false # leave the levels out of the plot
plot_start: null # first date to show; the estimates still use the whole sample
plot_end: null # last date to show
config_dir: null # your own folder with filters/
