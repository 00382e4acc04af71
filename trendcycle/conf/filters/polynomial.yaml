# Polynomial in time
_target_: trendcycle.filters.deterministic.Polynomial
degree: 1 # 1 is a straight line
