"""Lagrangian relaxation with subgradient optimisation, as in Tang, Liu and Liu (2008)."""
