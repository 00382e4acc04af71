# Baxter-King band-pass
_target_: trendcycle.filters.band_pass.BaxterKing
low: auto # shortest period kept: 6 quarters
high: auto # longest period kept: 32 quarters
k: auto # leads and lags: 12 quarters
