# As constant_growth, with mean growth stepping down twice (Hodrick's Table 6)
defaults: [constant_growth, _self_]
growth: [1.0, 0.7786, 0.554]
adjustment: instant # inferred from the table; equation 44 as written is gradual
