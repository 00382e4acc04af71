"""Data-generating processes, whose true cycle is known."""
