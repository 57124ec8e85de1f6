"""Demand and its errors along lanes and recipes, and where the safety stock goes."""
