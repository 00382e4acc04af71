# As rbc, with random-walk technology
_target_: trendcycle.dgp.real_business_cycle.UnitRoot
labour_share: 0.58
depreciation: 2.5 # percent a quarter
drift: 0.39920213 # growth of technology: 100 ln 1.004
interest: 1.625 # steady-state return, percent a quarter
hours: 0.2 # steady-state share of time at work
sigma: 1.0 # of the innovations to labour-augmenting technology, in percent
horizon: 8
