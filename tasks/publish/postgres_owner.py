"""Decides whether a PostgreSQL schema is this project's to write.

It is if the project published the run that the schema shows, or has the writer's host name and
path. So of two copies that go separate ways, only one can keep writing. Another host name proves
nothing, since each new container has one. Nor does the same path: projects share it in containers.
"""

import socket
from dataclasses import dataclass
from pathlib import Path

from yardplan.errors import PublishError
from yardplan.project import Project
from yardplan.tasks.publish.lineage import is_rebuilt, remembered_run_ids


@dataclass(frozen=True)
class Schema:
    name: str
    # The address of the project that last wrote it. The first release recorded none.
    writer: str
    run_ids: set[str]
    shown_run_id: str | None

    @property
    def writers_folder(self) -> Path | None:
        return Path(self.writer.partition(":")[2]) if self.writer else None


def address_of(project: Project) -> str:
    """How a schema's comment names the project that writes it."""
    return f"{socket.gethostname()}:{project.root}"


def require_own_schema(
    project: Project, schema: Schema, own_run_ids: set[str], take_over: str | None
) -> list[str]:
    """Refuse a schema that another project writes. Returns a warning if that is in doubt."""
    if schema.shown_run_id in (None, take_over) or schema.writer == address_of(project):
        return []
    is_known = schema.shown_run_id in own_run_ids | remembered_run_ids(project)
    # A project that was moved knows the run. So does a copy, but its original is still there.
    if is_known and not _is_other_project(schema.writers_folder, project):
        return []
    # The folder was lost, and its backup is older than the last run. Or this is a rehearsal.
    is_in_place = schema.writers_folder == project.root
    if is_rebuilt(project) and is_in_place and schema.run_ids & own_run_ids:
        return [
            f"This restored project has taken the PostgreSQL schema `{schema.name}` over from "
            f"{schema.writer}, whose run {schema.shown_run_id} was not in the backup. If that "
            "project still runs, it is refused from now on."
        ]
    raise PublishError(
        f"PostgreSQL was not updated: the schema `{schema.name}` belongs to another project"
        f"{f' ({schema.writer})' if schema.writer else ''}. Give this project its own "
        "`publish.postgres_schema`. Or, to take the schema over and keep its history, stop the "
        f'other project and set `postgres_take_over = "{schema.shown_run_id}"` under [publish].'
    )


def _is_other_project(folder: Path | None, project: Project) -> bool:
    if folder is None:
        return False
    try:
        return not Project(folder).warehouse_file.samefile(project.warehouse_file)
    except OSError as error:
        return isinstance(error, PermissionError)
