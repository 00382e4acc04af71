# A random walk plus a wave
_target_: my_study.sine_cycle
period: 24
