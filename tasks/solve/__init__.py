"""Chooses each item's interval and safety stock within its yard group's capacity."""

from yardplan.tasks.solve.policy import solve

__all__ = ["solve"]
