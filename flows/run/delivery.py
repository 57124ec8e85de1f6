"""Where a published run goes: the files in published/, then PostgreSQL, Parquet and a URL."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path, PurePath
from typing import TYPE_CHECKING

from yardplan.errors import PublishError, SettingsError
from yardplan.flows.guards.state_files import Deliveries
from yardplan.object_stores import StoreError, is_url
from yardplan.project import Project, is_supplier_sheet, supplier_sheets_in
from yardplan.settings import Settings
from yardplan.settings.storage import PublishSettings
from yardplan.tasks.publish import (
    Documents,
    current_hold,
    publication_number,
    publish_to_parquet,
    publish_to_postgres,
    upload,
)
from yardplan.tasks.report import (
    write_import_file,
    write_report,
    write_supplier_sheets,
    write_workbook,
)
from yardplan.warehouse import Connection

if TYPE_CHECKING:
    from yardplan.flows.stages import StageRunner


def documents(project: Project, settings: Settings, *, is_new: bool) -> Documents:
    """A run that is published again gets no orders in its import file: they went out before."""
    return {
        project.import_file.name: lambda result, file: write_import_file(
            result if is_new else None, file, settings.publish.purchase_orders
        ),
        project.report_file.name: partial(write_report, plant_name=project.root.name),
        project.workbook_file.name: write_workbook,
        project.supplier_sheets.name: write_supplier_sheets,
    }


def check_destinations(project: Project, settings: Settings) -> None:
    """Refuse to publish into the inbox, where each run would start the next."""
    inbox = _place(project, settings.storage.inbox_url or str(project.inbox))
    for key, folder in {
        "publish.parquet_folder": settings.publish.parquet_folder,
        "storage.published_url": settings.storage.published_url,
    }.items():
        if folder and _place(project, folder).is_relative_to(inbox):
            raise SettingsError(f"`{key}` must be outside the inbox.")


def _place(project: Project, folder: str) -> PurePath:
    folder = folder.removeprefix("file://")
    return PurePath(folder) if is_url(folder) else _local_folder(project, folder)


def _local_folder(project: Project, folder: str) -> Path:
    return (project.root / Path(folder).expanduser()).resolve()


def deliver(
    warehouse: Connection, project: Project, settings: Settings, stage: "StageRunner"
) -> list[str]:
    """Bring the other destinations up to date. One that fails gives a warning.

    `yardplan status` repeats the warning until that destination has caught up.
    """
    publish = settings.publish
    deliveries: dict[str, Callable[[], list[str] | None]] = {}
    if publish.to_postgres:
        deliveries["postgres"] = lambda: publish_to_postgres(
            warehouse,
            project,
            _connection_string(publish),
            publish.postgres_schema,
            publish.postgres_take_over,
        )
    if folder := publish.parquet_folder:
        target = folder if is_url(folder) else _local_folder(project, folder)
        deliveries["parquet"] = partial(publish_to_parquet, warehouse, target)
    if url := settings.storage.published_url:
        deliveries["upload"] = partial(_upload, project, url)
    warnings = []
    record = Deliveries(publication_number(warehouse), {})
    record.write(project)
    for name, delivery in deliveries.items():
        try:
            doubts = stage(name, delivery)
            warnings += doubts or []
            record.faults[name] = None
        except (PublishError, StoreError) as error:
            warning = f"{error} The plan in published/ stands, and {_catching_up(warehouse)}."
            warnings.append(warning)
            record.faults[name] = warning
        record.write(project)
    return warnings


def _catching_up(warehouse: Connection) -> str:
    if hold := current_hold(warehouse):
        return f"while it is held, `yardplan rollback DIR {hold.run_id}` tries again"
    return "the next run catches up"


def _upload(project: Project, url: str) -> None:
    upload(project.published_files, url)
    if (folder := project.supplier_sheets).is_dir():
        upload(supplier_sheets_in(folder), f"{url.rstrip('/')}/{folder.name}", is_supplier_sheet)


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
