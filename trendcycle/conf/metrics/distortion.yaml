# mse_cycle, sd_difference, ac1_difference, beta_<v>: Rotemberg's measures of a distorted cycle
_target_: trendcycle.metrics.distortion.Distortion
horizons: [10, 25]
