# amplitude_ratio, persistence_error, sign_agreement
_target_: trendcycle.metrics.likeness.Likeness
