"""Prices, risks and yields of resolved instruments under a model."""
