# Boosted Hodrick-Prescott
_target_: trendcycle.filters.hp_boosted.BoostedHodrickPrescott
lamb: auto # 1600 for quarterly data, 6.25 annual, 129600 monthly
stop: bic # bic, adf, or never to make exactly max_passes
max_passes: 100
