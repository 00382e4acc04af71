# Baxter-King low-pass trend
_target_: trendcycle.filters.band_pass.BaxterKingLowPass
high: auto # longest period left in the cycle: 32 quarters
k: auto # leads and lags: 12 quarters
