# ARIMA(2,1,2) fitted to US GDP (Hodrick's Table 3)
_target_: trendcycle.dgp.arima.Arima
constant: 0.320
ar: [1.271, -0.682]
ma: [-0.979, 0.540]
sigma: 0.85064681 # the variance is 0.7236
horizon: 8
