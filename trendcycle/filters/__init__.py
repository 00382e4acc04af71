"""One module per family of filters. Each is imported only by a run that uses it."""
