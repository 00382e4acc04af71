"""King and Rebelo (1989), Low Frequency Filtering and Real Business Cycles."""
