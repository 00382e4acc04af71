# Hamilton's regression
_target_: trendcycle.filters.hamilton.Hamilton
h: auto # horizon: 8 quarters
p: auto # lags: 4, or 12 for monthly data
