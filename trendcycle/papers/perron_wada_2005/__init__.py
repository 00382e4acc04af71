"""Perron and Wada (2005), "Trend and Cycles: A New Approach"."""
