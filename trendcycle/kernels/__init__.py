"""Compiled array code that the numerical layers share, and its cache on disk."""
