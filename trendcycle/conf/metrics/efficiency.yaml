# rmse_over_oracle
_target_: trendcycle.metrics.efficiency.Efficiency
oracle: oracle # its label among the filters
