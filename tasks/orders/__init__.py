"""Turns the policy into dated orders, and projects the stock that follows from them."""

from yardplan.tasks.orders.schedule import schedule_orders

__all__ = ["schedule_orders"]
