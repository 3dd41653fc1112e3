"""The curve store."""
