"""Unpacks compressed files, within the limit on their size."""

import bz2
import gzip
import lzma
import tempfile
import zipfile
from collections.abc import Callable
from io import BufferedIOBase
from pathlib import Path, PurePosixPath
from typing import IO

from yardplan.settings.inputs import InputLimits
from yardplan.tasks.ingest.context import UnreadableError, listed
from yardplan.tasks.ingest.sources.limits import check_unpacked_size

BLOCK_BYTES = 1 << 22
ZIP_SIGNATURE = b"PK\x03\x04"
_STREAMS: dict[bytes, Callable[[Path], BufferedIOBase]] = {
    b"\x1f\x8b": gzip.GzipFile,
    b"BZh9": bz2.BZ2File,
    b"\xfd7zXZ\x00": lzma.LZMAFile,
}


def first_bytes(path: Path, count: int) -> bytes:
    with path.open("rb") as file:
        return file.read(count)


def scratch_file(scratch: Path) -> IO[bytes]:
    return tempfile.NamedTemporaryFile(dir=scratch, delete=False)


def unpacked(path: Path, scratch: Path, limits: InputLimits) -> Path:
    """The file itself, or its content written into the folder `scratch`."""
    start = first_bytes(path, 8)
    for signature, open_stream in _STREAMS.items():
        if start.startswith(signature):
            with open_stream(path) as stream:
                return _spooled(stream, scratch, limits)
    if start.startswith(ZIP_SIGNATURE):
        with zipfile.ZipFile(path) as archive:
            if not {"[Content_Types].xml", "content.xml"} & set(archive.namelist()):
                member = _only_member(archive)
                check_unpacked_size(member.file_size, limits)
                with archive.open(member) as content:
                    return _spooled(content, scratch, limits)
    return path


def check_archive(archive: zipfile.ZipFile, limits: InputLimits) -> None:
    """Python's zip reader stops at the sizes that an archive declares, so these can be trusted.

    A workbook counts double, since it is far slower to read than text.
    """
    check_unpacked_size(2 * sum(member.file_size for member in archive.infolist()), limits)


def _only_member(archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    members = [
        member
        for member in archive.infolist()
        if not member.is_dir() and not PurePosixPath(member.filename).name.startswith(".")
    ]
    if len(members) != 1:
        names = listed([member.filename for member in members]) or "none"
        raise UnreadableError(
            f"A zip archive must hold exactly one file; this one holds: {names}. Unpack it."
        )
    if members[0].flag_bits & 1:
        raise UnreadableError("The zip archive has a password. Unpack it into the inbox.")
    return members[0]


def _spooled(stream: BufferedIOBase | IO[bytes], scratch: Path, limits: InputLimits) -> Path:
    with scratch_file(scratch) as target:
        while block := stream.read(BLOCK_BYTES):
            check_unpacked_size(target.tell() + len(block), limits)
            target.write(block)
    return Path(target.name)
