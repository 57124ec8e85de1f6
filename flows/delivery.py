"""Where a published run goes: the files in published/, then PostgreSQL and Parquet."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from yardplan.errors import PublishError, SettingsError
from yardplan.project import Project
from yardplan.settings.storage import PublishSettings
from yardplan.tasks.publish import Documents, publish_to_parquet, publish_to_postgres
from yardplan.tasks.report import write_report, write_workbook
from yardplan.warehouse import Connection

if TYPE_CHECKING:
    from yardplan.flows.stages import StageRunner


def documents(project: Project) -> Documents:
    return {
        project.report_file.name: partial(write_report, plant_name=project.root.name),
        project.workbook_file.name: write_workbook,
    }


def parquet_folder(project: Project, settings: PublishSettings) -> Path | None:
    if settings.parquet_folder is None:
        return None
    folder = (project.root / Path(settings.parquet_folder).expanduser()).resolve()
    if folder.is_relative_to(project.inbox.resolve()):
        raise SettingsError("`publish.parquet_folder` must be outside the inbox.")
    return folder


def deliver(
    warehouse: Connection, project: Project, settings: PublishSettings, stage: "StageRunner"
) -> list[str]:
    """Bring the other destinations up to date. One that fails gives a warning."""
    deliveries: dict[str, Callable[[], None]] = {}
    if settings.to_postgres:
        deliveries["postgres"] = lambda: publish_to_postgres(
            warehouse, _connection_string(settings), settings.postgres_schema
        )
    if folder := parquet_folder(project, settings):
        deliveries["parquet"] = partial(publish_to_parquet, warehouse, folder)
    warnings = []
    for name, delivery in deliveries.items():
        try:
            stage(name, delivery)
        except PublishError as error:
            warnings.append(f"{error} The plan in published/ stands, and the next run catches up.")
    return warnings


def _connection_string(settings: PublishSettings) -> str:
    if settings.postgres_env:
        origin = f"the environment variable {settings.postgres_env}"
        secret = os.environ.get(settings.postgres_env)
    else:
        origin = f"the Prefect Secret block `{settings.postgres_secret}`"
        secret = _load_secret(str(settings.postgres_secret))
    if not isinstance(secret, str) or not secret.strip():
        raise PublishError(f"PostgreSQL was not updated: {origin} gives no connection string.")
    return secret.strip()


def _load_secret(name: str) -> str | None:
    from httpx import HTTPError
    from prefect.blocks.system import Secret

    try:
        secret: str = Secret.load(name, _sync=True).get()  # type: ignore[call-arg, union-attr]
    except (ValueError, HTTPError):
        return None
    return secret
