# The largest error in the cycle
_target_: my_study.worst_error
