# rmse_real_time, rms_revision: the latest estimate, on the data then available
_target_: trendcycle.metrics.real_time.RealTime
vintages: 3 # shorter samples on which the filter is run afresh
spacing: auto # between their ends: 2 years
hindsight: auto # from the last of them to the end of the sample: 5 years
