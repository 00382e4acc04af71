# Kamber-Morley-Wong Beveridge-Nelson filter
_target_: trendcycle.filters.kmw.KamberMorleyWong
p: auto # lags of growth: 12 quarters
delta: null # signal-to-noise ratio; null takes the first peak of the amplitude-to-noise ratio
mean_window: null # demean growth over this many trailing periods, such as 40; null is all
