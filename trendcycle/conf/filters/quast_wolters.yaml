# Quast and Wolters' mean of Hamilton cycles
_target_: trendcycle.filters.hamilton.QuastWolters
h_min: auto # shortest horizon: 4 quarters
h_max: auto # longest horizon: 12 quarters
p: auto # lags: 4, or 12 for monthly data
