"""Lanes and recipes: how each item is supplied, and what it draws on."""
