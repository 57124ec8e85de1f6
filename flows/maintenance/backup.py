"""Backs a project up into a zip file. Prefect is not imported here."""

import zipfile
from pathlib import Path
from typing import IO

from yardplan.errors import SettingsError, WarehouseError
from yardplan.flows.guards.retries import explaining_storage_faults
from yardplan.object_stores import holds_secret, is_url
from yardplan.project import Project
from yardplan.settings.loading import settings_or_defaults
from yardplan.tasks.publish import flush_file, flush_folder, rewrite, upload
from yardplan.temporary import temporary_folder
from yardplan.warehouse import snapshot

SUITES = "expectations/*.json"


def back_up(project: Project, target: str) -> None:
    """Write the warehouse as last committed, the settings and the user's GX suites. No lock.

    `target` is the zip file's path or URL.
    """
    if not is_url(target):
        _write_backup(project, Path(target).expanduser())
        return
    folder_url, name = split_url(target)
    with temporary_folder() as folder:
        _write_backup(project, folder / name)
        upload([folder / name], folder_url)


def split_url(url: str) -> tuple[str, str]:
    folder_url, _, name = url.rpartition("/")
    if holds_secret(url) or not (is_url(folder_url) and name):
        raise SettingsError(
            "A backup's URL must name a file, such as s3://bucket/plant.zip, and hold no password."
        )
    return folder_url, name


def _write_backup(project: Project, file: Path) -> None:
    if not project.warehouse_file.exists():
        raise WarehouseError(f"{project.root} has no warehouse.duckdb yet, so nothing to back up.")
    if file.resolve().is_relative_to(project.inbox.resolve()):
        raise SettingsError("The backup must be outside the inbox.")
    if file.exists() and not is_backup(file, project):
        raise SettingsError(f"{file} exists and is not a backup. Name a new file.")
    # A mistake in the settings is no reason to go without a backup.
    limits = settings_or_defaults(project.settings_file).storage
    with explaining_storage_faults(project):
        file.parent.mkdir(parents=True, exist_ok=True)
        # An earlier backup is replaced only by a whole one.
        with temporary_folder(file.parent) as folder:
            warehouse_file, draft = Project(folder).warehouse_file, folder / "draft"
            # Rewriting reads every row, so a damaged warehouse is found out now.
            with snapshot(project.warehouse_file, limits) as copy:
                rewrite(copy, warehouse_file)
            with zipfile.ZipFile(
                draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False
            ) as archive:
                archive.write(warehouse_file, warehouse_file.name)
                for path in (project.settings_file, *sorted(project.root.glob(SUITES))):
                    archive.write(path, path.relative_to(project.root))
            flush_file(draft)
            draft.replace(file)
            flush_folder(file.parent)


def is_backup(file: Path | IO[bytes], project: Project) -> bool:
    try:
        with zipfile.ZipFile(file) as archive:
            needed = {project.warehouse_file.name, project.settings_file.name}
            return needed.issubset(archive.namelist())
    except (zipfile.BadZipFile, IsADirectoryError):
        return False
