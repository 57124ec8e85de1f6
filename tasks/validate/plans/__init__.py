"""Demand and production plans: which version speaks for each material and day."""

from yardplan.tasks.validate.plans.demand import read_demand

__all__ = ["read_demand"]
