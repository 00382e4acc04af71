defaults: [data/default, _self_]
filters: hp # or 'filters=[hp,hamilton]'; a setting: filters.hp.lamb=6400
reference: null # the series that the others are compared with; by default the first
lags: [1, 2, 4] # of the autocorrelations
shifts: [-4, -2, -1, 0, 1, 2, 4] # each j in corr(x(t+j), reference(t))
out: null # a folder for the table as Markdown, LaTeX and CSV
plot: null # a .png, .pdf or .svg file for the correlograms
config_dir: null # your own folder with filters/
