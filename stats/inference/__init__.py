"""Estimates, tests and bands, written once for every method."""
