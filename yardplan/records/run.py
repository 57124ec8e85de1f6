"""What a run knows before its first stage."""

import secrets
from dataclasses import dataclass
from datetime import UTC, date, datetime

from yardplan.errors import SettingsError
from yardplan.project import Project
from yardplan.settings import Settings


@dataclass(frozen=True)
class Run:
    run_id: str
    project: Project
    settings: Settings
    as_of: date
    # In UTC, without a zone, as it is stored.
    started_at: datetime

    @classmethod
    def start(cls, project: Project, settings: Settings, as_of: date | None) -> "Run":
        """`as_of` defaults to today."""
        if as_of and not 1900 <= as_of.year < 2200:
            raise SettingsError(f"--as-of must be a date between 1900 and 2199, not {as_of}.")
        now = datetime.now(UTC)
        return cls(
            run_id=f"{now:%Y%m%d-%H%M%S}-{secrets.token_hex(2)}",
            project=project,
            settings=settings,
            as_of=as_of or now.astimezone(settings.schedule.zone_of_days).date(),
            started_at=now.replace(tzinfo=None),
        )
