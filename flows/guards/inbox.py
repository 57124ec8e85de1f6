"""Sees whether the inbox has changed, and whether its files have finished arriving."""

import hashlib
import stat
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from yardplan import progress
from yardplan.errors import InputError
from yardplan.object_stores import StoreError
from yardplan.project import Project
from yardplan.settings import Settings
from yardplan.tasks.ingest import list_remote_inbox
from yardplan.tasks.ingest.sources.inbox import paths_in

Read = TypeVar("Read")

# A file that is open for writing but idle for this long is in an editor, not in transit.
STALL_LIMIT_SECONDS = 120
SETTLE_LIMIT_SECONDS = 1800
_LOOK_EVERY_SECONDS = 0.1
_LOOK_AT_URL_EVERY_SECONDS = 1.0


def inbox_location(project: Project, settings: Settings) -> Path | str:
    """The inbox's folder, or its URL."""
    return settings.storage.inbox_url or project.inbox


@dataclass(frozen=True)
class InboxState:
    # Size, modification time and inode change time by file. A copy may keep the original's
    # modification time, but not the last.
    files: dict[Path, tuple[int, int, int]]
    # Then a hash of the file's version stands for its times, as the store's clock is not ours.
    is_remote: bool = False

    @classmethod
    def of(cls, inbox: Path | str) -> "InboxState":
        """`inbox` is what `inbox_location` gives. A store that is away raises `StoreError`."""
        if isinstance(inbox, Path):
            return cls(dict(_files_under(inbox)))
        files = {
            Path(file.name): (file.size, zlib.crc32(file.version.encode()), 0)
            for file in list_remote_inbox(inbox)
        }
        return cls(files, is_remote=True)

    @property
    def fingerprint(self) -> str:
        return hashlib.sha256(ascii(sorted(self.files.items())).encode()).hexdigest()

    def age_seconds(self, file: Path) -> float:
        return 0 if self.is_remote else time.time() - max(self.files[file][1:]) / 1e9

    def has_open_copy(self) -> bool:
        """Whether a copy has stalled, as far as Linux shows other processes' open files."""
        if self.is_remote:
            return False
        recent = {str(f.resolve()) for f in self.files if self.age_seconds(f) < STALL_LIMIT_SECONDS}
        return bool(recent) and any(file in recent for file in _files_open_for_writing())


def _files_under(inbox: Path) -> Iterator[tuple[Path, tuple[int, int, int]]]:
    # An inbox that cannot be listed is for the run to report.
    with suppress(OSError):
        for file in paths_in(inbox):
            # It may have been renamed since the listing.
            with suppress(OSError):
                facts = file.stat()
                yield file, (facts.st_size, facts.st_mtime_ns, facts.st_ctime_ns)


def _files_open_for_writing() -> Iterator[str]:
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            for descriptor in (process / "fd").iterdir():
                with suppress(OSError):
                    if descriptor.lstat().st_mode & stat.S_IWUSR:
                        yield str(descriptor.readlink())


class SettledInbox:
    """Reads the inbox only while no file in it is arriving."""

    def __init__(self, inbox: Path | str, settle_seconds: float) -> None:
        self._inbox = inbox
        self._settle_seconds = settle_seconds
        self.state_read: InboxState | None = None

    def read(self, ingest: Callable[[], Read]) -> Read:
        """Call `ingest`, and again if a file changed meanwhile, so that no half file stays."""
        deadline = time.monotonic() + SETTLE_LIMIT_SECONDS
        while True:
            state = self.state_read = self._settled_state(deadline)
            try:
                read = ingest()
            # A file that is replaced in a store while it is fetched is not found.
            except (InputError, StoreError):
                if InboxState.of(self._inbox) == state:
                    raise
            else:
                if InboxState.of(self._inbox) == state:
                    return read

    def _settled_state(self, deadline: float) -> InboxState:
        state = InboxState.of(self._inbox)
        # A share's clock may be ahead of ours.
        age = max(min(map(state.age_seconds, state.files), default=self._settle_seconds), 0)
        still_since = time.monotonic() - age
        while time.monotonic() < deadline:
            if time.monotonic() - still_since >= self._settle_seconds and not state.has_open_copy():
                return state
            newest = min(state.files, key=state.age_seconds, default=Path(self._inbox))
            progress.advance(0, len(state.files), f"waiting for {newest.name} to finish arriving")
            time.sleep(_LOOK_AT_URL_EVERY_SECONDS if state.is_remote else _LOOK_EVERY_SECONDS)
            if (now := InboxState.of(self._inbox)) != state:
                state, still_since = now, time.monotonic()
        self.state_read = None
        raise InputError(
            f"Files in {self._inbox} kept changing for {SETTLE_LIMIT_SECONDS // 60} minutes, so "
            "it was not read. Have files written elsewhere, or under a name ending in .part, "
            "and moved in when they are whole."
        )
