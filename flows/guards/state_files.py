"""Small files in .yardplan/ through which runs inform `yardplan status` and `yardplan serve`."""

import json
import secrets
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import ClassVar, Literal, Self

from pydantic import TypeAdapter

from yardplan.project import Project


class Note:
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
        _replace(project, self.FILE_NAME, TypeAdapter(type(self)).dump_json(self))

    @classmethod
    def remove(cls, project: Project) -> None:
        with suppress(OSError):
            (project.state_folder / cls.FILE_NAME).unlink()


def _replace(project: Project, name: str, content: bytes) -> None:
    draft = project.state_folder / f"{secrets.token_hex(4)}.tmp"
    with suppress(OSError):
        project.state_folder.mkdir(exist_ok=True)
        try:
            draft.write_bytes(content)
            draft.replace(project.state_folder / name)
        finally:
            draft.unlink(missing_ok=True)


@dataclass(frozen=True)
class LastAttempt(Note):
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
class LastRun:
    """The last run that planned from the inbox, or refused its data."""

    inbox_fingerprint: str
    # In UTC, without a zone.
    started_at: datetime

    @classmethod
    def read(cls, project: Project) -> "LastRun | None":
        try:
            content = (project.state_folder / "last-run.json").read_bytes()
            fingerprint, started_at = json.loads(content)
            return cls(fingerprint, datetime.fromisoformat(started_at))
        except (OSError, ValueError, TypeError):
            return None

    def write(self, project: Project) -> None:
        content = json.dumps([self.inbox_fingerprint, self.started_at.isoformat()])
        _replace(project, "last-run.json", content.encode())
