# Your own draws, made elsewhere and saved as Parquet, CSV or .mat
_target_: trendcycle.external.stored.Stored
file: null
series: y # the column, or the matrix, that holds the observed series
cycle: null # the one that holds the true cycle; null takes `cycle`
forecast_cycle: null # the error of a two-year forecast; null takes `forecast_cycle`, if it is there
indicator: null # a second series that filters may use; null takes `indicator`, if it is there
draw: null # in a long table, the column that tells draws apart; null looks for a usual name
date: null # in a long table, the column that orders each draw's rows; none keeps the file's order
draws_in: null # columns or rows of a matrix; null is columns, after a check
