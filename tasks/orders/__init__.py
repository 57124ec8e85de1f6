"""Turns the policy into dated orders, and projects the stock that follows from them."""

from yardplan.tasks.orders.schedule import planned_orders, schedule_orders

__all__ = ["planned_orders", "schedule_orders"]
