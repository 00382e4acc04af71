"""Users' own functions: importing, wrapping, isolating and fingerprinting them."""
