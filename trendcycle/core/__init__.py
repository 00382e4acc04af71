"""What every layer shares: the contracts, checked settings, errors and messages."""
