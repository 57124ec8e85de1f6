"""Where things stand in a project's folder."""

import hashlib
import json
import re
from dataclasses import asdict, dataclass
from pathlib import Path

from yardplan.errors import SettingsError, WarehouseError

SUPPLIER_SHEETS = "supplier_sheets"
UNPACKING_PREFIX = ".restoring-"


def supplier_sheet_name(supplier_id: str) -> str:
    """Its code tells apart the ids that differ only in case, or in what a name cannot hold."""
    stem = re.sub(r"\W+", "-", supplier_id)[:40].strip("-") or "supplier"
    code = hashlib.sha256(supplier_id.encode(errors="replace")).hexdigest()[:10]
    return f"{stem}-{code}.xlsx"


def is_supplier_sheet(name: str) -> bool:
    """Any other file in their folder is the user's own, and is left alone."""
    return bool(re.fullmatch(r"[\w-]+-[0-9a-f]{10}\.xlsx", name))


def supplier_sheets_in(folder: Path) -> list[Path]:
    return sorted(file for file in folder.glob("*.xlsx") if is_supplier_sheet(file.name))


@dataclass(frozen=True)
class RestoreNote:
    """What a restore records before it changes a project, and removes when it is done."""

    source: str
    # The folder to which it moves the project's own files, and their paths within the project.
    aside: str
    replaced: list[str]
    writes_published: bool

    def as_json(self) -> str:
        return json.dumps(asdict(self))


@dataclass(frozen=True)
class Project:
    root: Path

    @classmethod
    def at(cls, folder: str | Path) -> "Project":
        """The project that the folder holds, or would hold."""
        return cls(Path(folder).expanduser().resolve())

    @classmethod
    def open(cls, folder: str | Path) -> "Project":
        """The same, for a folder that must hold one."""
        project = cls.at(folder)
        project.refuse_if_half_restored()
        if not project.settings_file.is_file():
            raise SettingsError(
                f"{folder} is not a yardplan project: it has no yardplan.toml. "
                f"Check the path, or run `yardplan init {folder}`."
            )
        return project

    def refuse_if_half_restored(self) -> None:
        """Its files may be a mixture, and a run would take a missing warehouse for a new start."""
        note = self.read_restore_note()
        # No note is there while the backup is unpacked, and earlier releases wrote none.
        is_whole = self.settings_file.exists() and self.warehouse_file.exists()
        if note or (self.unpacked_backups and not is_whole):
            raise WarehouseError(
                f"A restore of {self.root} has not finished. Nothing is lost. Unless it is still "
                f"at work, repeat it: yardplan restore {self.root} "
                f"{note.source if note else 'BACKUP_FILE'}"
            )

    def read_restore_note(self) -> RestoreNote | None:
        try:
            return RestoreNote(**json.loads(self.restore_note_file.read_bytes()))
        except (FileNotFoundError, NotADirectoryError):
            return None
        except (ValueError, TypeError):
            raise WarehouseError(
                f"{self.restore_note_file} is damaged. Delete it, and repeat the restore."
            ) from None

    @property
    def restore_note_file(self) -> Path:
        return self.root / ".unfinished-restore.json"

    @property
    def unpacked_backups(self) -> list[Path]:
        return list(self.root.glob(f"{UNPACKING_PREFIX}*"))

    @property
    def settings_file(self) -> Path:
        return self.root / "yardplan.toml"

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    @property
    def inbox_copies(self) -> Path:
        """Local copies of the files of an inbox at a URL."""
        return self.root / ".yardplan" / "inbox"

    @property
    def warehouse_file(self) -> Path:
        return self.root / "warehouse.duckdb"

    @property
    def state_folder(self) -> Path:
        """Locks, and notes of past runs. Nothing here needs a backup."""
        return self.root / ".yardplan"

    @property
    def published(self) -> Path:
        return self.root / "published"

    @property
    def reporting_file(self) -> Path:
        return self.published / "reporting.duckdb"

    @property
    def report_file(self) -> Path:
        return self.published / "report.html"

    @property
    def workbook_file(self) -> Path:
        return self.published / "plan.xlsx"

    @property
    def import_file(self) -> Path:
        """Not named after an input table, as which it would be read in the inbox."""
        return self.published / "erp_import.csv"

    @property
    def supplier_sheets(self) -> Path:
        """A folder, which is there once a supplier has managed stock."""
        return self.published / SUPPLIER_SHEETS

    @property
    def published_files(self) -> list[Path]:
        return [self.report_file, self.workbook_file, self.import_file, self.reporting_file]
