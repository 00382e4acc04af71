# corr_cycle, rmse_cycle, corr_components
_target_: trendcycle.metrics.accuracy.Accuracy
