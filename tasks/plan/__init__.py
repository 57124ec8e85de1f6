"""Chooses each material's interval and safety stock within its yard group's capacity."""

from yardplan.tasks.plan.policy import plan_policy

__all__ = ["plan_policy"]
