"""Keeps each run in the warehouse, and publishes the current one."""

from yardplan.tasks.publish.history import kept_runs, load_published_run
from yardplan.tasks.publish.hold import HeldError, Hold, current_hold, refuse_if_held, release_hold
from yardplan.tasks.publish.parquet import publish_to_parquet
from yardplan.tasks.publish.postgres import publish_to_postgres
from yardplan.tasks.publish.publishing import Documents, finish_interrupted, publish, roll_back
from yardplan.tasks.publish.remote import upload
from yardplan.tasks.publish.repeats import load_baseline

__all__ = [
    "Documents",
    "HeldError",
    "Hold",
    "current_hold",
    "finish_interrupted",
    "kept_runs",
    "load_baseline",
    "load_published_run",
    "publish",
    "publish_to_parquet",
    "publish_to_postgres",
    "refuse_if_held",
    "release_hold",
    "roll_back",
    "upload",
]
