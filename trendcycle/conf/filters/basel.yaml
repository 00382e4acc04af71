# The Basel credit gap: one-sided Hodrick-Prescott on the ratio of credit to GDP, without logs
_target_: trendcycle.filters.basel.BaselGap
lamb: auto # 400000 for quarterly data, 1562.5 annual, 32400000 monthly
warm_up: auto # the dates at the start that get no value: ten years
