"""Hodrick (2020), An Exploration of Trend-Cycle Decomposition Methodologies in Simulated Data."""
