"""Demand plans: which version speaks for each material and day."""

from yardplan.tasks.validate.plans.reading import read_plans

__all__ = ["read_plans"]
