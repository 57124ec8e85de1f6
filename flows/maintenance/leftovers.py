"""Removes what killed restores and compactions left in a project's folder."""

import shutil

from yardplan.project import Project
from yardplan.warehouse import draft_of, remove_database


def remove_leftovers(project: Project) -> None:
    """The caller holds the run lock, so none of it is in use."""
    for folder in project.unpacked_backups:
        shutil.rmtree(folder, ignore_errors=True)
    remove_database(draft_of(project.warehouse_file))
