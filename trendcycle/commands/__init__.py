"""One module per command; the Python functions of the same names live beside them."""
