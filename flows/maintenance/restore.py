"""Puts a backup's files into a project. Prefect is not imported here.

They are unpacked and checked in a hidden folder first. While they are then moved into place, a note
keeps every other command off the project, and lets a repeated restore carry on after a kill.
"""

import secrets
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import IO, TYPE_CHECKING

from yardplan.errors import SettingsError, WarehouseError
from yardplan.flows.guards.retries import explaining_storage_faults
from yardplan.flows.guards.run_lock import run_lock
from yardplan.flows.maintenance.backup import SUITES, is_backup, split_url
from yardplan.flows.maintenance.leftovers import remove_leftovers
from yardplan.object_stores import in_store, is_url
from yardplan.project import UNPACKING_PREFIX, Project, RestoreNote
from yardplan.settings.loading import settings_or_defaults
from yardplan.tasks.publish import flush_file, flush_folder, kept_runs, note_rebuilt, roll_back
from yardplan.warehouse import logs_of, open_warehouse

if TYPE_CHECKING:
    from fsspec import AbstractFileSystem


def restore(project: Project, source: str) -> Path | None:
    """Put a backup's files in place. Returns the folder to which those it replaced were moved.

    `published/` is written only if it has no plan, since the one that it has may be newer.
    """
    if not is_url(source):
        source = str(Path(source).expanduser().absolute())
    with _opened(source) as backup:
        if not is_backup(backup, project):
            raise SettingsError(f"{source} is not a whole backup from `yardplan backup`.")
        project.inbox.mkdir(parents=True, exist_ok=True)
        with explaining_storage_faults(project), run_lock(project, "restore"):
            remove_leftovers(project)
            with tempfile.TemporaryDirectory(prefix=UNPACKING_PREFIX, dir=project.root) as folder:
                unpacked = Project(Path(folder))
                _unpack(backup, source, unpacked)
                note = _begin(project, source, unpacked)
                _swap(project, unpacked, note)
            try:
                if note.writes_published:
                    note_rebuilt(project)
                    _write_published_files(project)
            finally:
                # The project is whole, and the next run would write published/ too.
                project.restore_note_file.unlink()
    return project.root / note.aside if note.replaced else None


@contextmanager
def _opened(source: str) -> Iterator[IO[bytes]]:
    if not is_url(source):
        with Path(source).open("rb") as file:
            yield file
        return
    folder_url, name = split_url(source)
    # A file without a name, which goes with the process.
    with tempfile.TemporaryFile() as copy:

        def fetch(store: "AbstractFileSystem", folder: str) -> None:
            with store.open(f"{folder}/{name}") as remote:
                shutil.copyfileobj(remote, copy)

        in_store(folder_url, f"{source} cannot be read", fetch)
        yield copy


def _unpack(backup: IO[bytes], source: str, unpacked: Project) -> None:
    try:
        with zipfile.ZipFile(backup) as archive:
            archive.extractall(unpacked.root)
        with open_warehouse(unpacked.warehouse_file):
            return
    except (zipfile.BadZipFile, zlib.error, EOFError):
        cause = "It is damaged; take an earlier one."
    except WarehouseError as error:
        is_newer = "newer yardplan" in str(error)
        cause = "It is from a newer yardplan." if is_newer else "Its warehouse cannot be opened."
    raise WarehouseError(f"{source} was not restored, and nothing was changed. {cause}")


def _begin(project: Project, source: str, unpacked: Project) -> RestoreNote:
    note = project.read_restore_note() or RestoreNote(
        source,
        aside=f"before-restore-{datetime.now(UTC):%Y%m%d-%H%M%S}-{secrets.token_hex(4)}",
        replaced=_names_in(project),
        writes_published=not project.reporting_file.exists(),
    )
    note = replace(note, source=source)
    unpacked.restore_note_file.write_text(note.as_json(), encoding="utf-8")
    flush_file(unpacked.restore_note_file)
    _move(unpacked.restore_note_file.name, unpacked.root, project.root)
    return note


def _swap(project: Project, unpacked: Project, note: RestoreNote) -> None:
    """The settings leave last and come first, since they say whom a failed run notifies."""
    aside = project.root / note.aside
    for name in _names_in(unpacked):
        flush_file(unpacked.root / name)
    for name in reversed(_names_in(project)):
        if name in note.replaced and not (aside / name).exists():
            aside.mkdir(mode=0o700, exist_ok=True)
            _move(name, project.root, aside)
        else:
            # An attempt that was killed put it there.
            (project.root / name).unlink()
    for name in _names_in(unpacked):
        _move(name, unpacked.root, project.root)


def _names_in(project: Project) -> list[str]:
    warehouse = project.warehouse_file
    files = [project.settings_file, *project.root.glob(SUITES), *logs_of(warehouse), warehouse]
    return [file.relative_to(project.root).as_posix() for file in files if file.is_file()]


def _move(name: str, old_root: Path, new_root: Path) -> None:
    target = new_root / name
    target.parent.mkdir(exist_ok=True)
    shutil.move(old_root / name, target)
    flush_folder(target.parent)


def _write_published_files(project: Project) -> None:
    # Slow to import, and most restores do not need it.
    from yardplan.flows.run.delivery import documents

    files = documents(project, settings_or_defaults(project.settings_file), is_new=False)
    with open_warehouse(project.warehouse_file) as warehouse:
        runs = kept_runs(warehouse)
        for run_id in runs.loc[runs["is_current"], "run_id"]:
            roll_back(warehouse, project, run_id, files)
