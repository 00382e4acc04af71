# Rotemberg (1999), Tables 1-5 and the VARs: 17 smooth-trend series through seven filters
dgp: # copies of one process share their shocks, as the paper's series do
  - rotemberg@y11: {trend: D1, cycle: C1}
  - rotemberg@y12: {trend: D1, cycle: C2}
  - rotemberg@y13: {trend: D1, cycle: C3}
  - rotemberg@y21: {trend: D2, cycle: C1}
  - rotemberg@y22: {trend: D2, cycle: C2}
  - rotemberg@y23: {trend: D2, cycle: C3}
  - rotemberg@y31: {trend: D3, cycle: C1}
  - rotemberg@y32: {trend: D3, cycle: C2}
  - rotemberg@y33: {trend: D3, cycle: C3}
  - rotemberg@y41: {trend: D4, cycle: C1}
  - rotemberg@y42: {trend: D4, cycle: C2}
  - rotemberg@y43: {trend: D4, cycle: C3}
  - rotemberg@y53: {trend: D5, cycle: C3}
  - rotemberg@y63: {trend: D6, cycle: C3}
  - rotemberg@y74: {trend: D7, cycle: C4}
  - rotemberg@y75: {trend: D7, cycle: C5}
  - rotemberg@y76: {trend: D7, cycle: C6}
filters:
  - polynomial@linear: {degree: 1}
  - polynomial@quadratic: {degree: 2}
  - polynomial@cubic: {degree: 3}
  - hp
  - bk_low_pass
  - cf: {low: 2}
  - rotemberg
  - rotemberg@k12: {k: 12} # footnote 15
metrics: [distortion, estimates, differencing, adf, volatility]
n_obs: 205
replications: 2000 # the paper has one
targets: [components]
skip_first: 16
skip_last: 16
