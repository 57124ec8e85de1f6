"""Keeps each run in the warehouse, and publishes the current one."""

from yardplan.tasks.publish.history import kept_runs, load_published_run
from yardplan.tasks.publish.parquet import publish_to_parquet
from yardplan.tasks.publish.postgres import publish_to_postgres
from yardplan.tasks.publish.publishing import Documents, finish_interrupted, publish, roll_back

__all__ = [
    "Documents",
    "finish_interrupted",
    "kept_runs",
    "load_published_run",
    "publish",
    "publish_to_parquet",
    "publish_to_postgres",
    "roll_back",
]
