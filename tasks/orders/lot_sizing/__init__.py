"""Lot sizing: how the net requirements are gathered into deliveries."""
