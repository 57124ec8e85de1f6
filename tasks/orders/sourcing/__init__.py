"""Lot sizing across suppliers. `coordination.py` has the steps: read it first."""
