"""Processes that users bring from other programs: a solved model, or finished draws."""
