# coverage, coverage_last, band_width: how often a filter's band holds the true cycle
_target_: trendcycle.metrics.coverage.Coverage
level: 0.9 # the band's nominal probability
