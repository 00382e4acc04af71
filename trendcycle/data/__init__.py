"""Reading users' files and FRED vintages."""
