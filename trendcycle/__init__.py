"""Monte Carlo tests of the filters that split a series into trend and cycle."""

__version__ = "0.1.0"
