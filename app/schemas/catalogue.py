"""Every module that defines a job, for a worker to import before its first request."""

from app.schemas import bond_prices, calibrations, curves, term_structure

__all__ = ["bond_prices", "calibrations", "curves", "term_structure"]
