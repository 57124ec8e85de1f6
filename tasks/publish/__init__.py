"""Keeps each run in the warehouse, and publishes the current one."""

from yardplan.tasks.publish.history import load_published_run
from yardplan.tasks.publish.publishing import Documents, finish_interrupted, publish, roll_back

__all__ = ["Documents", "finish_interrupted", "load_published_run", "publish", "roll_back"]
