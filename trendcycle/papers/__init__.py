"""Per paper: its printed values, table layouts and figures."""
