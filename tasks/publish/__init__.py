"""Keeps each run in the warehouse, and publishes the current one."""

from yardplan.tasks.publish.compacting import rewrite, unused_share
from yardplan.tasks.publish.history import kept_runs, load_published_run, publication_number
from yardplan.tasks.publish.hold import HeldError, Hold, current_hold, refuse_if_held, release_hold
from yardplan.tasks.publish.lineage import note_rebuilt
from yardplan.tasks.publish.old_exports import (
    OldExports,
    find_old_exports,
    settle_old_exports,
    trim_old_exports,
)
from yardplan.tasks.publish.parquet import publish_to_parquet
from yardplan.tasks.publish.postgres import publish_to_postgres
from yardplan.tasks.publish.publishing import (
    Documents,
    files_behind,
    finish_interrupted,
    publish,
    roll_back,
)
from yardplan.tasks.publish.remote import upload
from yardplan.tasks.publish.repeats import load_baseline
from yardplan.tasks.publish.swapping import flush_file, flush_folder

__all__ = [
    "Documents",
    "HeldError",
    "Hold",
    "OldExports",
    "current_hold",
    "files_behind",
    "find_old_exports",
    "finish_interrupted",
    "flush_file",
    "flush_folder",
    "kept_runs",
    "load_baseline",
    "load_published_run",
    "note_rebuilt",
    "publication_number",
    "publish",
    "publish_to_parquet",
    "publish_to_postgres",
    "refuse_if_held",
    "release_hold",
    "rewrite",
    "roll_back",
    "settle_old_exports",
    "trim_old_exports",
    "unused_share",
    "upload",
]
