"""An inbox at a URL. Its files are read from local copies, each fetched once."""

import errno
import hashlib
import os
import shutil
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, Any

from yardplan.object_stores import StoreError, in_store, is_refusal

if TYPE_CHECKING:
    from fsspec import AbstractFileSystem

# What the stores call the facts that change with a file's content. Others, such as the time of the
# last access, change without it.
_VERSION_FACTS = {
    *("size", "etag", "generation", "md5hash", "crc32c", "checksum"),
    *("mtime", "modify", "modified", "last_modified", "lastmodified", "updated", "created"),
    # So that mending a file's rights starts a run.
    "rights",
}
# Any other error is that of the store or the network.
_OF_ONE_FILE = (PermissionError, FileNotFoundError)
_NOT_ORDINARY = "This is not an ordinary file. Remove it from the inbox."


@dataclass(frozen=True, order=True)
class RemoteFile:
    # From the inbox, with forward slashes.
    name: str
    size: int
    # Changes when the content does.
    version: str
    # As the store spells it, which may be with doubled slashes.
    path: str
    # Why it cannot be read. A folder that cannot be listed stands as the file `folder/*`.
    fault: str = ""

    def copy_in(self, copies: Path) -> Path:
        """Where its local copy stands. No part of a remote name can lead out of `copies`."""
        key = hashlib.sha256(ascii([self.name, self.version]).encode()).hexdigest()[:32]
        return copies / key / PurePosixPath(self.name.replace("\\", "/")).name.replace(":", "_")


def list_remote_files(url: str, is_seen: Callable[[str], bool]) -> list[RemoteFile]:
    """The files under the URL whose names `is_seen`, and those of the folders that they lie in.

    A store that is away, or a folder that is missing, is an error and never an empty inbox.
    """
    failure = f"The inbox {url} cannot be read"

    def in_bucket(store: "AbstractFileSystem", folder: str) -> Iterator[RemoteFile]:
        found = store.find(folder, detail=True)
        bucket, *inner = PurePosixPath(folder).parts
        if not found:
            store.ls(bucket)
        # Azure's answer for a file.
        if isinstance(found, list):
            raise NotADirectoryError
        if not found and inner and not store.isdir(folder):
            raise StoreError(
                f"{failure}: the folder does not exist. Check its spelling. A bucket has no empty "
                "folders, so keep a file such as .keep in an inbox that may be empty."
            )
        for path, facts in found.items():
            if facts["type"] == "directory" or path.endswith("/"):
                continue
            if not (name := "/".join(PurePosixPath(path).parts[1 + len(inner) :])):
                raise NotADirectoryError
            if is_seen(name):
                yield RemoteFile(name, facts["size"] or 0, _version(facts), path)

    def listed(store: "AbstractFileSystem", folder: str) -> list[RemoteFile]:
        if hasattr(store, "split_path"):
            return sorted(in_bucket(store, folder))
        if store.info(folder or store.root_marker)["type"] == "file":
            raise NotADirectoryError
        return sorted(_walk(store, folder or store.root_marker, "", is_seen))

    files = in_store(url, failure, listed)
    for name, count in Counter(file.name for file in files).items():
        if count > 1:
            raise StoreError(
                f"{failure}: {count} files are named {name}, but for doubled slashes. Keep one."
            )
    return files


def _walk(
    store: "AbstractFileSystem", folder: str, prefix: str, is_seen: Callable[[str], bool]
) -> Iterator[RemoteFile]:
    """fsspec's own walk follows no link, and passes over any folder that it fails to list."""
    for facts in store.ls(folder, detail=True):
        path = facts["name"]
        name = prefix + PurePosixPath(path).name
        # A name in another encoding than the system's must still be storable.
        name = name.encode("utf-8", "surrogateescape").decode("utf-8", "backslashreplace")
        if not is_seen(name):
            continue
        try:
            if facts["type"] == "link" or facts.get("islink"):
                facts = store.info(path)
            if facts["type"] == "directory":
                yield from _walk(store, path, f"{name}/", is_seen)
            else:
                fault = _NOT_ORDINARY if facts["type"] == "other" else ""
                yield RemoteFile(name, facts["size"] or 0, _version(facts), path, fault)
        except OSError as error:
            if not isinstance(error, _OF_ONE_FILE) and error.errno != errno.ELOOP:
                raise
            if facts["type"] != "directory":
                yield RemoteFile(name, 0, "", path, _unreadable(error.errno or errno.EACCES))
            elif isinstance(error, PermissionError):
                yield RemoteFile(f"{name}/*", 0, "", path, _unreadable(errno.EACCES))


def _unreadable(code: int) -> str:
    return f"The file cannot be read: {os.strerror(code)}."


def _version(facts: dict[str, Any]) -> str:
    return str(sorted((k.lower(), str(v)) for k, v in facts.items() if k.lower() in _VERSION_FACTS))


def fetch(url: str, files: list[RemoteFile], copies: Path) -> dict[RemoteFile, str]:
    """Make `copies` hold these files and no others. Returns the faults of those that it may not."""
    faults: dict[RemoteFile, str] = {}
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
                try:
                    store.get_file(file.path, str(draft))
                except Exception as error:
                    if not is_refusal(error):
                        raise
                    faults[file] = _unreadable(errno.EACCES)
                    continue
                copy.parent.mkdir(exist_ok=True)
                if not copy.exists():
                    draft.replace(copy)

    if missing := [file for file in files if not file.copy_in(copies).exists()]:
        in_store(url, f"The inbox {url} cannot be read", download)
    return faults
