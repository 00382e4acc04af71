# A centred moving average
_target_: my_study.moving_average
half_width: 8
