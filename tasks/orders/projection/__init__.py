"""Projection: the stock that follows from a supply, day by day."""
