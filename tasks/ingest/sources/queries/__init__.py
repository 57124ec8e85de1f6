"""Runs a query read-only and within its limits, and turns the result into a sheet."""
