"""An inbox at a URL. Its files are read from local copies, each fetched once."""

import hashlib
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, Any

from yardplan.object_stores import in_store

if TYPE_CHECKING:
    from fsspec import AbstractFileSystem

# What the stores call the facts that change with a file's content. Others, such as the time of the
# last access, change without it.
_VERSION_FACTS = {
    *("size", "etag", "generation", "md5hash", "crc32c", "checksum"),
    *("mtime", "modify", "modified", "last_modified", "lastmodified", "updated", "created"),
}


@dataclass(frozen=True, order=True)
class RemoteFile:
    # From the inbox, with forward slashes.
    name: str
    size: int
    # Changes when the content does.
    version: str

    def copy_in(self, copies: Path) -> Path:
        """Where its local copy stands. No part of a remote name can lead out of `copies`."""
        key = hashlib.sha256(ascii([self.name, self.version]).encode()).hexdigest()[:32]
        return copies / key / PurePosixPath(self.name.replace("\\", "/")).name.replace(":", "_")


def list_remote_files(url: str) -> list[RemoteFile]:
    """Every file under the URL. A store that is away is an error, never an empty inbox."""

    def listed(store: "AbstractFileSystem", folder: str) -> list[RemoteFile]:
        found: dict[str, dict[str, Any]] = store.find(folder, detail=True)
        if not found:
            # An object store has no empty folders, so only its bucket can be missing.
            has_buckets = hasattr(store, "split_path")
            store.ls(folder.partition("/")[0] if has_buckets else folder)
        return sorted(
            RemoteFile(path.removeprefix(folder).lstrip("/"), facts["size"] or 0, _version(facts))
            for path, facts in found.items()
            if facts["type"] != "directory" and not path.endswith("/") and path != folder
        )

    return in_store(url, f"The inbox {url} cannot be read", listed)


def _version(facts: dict[str, Any]) -> str:
    return str(sorted((k.lower(), str(v)) for k, v in facts.items() if k.lower() in _VERSION_FACTS))


def fetch(url: str, files: list[RemoteFile], copies: Path) -> None:
    """Make `copies` hold these files and no others."""
    copies.mkdir(parents=True, exist_ok=True)
    wanted = {file.copy_in(copies).parent for file in files}
    for folder in copies.glob("[!.]*"):
        if folder not in wanted:
            shutil.rmtree(folder, ignore_errors=True)

    def download(store: "AbstractFileSystem", folder: str) -> None:
        for file in missing:
            # Renamed when whole, since a what-if may be fetching the same file.
            with tempfile.TemporaryDirectory(prefix=".", dir=copies) as drafts:
                draft, copy = Path(drafts, "draft"), file.copy_in(copies)
                store.get_file(f"{folder}/{file.name}", str(draft))
                copy.parent.mkdir(exist_ok=True)
                if not copy.exists():
                    draft.replace(copy)

    if missing := [file for file in files if not file.copy_in(copies).exists()]:
        in_store(url, f"The inbox {url} cannot be read", download)
