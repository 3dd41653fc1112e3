"""Models from market data."""
