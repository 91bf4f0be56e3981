"""The synthesis's game: name a chain's hidden mechanism from a few noisy experiments."""
