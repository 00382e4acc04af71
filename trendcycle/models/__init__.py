"""State-space models and their estimation."""
