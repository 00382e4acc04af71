"""Rotemberg (1999), A Heuristic Method for Extracting Smooth Trends from Economic Time Series."""
