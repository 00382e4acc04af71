"""Hamilton (2018), Why You Should Never Use the Hodrick-Prescott Filter."""
