"""Uploaded files → rows → quotes or series."""
