"""Backs a project up into a zip file, and restores it. Prefect is not imported here."""

import shutil
import tempfile
import zipfile
import zlib
from datetime import UTC, datetime
from pathlib import Path

from yardplan.errors import SettingsError, WarehouseError
from yardplan.flows.guards.retries import explaining_storage_faults
from yardplan.flows.guards.run_lock import run_lock
from yardplan.object_stores import holds_secret, in_store, is_url
from yardplan.project import Project
from yardplan.settings.loading import settings_or_defaults
from yardplan.tasks.publish import flush_file, kept_runs, rewrite, roll_back, upload
from yardplan.warehouse import logs_of, open_warehouse, snapshot

_SUITES = "expectations/*.json"


def back_up(project: Project, target: str) -> None:
    """Write the warehouse as last committed, the settings and the user's GX suites. No lock.

    `target` is the zip file's path or URL.
    """
    if not is_url(target):
        _write_backup(project, Path(target).expanduser())
        return
    folder_url, name = _split(target)
    with tempfile.TemporaryDirectory(prefix="yardplan-") as folder:
        _write_backup(project, Path(folder, name))
        upload([Path(folder, name)], folder_url)


def restore(project: Project, source: str) -> Path | None:
    """Put a backup's files in place. Returns the folder to which those it replaced were moved.

    `published/` is written only if it has no plan, since the one that it has may be newer.
    """
    if not is_url(source):
        return _restore_from(project, Path(source).expanduser())
    folder_url, name = _split(source)
    with tempfile.TemporaryDirectory(prefix="yardplan-") as folder:
        copy = Path(folder, name)
        in_store(
            folder_url,
            f"{source} cannot be read",
            lambda store, path: store.get_file(f"{path}/{name}", str(copy)),
        )
        return _restore_from(project, copy)


def _split(url: str) -> tuple[str, str]:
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
    if file.exists() and not _is_backup(file, project):
        raise SettingsError(f"{file} exists and is not a backup. Name a new file.")
    # A mistake in the settings is no reason to go without a backup.
    limits = settings_or_defaults(project.settings_file).storage
    with explaining_storage_faults(project):
        file.parent.mkdir(parents=True, exist_ok=True)
        # An earlier backup is replaced only by a whole one.
        with tempfile.TemporaryDirectory(prefix=".yardplan-", dir=file.parent) as folder:
            warehouse_file, draft = Project(Path(folder)).warehouse_file, Path(folder, "draft")
            # Rewriting reads every row, so a damaged warehouse is found out now.
            with snapshot(project.warehouse_file, limits) as copy:
                rewrite(copy, warehouse_file)
            with zipfile.ZipFile(
                draft, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False
            ) as archive:
                archive.write(warehouse_file, warehouse_file.name)
                for path in (project.settings_file, *sorted(project.root.glob(_SUITES))):
                    archive.write(path, path.relative_to(project.root))
            flush_file(draft)
            draft.replace(file)


def _restore_from(project: Project, file: Path) -> Path | None:
    file.stat()
    if not _is_backup(file, project):
        raise SettingsError(f"{file} is not a whole backup from `yardplan backup`.")
    project.inbox.mkdir(parents=True, exist_ok=True)
    with (
        explaining_storage_faults(project),
        run_lock(project, "restore"),
        tempfile.TemporaryDirectory(prefix=".restoring-", dir=project.root) as folder,
    ):
        unpacked = Project(Path(folder))
        _unpack(file, unpacked)
        aside = _move_aside(project)
        for path in _files_of(unpacked):
            flush_file(path)
            _move(path, unpacked.root, project.root)
        if not project.reporting_file.exists():
            _write_published_files(project)
    return aside


def _is_backup(file: Path, project: Project) -> bool:
    try:
        with zipfile.ZipFile(file) as archive:
            needed = {project.warehouse_file.name, project.settings_file.name}
            return needed.issubset(archive.namelist())
    except (zipfile.BadZipFile, IsADirectoryError):
        return False


def _unpack(file: Path, unpacked: Project) -> None:
    try:
        with zipfile.ZipFile(file) as archive:
            archive.extractall(unpacked.root)
        with open_warehouse(unpacked.warehouse_file):
            return
    except (zipfile.BadZipFile, zlib.error, EOFError):
        cause = "It is damaged; take an earlier one."
    except WarehouseError as error:
        is_newer = "newer yardplan" in str(error)
        cause = "It is from a newer yardplan." if is_newer else "Its warehouse cannot be opened."
    raise WarehouseError(f"{file} was not restored, and nothing was changed. {cause}")


def _files_of(project: Project) -> list[Path]:
    warehouse = project.warehouse_file
    files = [project.settings_file, *project.root.glob(_SUITES), *logs_of(warehouse), warehouse]
    return [file for file in files if file.is_file()]


def _move_aside(project: Project) -> Path | None:
    if not (files := _files_of(project)):
        return None
    prefix = f"before-restore-{datetime.now(UTC):%Y%m%d-%H%M%S}-"
    aside = Path(tempfile.mkdtemp(prefix=prefix, dir=project.root))
    for file in files:
        _move(file, project.root, aside)
    return aside


def _move(file: Path, old_root: Path, new_root: Path) -> None:
    target = new_root / file.relative_to(old_root)
    target.parent.mkdir(exist_ok=True)
    shutil.move(file, target)


def _write_published_files(project: Project) -> None:
    # Slow to import, and a backup does not need it.
    from yardplan.flows.run.delivery import documents

    files = documents(project, settings_or_defaults(project.settings_file), is_new=False)
    with open_warehouse(project.warehouse_file) as warehouse:
        runs = kept_runs(warehouse)
        for run_id in runs.loc[runs["is_current"], "run_id"]:
            roll_back(warehouse, project, run_id, files)
