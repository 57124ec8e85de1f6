"""Decides whether a PostgreSQL schema is this project's to write."""

import socket
from pathlib import Path

from yardplan.errors import PublishError
from yardplan.project import Project


def address_of(project: Project) -> str:
    """How a schema's comment names the project that writes it."""
    return f"{socket.gethostname()}:{project.root}"


def require_own_schema(
    project: Project,
    schema: str,
    *,
    writer: str | None,
    shown_run_id: str | None,
    own_run_ids: set[str],
    take_over: str | None,
) -> None:
    """Refuse a schema that another project writes.

    `writer` is the address of the project that last wrote it, if that is recorded, and
    `shown_run_id` is the run that its tables show.
    """
    if shown_run_id in (None, take_over) or writer == address_of(project):
        return
    # A project that was moved knows the run. So does a copy, but its original is still there.
    if shown_run_id in own_run_ids and not _is_other_project_here(writer, project):
        return
    raise PublishError(
        f"PostgreSQL was not updated: the schema `{schema}` belongs to another project"
        f"{f' ({writer})' if writer else ''}. Give this project its own `publish.postgres_schema`. "
        "Or, to take the schema over and keep its history, stop the other project and set "
        f'`postgres_take_over = "{shown_run_id}"` under [publish].'
    )


def _is_other_project_here(writer: str | None, project: Project) -> bool:
    host, _, folder = (writer or "").partition(":")
    warehouse = Project(Path(folder)).warehouse_file
    try:
        return host == socket.gethostname() and not warehouse.samefile(project.warehouse_file)
    except OSError as error:
        return isinstance(error, PermissionError)
