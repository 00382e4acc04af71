# encompassing_slope, encompassing_r2: what a rival filter adds
_target_: trendcycle.metrics.accuracy.Encompassing
rival: hamilton
