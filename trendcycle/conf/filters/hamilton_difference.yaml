# Hamilton's two-year difference
_target_: trendcycle.filters.difference.HamiltonDifference
h: auto # horizon: 8 quarters
