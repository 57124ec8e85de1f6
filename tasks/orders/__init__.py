"""Turns the policy into dated orders. `group.py` has the three steps: read it first."""

from yardplan.tasks.orders.stage import planned_orders, schedule_orders

__all__ = ["planned_orders", "schedule_orders"]
