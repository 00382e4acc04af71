# One-sided Hodrick-Prescott
_target_: trendcycle.filters.hp.OneSidedHodrickPrescott
lamb: auto # 1600 for quarterly data, 6.25 annual, 129600 monthly
