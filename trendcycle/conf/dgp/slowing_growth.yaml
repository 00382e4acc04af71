# As constant_growth, with mean growth falling linearly (Hodrick's Table 7)
defaults: [constant_growth, _self_]
decline: 0.4428
initial_growth: 0.7786 # inferred from the table; null starts on the falling line
