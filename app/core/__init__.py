"""Stateless mathematics: frozen values and arrays, in and out."""
