# Christiano-Fitzgerald band-pass
_target_: trendcycle.filters.band_pass.ChristianoFitzgerald
low: auto # shortest period kept: 6 quarters
high: auto # longest period kept: 32 quarters
drift: true # first give the line through the end points to the trend
