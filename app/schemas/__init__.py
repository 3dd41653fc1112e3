"""Requests and results, and their mapping to and from the core."""
