"""Turns the warehouse's raw rows into inputs that every later stage can trust."""

from yardplan.tasks.validate.stage import validate

__all__ = ["validate"]
