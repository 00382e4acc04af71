# turns_found, turns_false, turns_lag: the timing of peaks and troughs
_target_: trendcycle.metrics.likeness.TurningPoints
reach: auto # a turn is the extreme of a year on either side
tolerance: auto # a match is within a quarter
