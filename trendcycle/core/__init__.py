"""What every layer shares: errors, checked settings, the contracts and common kernels."""
