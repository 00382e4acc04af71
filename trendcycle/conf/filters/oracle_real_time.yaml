# The best estimate given the true process and no later data; for studies only
defaults: [oracle, _self_]
real_time: true
