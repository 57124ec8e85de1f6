"""Where things stand in a project's folder."""

from dataclasses import dataclass
from pathlib import Path

from yardplan.errors import SettingsError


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
        if not project.settings_file.is_file():
            raise SettingsError(
                f"{folder} is not a yardplan project: it has no yardplan.toml. "
                f"Check the path, or run `yardplan init {folder}`."
            )
        return project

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
        """Locks, and notes of the last run. Nothing here needs a backup."""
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
    def published_files(self) -> list[Path]:
        return [self.report_file, self.workbook_file, self.import_file, self.reporting_file]
