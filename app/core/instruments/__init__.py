"""Contract terms, and how they resolve into cash flows."""
