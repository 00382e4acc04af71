defaults: [data/default, _self_]
filters: hp # or 'filters=[hp,hamilton]'; a setting: filters.hp.lamb=6400
out: null # a .csv, .xlsx or .parquet file for every date
plot: null # a .png, .pdf or .svg file
recessions: false # shade US recessions in the plot
config_dir: null # your own folder with filters/
