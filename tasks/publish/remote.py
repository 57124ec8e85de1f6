"""Copies published files to a folder at a URL."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from yardplan.object_stores import in_store

if TYPE_CHECKING:
    from fsspec import AbstractFileSystem


def upload(files: Sequence[Path], url: str, is_ours: Callable[[str], bool] | None = None) -> None:
    """Write the files in this order. A reader sees the old or the new one of each, never a part.

    Any other file there whose name `is_ours` is deleted.
    """

    def put(store: "AbstractFileSystem", folder: str) -> None:
        if is_ours and store.exists(folder):
            there = {path.rpartition("/")[2] for path in store.ls(folder, detail=False)}
            for name in filter(is_ours, there - {file.name for file in files}):
                store.rm_file(f"{folder}/{name}")
        # An object appears when its upload is complete. Elsewhere that takes a rename.
        if hasattr(store, "split_path"):
            for file in files:
                store.put_file(str(file), f"{folder}/{file.name}")
            return
        store.makedirs(folder, exist_ok=True)
        for file in files:
            store.put_file(str(file), f"{folder}/.{file.name}.draft")
        for file in files:
            store.mv(f"{folder}/.{file.name}.draft", f"{folder}/{file.name}")

    in_store(url, f"The files in {url} were not updated", put)
