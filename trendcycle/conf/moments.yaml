defaults: [data/default, _self_]
filters: hp # or 'filters=[hp,hamilton]'; a setting: lamb=6400, or filters.hp.lamb=6400
reference: null # the series that the others are compared with; by default the first
lags: [1, 2, 4] # of the autocorrelations
shifts: [-4, -2, -1, 0, 1, 2, 4] # each j in corr(x(t+j), reference(t))
model: null # Dynare's NAME_results.mat, or matrices: simulate it, and set it beside the data
variables: null # the model's for each column: 'variables={gdp:{growth:dy},inflation:infl}'
replications: null # samples of the model; null is 1000
seed: null # of those samples; null is 1
exclude: [] # dates to leave out of the trends and the moments, as in exclude=2020
seasonal: warn # for a seasonal series: warn, refuse, remove (a fixed pattern) or ignore
out: null # a folder for the table as Markdown, LaTeX and CSV
plot: null # a .png, .pdf or .svg file for the figure
config_dir: null # your own folder with filters/
