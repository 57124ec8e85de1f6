"""Small files in .yardplan/ through which runs inform `yardplan status` and `yardplan serve`."""

import secrets
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import ClassVar, Literal, Self

from pydantic import TypeAdapter, model_validator

from yardplan.project import Project


class StateFile:
    """A dataclass that is kept as JSON. One that cannot be read or written fails no run."""

    FILE_NAME: ClassVar[str]

    @classmethod
    def read(cls, project: Project) -> Self | None:
        try:
            content = (project.state_folder / cls.FILE_NAME).read_bytes()
            return TypeAdapter(cls).validate_json(content)
        except (OSError, ValueError):
            return None

    def write(self, project: Project) -> None:
        draft = project.state_folder / f"{secrets.token_hex(4)}.tmp"
        with suppress(OSError):
            project.state_folder.mkdir(exist_ok=True)
            try:
                draft.write_bytes(TypeAdapter(type(self)).dump_json(self))
                draft.replace(project.state_folder / self.FILE_NAME)
            finally:
                draft.unlink(missing_ok=True)

    @classmethod
    def remove(cls, project: Project) -> None:
        with suppress(OSError):
            (project.state_folder / cls.FILE_NAME).unlink()


@dataclass(frozen=True)
class LastAttempt(StateFile):
    """How the last run ended, whether or not it published."""

    FILE_NAME: ClassVar = "last-attempt.json"

    status: Literal["complete", "partial", "failed", "crashed"]
    run_id: str | None = None
    # Why it failed, or its warnings.
    message: str = ""
    ended_at: datetime = field(default_factory=lambda: datetime.now(UTC))
    is_notified: bool = True

    @property
    def has_failed(self) -> bool:
        return self.status in ("failed", "crashed")


@dataclass(frozen=True)
class Deliveries(StateFile):
    """How the destinations beyond published/ took a publication."""

    FILE_NAME: ClassVar = "deliveries.json"

    # Counts the warehouse's publications, rollbacks included.
    publication_number: int
    # By destination that was tried: why it was not updated, or None if it was.
    faults: dict[str, str | None]


@dataclass(frozen=True)
class LastRun(StateFile):
    """The last run that planned from the inbox, or refused its data."""

    FILE_NAME: ClassVar = "last-run.json"

    inbox_fingerprint: str
    # In UTC, without a zone.
    started_at: datetime

    @model_validator(mode="before")
    @classmethod
    def _from_list(cls, stored: object) -> object:
        """Earlier releases wrote the two values without their names."""
        if isinstance(stored, list):
            return dict(zip(("inbox_fingerprint", "started_at"), stored, strict=True))
        return stored
