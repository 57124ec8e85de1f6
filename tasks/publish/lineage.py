"""What a project's folder remembers of its past, beside the warehouse.

A restored or new warehouse lacks the last runs. These notes still let the folder show that a
PostgreSQL schema is its own. One that cannot be read or written fails no run.
"""

from contextlib import suppress
from pathlib import Path

import duckdb

from yardplan.project import Project
from yardplan.tables.plan import RUNS
from yardplan.warehouse import connect


def remembered_run_ids(project: Project) -> set[str]:
    """The runs that were published in this folder, from any warehouse."""
    try:
        return set(_runs_file(project).read_text("utf-8", errors="replace").split())
    except OSError:
        return set()


def remember_run(project: Project, run_id: str) -> None:
    """Call it before published/ changes: where there is no note yet, that tells the past."""
    file = _runs_file(project)
    run_ids = [run_id] if file.exists() else [*_reported_run_ids(project), run_id]
    with suppress(OSError):
        file.parent.mkdir(exist_ok=True)
        with file.open("a", encoding="utf-8") as stream:
            stream.writelines(f"\n{one}" for one in run_ids)


def is_rebuilt(project: Project) -> bool:
    """Whether a restore made the folder, and it has not written to PostgreSQL since."""
    return _rebuilt_file(project).exists()


def note_rebuilt(project: Project) -> None:
    _rebuilt_file(project).touch()


def forget_rebuilt(project: Project) -> None:
    with suppress(OSError):
        _rebuilt_file(project).unlink()


def _reported_run_ids(project: Project) -> list[str]:
    try:
        with connect(project.reporting_file, read_only=True) as reporting:
            return [row[0] for row in reporting.sql(f"SELECT run_id FROM {RUNS.name}").fetchall()]
    except duckdb.Error:
        return []


def _runs_file(project: Project) -> Path:
    return project.state_folder / "published-runs.txt"


def _rebuilt_file(project: Project) -> Path:
    return project.state_folder / "rebuilt"
